#pragma once

#include <primitiva/interval.h>

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

namespace primitiva {

/// A view of M(i, k) for cells i and degrees k = 0 … degree. Each degree's values are contiguous.
class Moments {
public:
  static constexpr unsigned max_degree = 15;

  /// `storage` holds (degree + 1) values for each cell.
  Moments(std::span<double> storage, unsigned degree);

  double& operator()(std::size_t cell, unsigned k) const { return data_[k * stride_ + cell]; }
  std::size_t n_cells() const { return n_cells_; }
  unsigned degree() const { return degree_; }

  /// The view of `count` cells from `first` on.
  Moments cells(std::size_t first, std::size_t count) const {
    Moments part = *this;
    part.data_ += first;
    part.n_cells_ = count;
    return part;
  }

private:
  double* data_;
  std::size_t n_cells_;
  std::size_t stride_;
  unsigned degree_;
};

/// Moments of the source on each cell: M(i, k) = ∫ f(x) P_k(s) dx over cell i,
/// where P_k is the Legendre polynomial and s maps the cell to [-1, 1].
class LoadIntegrator {
public:
  virtual ~LoadIntegrator() = default;

  /// `nodes` ascend. Unless `errors` is empty, it receives each cell's absolute error estimate.
  /// Safe to call from several threads at once.
  virtual void integrate(std::span<const double> nodes, Moments moments,
                         std::span<double> errors) const = 0;

  /// Ascending points inside `range` between which f is smooth and has no narrow feature. The
  /// solver's error estimate and adaptive meshes look there. By default none is known.
  virtual std::vector<double> landmarks(Interval /*range*/) const { return {}; }

  /// Where the errors of the cells between `nodes` are known to cancel, as those of noise do: a
  /// bound on the error of an antiderivative of f, at any x. `degree` is that of the moments.
  virtual double running_error(std::span<const double> /*nodes*/, unsigned /*degree*/) const {
    return std::numeric_limits<double>::infinity();
  }
};

}  // namespace primitiva
