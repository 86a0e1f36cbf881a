#pragma once

#include <exception>

#include "solver/system/discrete/newton.h"
#include "solver/system/transient/step_guard.h"
#include "solver/system/transient/sundials/stepper.h"

namespace primitiva::internal::typed {

/// The equations on a mesh, as a stepper takes them. A step's error in each unknown is kept under
/// `tolerance` times its scale, which is at least the unknown's size.
class Semidiscrete final : public Dae {
public:
  /// The discretisation and the effort must outlive it.
  Semidiscrete(Discretisation& discrete, std::vector<double> scales, double tolerance,
               Effort& effort);

  bool residual(double t, const double* y, const double* rates, std::span<double> out) override;
  bool linearise(double t, const double* y, const double* rates, double factor) override;
  void solve(std::span<double> values) override { discrete_.solve(values); }
  double norm(const double* change) const override;

  double tolerance() const { return tolerance_; }
  void set_tolerance(double tolerance) { tolerance_ = tolerance; }
  /// Takes note of a solution, from which the next step starts.
  void observe(double t, std::span<const double> y);
  /// Measures the next steps against the last solution's own sizes, as far as round-off allows.
  void narrow_scales(std::span<const double> y);
  const std::vector<double>& scales() const { return scales_; }
  /// Of the last solution.
  const std::vector<double>& sizes() const { return sizes_; }
  /// The scale of an unknown stays at least this from now on.
  void hold_scale(std::size_t unknown, double size) {
    held_scales_[unknown] = std::max(held_scales_[unknown], size);
  }
  bool has_crossed_a_pole() const { return step_guard_.has_crossed_a_pole(); }
  /// Throws what an integrator has thrown within a step, if anything.
  void rethrow() const;

private:
  template <class Work>
  bool guarded(const Work& work);

  Discretisation& discrete_;
  std::vector<double> scales_;
  std::vector<double> held_scales_;
  std::vector<double> step_scales_;
  std::vector<double> least_scales_;
  std::vector<double> sizes_;
  double tolerance_;
  Effort& effort_;
  /// For each function, its values at the Gauss points. Between them, and in its derivatives, a
  /// step's error is amplified so much that the stepper would take it for noise, and stay at the
  /// order 1.
  std::vector<Stencil> values_;
  StepGuard step_guard_;
  double looked_at_ = 0;  ///< The last time up to which the guard found the way clear.
  std::vector<double> scratch_;
  std::exception_ptr thrown_;
};

}  // namespace primitiva::internal::typed
