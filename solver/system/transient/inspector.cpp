#include "solver/system/transient/inspector.h"

#include "core/intervals.h"
#include "solver/system/adaptivity/required_nodes.h"

namespace primitiva::internal::typed {
namespace {

/// Where errors are trusted to fade, a cell's counts by this power of the share of the time gone.
constexpr double fading_power = 4;
/// A profile with errors over this share of its size may overshoot by any amount. To believe that
/// size would loosen the tolerance.
constexpr double believed_error = 1e-4;
/// A value bound gives way to this many times the error of a result, of another profile, and of one
/// that is not believed.
constexpr double result_margin = 2;
constexpr double bound_margin = 10;
constexpr double rough_margin = 300;
/// A change of this share of an unknown, far out, shows something on its way to the cut.
constexpr double far_share = 1e-3;

void keep_worst(std::span<const CellError> cell_errors, double weight,
                std::span<CellError> worsts) {
  for (std::size_t i = 0; CellError & worst : worsts) {
    const CellError& cell_error = cell_errors[i++];
    if (weight * cell_error.excess > worst.excess)
      worst = {weight * cell_error.excess, worst.leak, cell_error.lean, cell_error.is_rough};
    worst.leak = std::max(worst.leak, weight * cell_error.leak);
  }
}

/// On an infinite domain, for each function and end: its change from a quarter to half of the way
/// to the cut.
std::vector<double> far_slopes(const System& system, const Profile& profile) {
  std::vector<double> slopes;
  if (std::isfinite(system.domain.width())) return slopes;
  const Interval inner = widened(system.domain, profile.range(), 0.25);
  const Interval outer = widened(system.domain, profile.range(), 0.5);
  for (unsigned j = 0; j < system.n_functions; ++j)
    for (const auto end : {&Interval::lo, &Interval::hi})
      slopes.push_back(profile.at(j, 0, outer.*end) - profile.at(j, 0, inner.*end));
  return slopes;
}

}  // namespace

void Inspector::begin(const Profile& initial) {
  run_.wary_errors = run_.cell_errors = std::vector<CellError>(initial.n_cells());
  run_.sizes = dae_.sizes();
  first_slopes_ = far_slopes(scheme_.system, initial);
  // An unknown that is not level out there from the start shows nothing.
  for (std::size_t k = 0; k < first_slopes_.size(); ++k)
    if (std::abs(first_slopes_[k]) > far_share * dae_.scales()[k / 2])
      first_slopes_[k] = not_a_number;
}

double Inspector::inspect(const Profile& profile, double age, bool is_result) {
  const System& system = scheme_.system;
  ErrorScales error_scales{dae_.scales(), dae_.scales(), {}};
  for (std::size_t j = 0; j < error_scales.noise.size(); ++j)
    error_scales.noise[j] =
        system.unknowns[j].is_named() ? epsilon * error_scales.sizes[j] : infinity;
  const std::vector<CellError> cell_errors =
      cell_errors_of(system, profile, error_scales, plan_.mesh_tolerance);
  keep_worst(cell_errors, age, run_.wary_errors);
  keep_worst(cell_errors, plan_.trusts_fading ? std::pow(age, fading_power) : age,
             run_.cell_errors);
  const double error =
      std::ranges::max(cell_errors, {}, &CellError::excess).excess * plan_.mesh_tolerance;
  note_sizes(profile, error, is_result);
  if (!run_.value_bounds.ranges.empty()) test_bounds(profile, error, is_result);
  for (std::size_t k = 0; const double slope : far_slopes(system, profile)) {
    run_.nears_cut |= std::abs(slope - first_slopes_[k]) > far_share * dae_.scales()[k / 2];
    ++k;
  }
  return error;
}

void Inspector::note_sizes(const Profile& profile, double error, bool is_result) {
  const std::vector<double> sizes =
      is_result ? sizes_of(scheme_, profile.nodes, profile.values) : dae_.sizes();
  for (std::size_t j = 0; j < sizes.size(); ++j)
    if (is_result || error * dae_.scales()[j] < believed_error * sizes[j])
      dae_.hold_scale(j, run_.sizes[j] = std::max(run_.sizes[j], sizes[j]));
}

void Inspector::test_bounds(const Profile& profile, double error, bool is_result) {
  const double margin = error > believed_error ? rough_margin
                        : is_result            ? result_margin
                                               : bound_margin;
  std::vector<double> slacks = dae_.scales();
  for (double& slack : slacks) slack *= std::max(margin * error, bound_margin * dae_.tolerance());
  if (run_.value_bounds.yield_to(profile, slacks)) run_.ending = Run::Ending::out_of_bounds;
}

}  // namespace primitiva::internal::typed
