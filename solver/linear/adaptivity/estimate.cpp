#include <fmt/format.h>
#include <primitiva/solve.h>
#include "core/doubles.h"
#include "solver/field/piecewise_polynomial.h"
#include "solver/linear/adaptivity/adaptivity.h"

#include "solver/field/field.h"

namespace primitiva::internal {

namespace {

/// The reference solution is refined until its own error is this share of the one that it measures.
constexpr double reference_share = 0.05;
/// The largest error may lie between the points at which it is measured.
constexpr double sampling_margin = 1.1;

}  // namespace

Estimate estimate_error(const Equation& equation, const LoadIntegrator& source,
                        const PiecewisePolynomial& u) {
  std::optional<double> at_its_points;  // Those of the latest reference, which is the one kept.
  const auto allowance = [&](const PiecewisePolynomial& reference) {
    at_its_points = distance(reference, u);
    return reference_share * std::fmin(*at_its_points, usable_share * reference.largest());
  };
  Adapted reference =
      adapt(equation, source, allowance, std::nullopt, AdaptiveOptions().max_unknowns);
  if (!at_its_points) at_its_points = distance(reference.u, u);
  const double measured = max_or_nan(distance(u, reference.u), *at_its_points);
  const double error =
      std::isnan(measured) ? infinity : sampling_margin * measured + reference.error;

  const double size = reference.u.largest();
  if (error <= usable_share * size) return {error, {}, std::move(reference)};
  const Shortfall cause =
      reference.error >= measured && reference.obstacle
          ? reference.obstacle
          : Shortfall{
                StopReason::coarse_mesh,
                "the mesh is too coarse for this problem or its source; try more nodes, a higher "
                "degree, or a tolerance (--tol) in place of a mesh"};
  return {
      error,
      {cause.reason, fmt::format("the error estimate {:.2g} is above {}% of max|u| = {:.3g}: {}",
                                 error, 100 * usable_share, size, cause.message)},
      std::move(reference)};
}

}  // namespace primitiva::internal
