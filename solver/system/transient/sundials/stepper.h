#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace primitiva::internal::typed {

/// F(t, y, y') = 0, with a linear solver of its own. No method may throw.
class Dae {
public:
  virtual ~Dae() = default;

  /// These return false where a shorter step may help.
  virtual bool residual(double t, const double* y, const double* rates, std::span<double> out) = 0;
  /// Factorises ∂F/∂y + factor · ∂F/∂y'.
  virtual bool linearise(double t, const double* y, const double* rates, double factor) = 0;
  virtual void solve(std::span<double> values) = 0;
  /// The size of a change in y, as a multiple of the error that a step may have.
  virtual double norm(const double* change) const = 0;
};

/// SUNDIALS' IDA: backward differences of the orders 1 to 5, with its own choice of steps.
class Stepper {
public:
  virtual ~Stepper() = default;

  /// The values must meet the algebraic equations.
  virtual void start(double t, std::span<const double> y, std::span<const double> rates,
                     double first_step) = 0;
  /// One step, which ends no later than `stop`. Returns false if there is none that works.
  virtual bool step(double stop) = 0;
  virtual double time() const = 0;
  /// At a time within the last step.
  virtual void read(double t, std::span<double> y) = 0;
};

/// In a module, so that only problems in time load SUNDIALS. The equations must outlive the result.
extern "C" void primitiva_make_stepper(Dae& dae, std::size_t size, int max_order,
                                       std::unique_ptr<Stepper>& result);

}  // namespace primitiva::internal::typed
