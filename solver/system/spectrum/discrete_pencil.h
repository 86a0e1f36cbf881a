#pragma once

#include <random>

#include "solver/system/discrete/scheme.h"
#include "solver/system/space/staircase.h"
#include "solver/system/spectrum/local_waves.h"

namespace primitiva::internal::typed {

template <class Number>
using Columns = Eigen::Matrix<Number, Eigen::Dynamic, Eigen::Dynamic>;

/// The collocation equations (A − λ B) v = 0 on one mesh. The scheme must outlive it.
class DiscretePencil {
public:
  /// Throws if a factor is undefined. The mesh has a node at each jump.
  DiscretePencil(const Pencil& pencil, const CollocationScheme& scheme, std::vector<double> nodes);

  const CollocationScheme& scheme() const { return scheme_; }
  const std::vector<double>& nodes() const { return nodes_; }
  bool is_real() const { return blocks_[1].empty() && blocks_[3].empty(); }
  /// Of the equations that hold λ. No more eigenvalues are finite.
  Eigen::Index rank() const { return std::ssize(masses_); }

  /// Roughly those of all work on it, so that a limit does not depend on the machine.
  mutable double operations = 0;

private:
  template <class Number>
  friend class ShiftedInverse;

  /// An equation that holds λ. With these scales, a self-adjoint problem gives a symmetric matrix.
  struct Mass {
    std::size_t cell;
    std::size_t row;  ///< In the cell's block.
    double scale;
  };

  double* row_of(std::size_t factor, std::size_t cell, std::size_t row);
  void add_rows(const Pencil& pencil);
  void add_at_node(const Pencil::Sum& sum, std::size_t cell, bool is_right, std::size_t row);

  const CollocationScheme& scheme_;
  std::vector<double> nodes_;
  std::vector<Powers> powers_;
  std::size_t width_;
  std::array<std::vector<double>, 4> blocks_;  ///< As the factors of a term; empty for 0.
  std::vector<Mass> masses_;
};

/// B (A − σ B)⁻¹ on the equations that hold λ, whose eigenvalues are 1 / (λ − σ). The pencil must
/// outlive it, and be real if `Number` is.
template <class Number>
class ShiftedInverse {
public:
  explicit ShiftedInverse(const DiscretePencil& pencil);

  /// Returns false if it is singular.
  bool factorise(Number shift);
  /// Of each column. `solutions`, unless it is null, gets the profiles' numbers.
  Columns<Number> apply(const Columns<Number>& columns, Columns<Number>* solutions = nullptr) const;

private:
  const DiscretePencil& pencil_;
  Staircase<Number> matrix_;
};

extern template class ShiftedInverse<double>;
extern template class ShiftedInverse<Complex>;

/// The same ones each time.
template <class Number>
Columns<Number> random_columns(Eigen::Index n_rows, Eigen::Index n_columns) {
  std::minstd_rand random;  // NOLINT(bugprone-random-generator-seed): results must repeat.
  Columns<Number> columns(n_rows, n_columns);
  for (Number& entry : columns.reshaped())
    entry = static_cast<double>(random() % 4099) / 2049.5 - 1;
  return columns;
}

/// Makes the column k a unit one, orthogonal to those before it.
template <class Number>
void orthonormalise(Columns<Number>& columns, Eigen::Index k) {
  for (int pass = 0; pass < 2 && k > 0; ++pass)
    columns.col(k) -= columns.leftCols(k) * (columns.leftCols(k).adjoint() * columns.col(k)).eval();
  columns.col(k).stableNormalize();
}

}  // namespace primitiva::internal::typed
