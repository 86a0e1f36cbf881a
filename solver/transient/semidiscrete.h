#pragma once

#include <exception>

#include "solver/nonlinear/discrete/newton.h"
#include "solver/transient/sundials/stepper.h"

namespace primitiva::internal::typed {

/// The equations on a mesh, as a stepper takes them. A step's error in each unknown is kept under
/// `tolerance` times its scale, which rises with the unknown.
class Semidiscrete final : public Dae {
public:
  /// The discretisation and the effort must outlive it.
  Semidiscrete(Discretisation& discrete, std::vector<double> scales, double tolerance,
               Effort& effort);

  bool residual(double t, const double* y, const double* rates, std::span<double> out) override;
  bool linearise(double t, const double* y, const double* rates, double factor) override;
  void solve(std::span<double> values) override { discrete_.solve(values); }
  double norm(const double* change) const override;

  void set_tolerance(double tolerance) { tolerance_ = tolerance; }
  /// Takes note of the sizes of a solution.
  void observe(std::span<const double> y);
  const std::vector<double>& scales() const { return scales_; }
  /// The largest so far.
  const std::vector<double>& sizes() const { return sizes_; }
  /// Throws what an integrator has thrown within a step, if anything.
  void rethrow() const;

private:
  template <class Work>
  bool guarded(const Work& work);

  Discretisation& discrete_;
  std::vector<double> scales_;
  std::vector<double> sizes_;
  double tolerance_;
  Effort& effort_;
  /// For each function, its values at the Gauss points. Between them, and in its derivatives, a
  /// step's error is amplified so much that the stepper would take it for noise, and stay at the
  /// order 1.
  std::vector<Stencil> values_;
  std::vector<double> scratch_;
  std::exception_ptr thrown_;
};

}  // namespace primitiva::internal::typed
