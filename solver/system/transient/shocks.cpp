#include "solver/system/transient/shocks.h"

#include <fmt/format.h>

#include "solver/system/steady/refiner.h"

namespace primitiva::internal::typed {
namespace {

/// The viscosity at a shock, as a share of the speed times the domain, and the tolerance with it.
constexpr double shock_share = 5e-5;
constexpr double shock_tolerance = 1e-4;
/// The same as a share of the largest diffusivity.
constexpr double diffusion_share = 1e-3;
/// The solution that it is compared with has this many times the viscosity.
constexpr double viscosity_ratio = 4;
/// At a jump, those two differ by about half of the error.
constexpr double distance_factor = 2.5;
/// An error shows no jump if it is under this share of its unknown, or falls with the viscosity.
constexpr double smooth_share = 0.01;
constexpr double trial_factor = 10;

/// Also gives the largest error, as a share of its unknown.
std::pair<History, double> viscous_history(const System& system, double viscosity,
                                           const TransientOptions& options) {
  History coarser;
  History finer;
  for (const double own : {viscosity_ratio * viscosity, viscosity}) {
    const auto viscous = std::make_shared<const System>(system.with_viscosity(own));
    const Sources sources(*viscous, options.make_integrator, options.times.back());
    coarser = std::exchange(finer, solve_transient(viscous, sources, options));
  }
  double share = 0;
  for (std::size_t k = 0; SystemSolution & answer : finer.answers) {
    const SystemSolution& other = ++k < std::min(finer.answers.size(), coarser.answers.size())
                                      ? coarser.answers[k - 1]
                                      : coarser.answers.back();
    answer.comparison = other.profile;
    answer.comparison_t = other.t;
    const std::vector<double> gaps = distance(other.profile, answer.profile, answer.error_scales);
    for (std::size_t j = 0; j < gaps.size(); ++j) answer.errors[j] += distance_factor * gaps[j];
    answer.report.error_estimate = answer.errors[0];
    share = std::max(share, answer.error_scales.worst_of(*answer.system, answer.errors).share);
  }
  if (finer.stop) {
    auto& [time, error] = *finer.stop;
    error += distance_factor * std::abs(time - coarser.answers.back().t);
    share = std::max(share, error / time);
  }
  return {std::move(finer), share};
}

}  // namespace

History solve_with_viscosity(const System& system, const Shock& shock,
                             const TransientOptions& options) {
  const double width = system.domain.width();
  double viscosity =
      shock_share * width * (shock.speed > 0 ? shock.speed : width / options.times.back());
  if (shock.diffusivity)
    viscosity = diffusion_share * (*shock.diffusivity > 0 ? *shock.diffusivity
                                                          : width * width / options.times.back());
  TransientOptions own = options;
  own.tolerance = shock_tolerance;
  auto [history, share] = [&] {
    try {
      return viscous_history(system, viscosity, own);
    } catch (const Error&) {
      return viscous_history(system, viscosity *= trial_factor, own);
    }
  }();
  const bool may_improve = system.flows_both_ways && !options.mesh;
  bool is_smooth = share < smooth_share;
  if (may_improve && !is_smooth) {
    const double before = share;
    std::tie(history, share) = viscous_history(system, viscosity /= trial_factor, own);
    is_smooth = share < 3 / trial_factor * before;
  }
  if (may_improve && is_smooth && share > options.tolerance) {
    own.tolerance = options.tolerance / 4;
    viscosity *= 0.01 * options.tolerance / share;
    std::tie(history, share) = viscous_history(system, viscosity, own);
  }
  const double tolerance = options.mesh ? usable_share : options.tolerance;
  for (SystemSolution& answer : history.answers) {
    answer.report.status = share <= tolerance ? Status::ok : Status::inaccurate;
    answer.report.reason = share <= tolerance ? SolveReport().reason : StopReason::rough_solution;
    answer.report.message =
        share <= tolerance
            ? ""
            : fmt::format(
                  "the error may be {:.2g} of the solution's size, where {:.2g} was asked for: it "
                  "is too steep to follow{}, as at a shock. "
                  "This is the solution with a viscosity of {:.2g}, which rounds its jumps and "
                  "corners",
                  share, tolerance,
                  shock.time > 0 ? fmt::format(" beyond t = {:.3g}", shock.time) : "", viscosity);
  }
  return std::move(history);
}

}  // namespace primitiva::internal::typed
