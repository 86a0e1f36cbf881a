#include "solver/system/transient/planner.h"

#include <fmt/format.h>

#include "core/intervals.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/adaptivity/spacing.h"
#include "solver/system/steady/start.h"
#include "solver/system/transient/well_posed.h"

namespace primitiva::internal::typed {
namespace {

/// The cells get the tolerance at first, and each step this share of it. Under the first limit
/// round-off decides, and above the second steps miss things.
constexpr double step_share = 0.3;
constexpr Interval tolerances{3e-14, 1e-5};
/// The steps of the run that checks get this share of that, and those of the first pilot this much.
constexpr double checking_share = 0.125;
constexpr double first_pilot_tolerance = 3e-3;
/// Among undamped waves, steps and pilots get these shares of the cells' tolerance.
constexpr double wave_step_share = 0.003;
constexpr double wave_pilot_share = 0.1;
/// Pilots go on while a cell has more excess than the first. A mesh is changed at the second after
/// a pilot, and at the third after a full run.
constexpr double pilot_excess = 3e4;
constexpr double near_excess = 0.5;
constexpr double checked_excess = 2;
/// With more excess than this on a refined mesh, a front may overshoot.
constexpr double overshooting_excess = 300;
/// After a pilot, a cell may grow this many times. After so many meshes, an end that is still rough
/// is taken to be singular.
constexpr double max_growth = 3;
constexpr int plain_refinements = 2;
constexpr int max_first_rounds = 40;
constexpr std::size_t max_cells = 20'000;
/// A check halves a rough cell from the first excess on, and any that would have the second if
/// errors faded slowly. It grades no deeper where they would make it the third many times worse.
constexpr double rough_excess = 0.01;
constexpr double early_excess = 30;
constexpr double early_ratio = 3;
/// A check that fails by this factor ends the trust in fading.
constexpr double distrusted_excess = 10;
/// A failure is the solution's own if it recurs so often, on finer meshes, within this share of the
/// time.
constexpr int n_confirmations = 3;
constexpr double same_time_share = 1e-2;
/// After one, no cell counts as having more excess than this.
constexpr double failed_excess = 300;
/// A scale that is this many times too large has let errors pass.
constexpr double scale_slack = 3;
/// An unknown under this share of another may be round-off and nothing else.
constexpr double noise_share = 1e-13;
/// The cut of an infinite end moves out by this factor, up to so often before a check.
constexpr double widening = 4;
constexpr int max_widenings = 16;

/// The cells in which a higher degree alone would not show the error get an excess of 1.
std::vector<CellError> blamed_cells(const Run& run) {
  std::vector<CellError> operations = run.cell_errors;
  for (std::size_t i = 0; CellError & cell_error : operations) {
    const double wary = run.wary_errors[i++].excess;
    const bool is_rough = cell_error.is_rough && cell_error.excess > rough_excess;
    if (!is_rough || wary > early_ratio * cell_error.excess) cell_error.lean = CellEnd::none;
    cell_error.excess = is_rough || wary > early_excess ? 1 : 0;
  }
  return operations;
}

/// A tolerance that is a share of an infinite size would allow any result.
void check_bounded(const System& system, const CellLayout& layout,
                   const std::vector<double>& nodes) {
  constexpr double narrow_share = 1e-12;
  constexpr double near_share = 1e-9;
  constexpr double ratio = 3;
  Profile initial(layout, nodes);
  assign_starts(system, initial);
  const double width = initial.range().width();
  for (unsigned j = 0; j < system.n_functions; ++j) {
    const auto size_at = [&](double x) { return std::abs(initial.at(j, 0, x)); };
    const double x = std::ranges::max(nodes, {}, size_at);
    const Interval cell = initial.cell(initial.cell_at(x));
    const auto falls_by = [&](double other) {
      return !initial.range().contains(other) || size_at(x) > ratio * size_at(other);
    };
    if (cell.width() < narrow_share * std::max(width, std::abs(x)) &&
        falls_by(x - near_share * width) && falls_by(x + near_share * width))
      throw Error(fmt::format(
          "the initial value of {} is unbounded near x = {:.6g}, and the tolerance is a "
          "share of its size; cap it with min(...)",
          system.unknowns[j].name, x));
  }
}

}  // namespace

Planner::Planner(SolveContext& context, const TransientOptions& options)
    : context_(context),
      system_(context.system),
      options_(options),
      pilot_tolerance_(first_pilot_tolerance),
      is_faint_(system_.unknowns.size()) {
  plan_.mesh_tolerance = std::clamp(options.tolerance, tolerances.lo, tolerances.hi);
  step_tolerance_ = std::max(step_share * plan_.mesh_tolerance, tolerances.lo);
  plan_.times = options.times;
  plan_.nodes = first_mesh(context.core);
  allow_for_waves();
}

const Plan& Planner::next_plan() {
  ++n_runs_;
  plan_.step_tolerance = std::max(is_pilot_ ? pilot_tolerance_ / n_runs_ : 0, step_tolerance_);
  plan_.task = fmt::format("run {}", n_runs_);
  return plan_;
}

bool Planner::accepts(const Run& run, bool is_last_chance) {
  if (run.nears_cut && n_widenings_++ < max_widenings) {
    plan_.nodes = widen(plan_.nodes);
    return false;
  }
  const bool had_wrong_scales = rescale(run);
  const bool was_misled = learns_of_growth(run) || had_wrong_scales;
  const double excess = std::ranges::max(run.cell_errors, {}, &CellError::excess).excess;
  if (excess > overshooting_excess && n_runs_ > 1) sets_value_bounds();
  const bool was_pilot =
      std::exchange(is_pilot_, (is_pilot_ && was_misled) || excess > pilot_excess);
  if (was_misled) return false;
  if (excess > (was_pilot ? near_excess : checked_excess) && !is_last_chance &&
      refine(run.cell_errors, was_pilot))
    return false;
  is_pilot_ = false;
  return !was_pilot;
}

/// One that resolves the initial values. Its nodes all stay, as later times say nothing of those.
std::vector<double> Planner::first_mesh(Interval range) {
  schedule_ = schedule_of(system_, context_.sources, range, options_.times.back());
  context_.breaks = schedule_.breaks;
  std::ranges::copy(options_.breaks, std::back_inserter(context_.breaks));
  for (const Unknown& unknown : system_.unknowns)
    if (unknown.start)
      std::ranges::copy(landmarks_of(*unknown.start, range, "the initial value"),
                        std::back_inserter(context_.breaks));
  context_.cover(range);
  std::vector<double> nodes = context_.mesh_with(plain_nodes(system_.domain, range));
  for (int round = 0; round < max_first_rounds; ++round) {
    Profile initial(context_.scheme.layout, nodes);
    assign_starts(system_, initial);
    ErrorScales error_scales{sizes_of(context_.scheme, nodes, initial.values),
                             std::vector<double>(is_faint_.size()),
                             {}};
    if (plan_.scales.empty() || round > 0) plan_.scales = error_scales.sizes;
    nodes =
        refined(initial, cell_errors_of(system_, initial, error_scales, plan_.mesh_tolerance), 1);
    if (nodes.size() == initial.nodes.size() || nodes.size() > max_cells) break;
  }
  check_bounded(system_, context_.scheme.layout, nodes);
  std::ranges::replace(plan_.scales, 0.0, 1.0);
  context_.required_nodes = nodes;
  return nodes;
}

/// Backward differences above the order 2 amplify undamped waves, until those make the steps'
/// errors. That noise must stay under what the cells are judged by. Where short waves have no
/// limit to their speed, it would also leave no step long enough.
void Planner::allow_for_waves() {
  const Waves waves = waves_in(system_, initial());
  if (waves == Waves::damped) return;
  plan_.trusts_fading = false;
  step_tolerance_ = std::max(wave_step_share * plan_.mesh_tolerance, tolerances.lo);
  pilot_tolerance_ = wave_pilot_share * plan_.mesh_tolerance;
  if (waves == Waves::dispersed) plan_.max_order = 2;
}

bool Planner::sets_value_bounds() {
  if (system_.is_linear || !plan_.value_bounds.ranges.empty()) return false;
  plan_.value_bounds = ValueBounds::around(system_, initial());
  return true;
}

Profile Planner::initial() const {
  Profile profile(context_.scheme.layout, context_.required_nodes);
  assign_starts(system_, profile);
  return profile;
}

bool Planner::learns_of_growth(const Run& run) {
  if (!run.has_met_growth || plan_.expects_growth) return false;
  plan_.expects_growth = true;
  plan_.trusts_fading = false;
  return true;
}

/// Returns whether the scales of the run were too large.
bool Planner::rescale(const Run& run) {
  bool was_misled = false;
  for (std::size_t j = 0; j < run.sizes.size(); ++j) {
    if (run.sizes[j] == 0 || is_faint_[j]) continue;
    was_misled |= system_.unknowns[j].is_named() && plan_.scales[j] > scale_slack * run.sizes[j];
    plan_.scales[j] = run.sizes[j];
  }
  return was_misled;
}

/// Returns whether the mesh has changed.
bool Planner::refine(const std::vector<CellError>& cell_errors, bool may_coarsen) {
  std::vector<double> nodes = respaced(plan_.nodes, cell_errors, context_.scheme.layout.degree,
                                       context_.required_nodes, may_coarsen ? max_growth : 1);
  if (++n_refinements_ > plain_refinements)
    nodes = as_mesh({nodes.front(), nodes.back()},
                    graded_points(plan_.nodes, cell_errors, context_.required_nodes), nodes);
  if (nodes == plan_.nodes ||
      nodes.size() > std::max(max_cells, 2 * context_.required_nodes.size()))
    return false;
  plan_.nodes = std::move(nodes);
  return true;
}

void Planner::recover_from(const Run& run) {
  if (run.ending == Run::Ending::out_of_bounds) {
    const auto kept = [](double held, double first) {
      return std::isinf(held) || held == 0 ? held : first;
    };
    for (std::size_t j = 0; Interval & range : plan_.value_bounds.ranges) {
      const Interval held = run.value_bounds.ranges[j++];
      range = {kept(held.lo, range.lo), kept(held.hi, range.hi)};
    }
    return;
  }
  const auto functions = std::span(plan_.scales).first(system_.n_functions);
  bool has_faint = false;
  for (std::size_t j = 0; j < functions.size(); ++j)
    if (const double largest = std::ranges::max(functions); functions[j] < noise_share * largest) {
      has_faint = is_faint_[j] = true;
      functions[j] = std::sqrt(noise_share) * largest;
    }
  if (has_faint || sets_value_bounds() || learns_of_growth(run)) return;

  if (run.ending != Run::Ending::unresolved) {
    n_failures_ =
        std::abs(run.reached - failed_at_) <= same_time_share * run.reached ? n_failures_ + 1 : 1;
    failed_at_ = run.reached;
  }
  if (n_failures_ >= n_confirmations) fail(run);
  // A pilot's long steps may blow up early, and a value bound may be the cause.
  if (n_failures_ + 1 == n_confirmations) {
    is_pilot_ = false;
    std::ranges::fill(plan_.value_bounds.ranges, Interval{-infinity, infinity});
  }
  // Near a singularity, refinement would have no end.
  std::vector<CellError> cell_errors = run.cell_errors;
  for (CellError& cell_error : cell_errors)
    cell_error.excess = std::min(cell_error.excess, failed_excess);
  refine(cell_errors, false);
}

void Planner::fail(const Run& run) const {
  const auto largest =
      std::ranges::max_element(std::span(run.last_sizes).first(system_.n_functions));
  const std::string& name =
      system_.unknowns[static_cast<std::size_t>(&*largest - run.last_sizes.data())].name;
  if (run.ending == Run::Ending::blown_up)
    throw Error(
        fmt::format("the solution blows up at about t = {:.4g}, where |{}| has reached {:.2g}",
                    run.reached, name, *largest));
  if (run.reached == 0)
    throw Error(
        "no start was found at t = 0: the equations are not finite for the initial values, or "
        "the conditions and the equations without _t have no solution near them. A guess for "
        "the other unknowns may help; a diffusivity that is 0 needs a small floor");
  throw Error(fmt::format(
      "no solution was found beyond t = {:.4g}, where |{}| has reached {:.2g}: it blows up, "
      "forms a shock or leaves the range in which the equations are defined",
      run.reached, name, *largest));
}

Plan Planner::checking_plan(const Run& run) {
  Plan plan = plan_;
  plan.nodes = halved(run.at_times.back(), blamed_cells(run), context_.required_nodes, 1);
  if (std::isinf(system_.domain.width())) plan.nodes = widen(plan.nodes);
  plan.step_tolerance = checking_share * step_tolerance_;
  plan.task = "checking " + plan_.task;
  return plan;
}

/// The nodes, with more beyond them towards each infinite end. The required nodes cover those too.
std::vector<double> Planner::widen(const std::vector<double>& nodes) {
  const Interval old{nodes.front(), nodes.back()};
  const Interval range = widened(system_.domain, old, widening);
  std::vector<double> points = first_mesh(range);
  std::erase_if(points, [&](double x) { return old.contains(x); });
  return as_mesh(range, std::move(points), nodes);
}

bool Planner::tighten(std::vector<CellError> cell_errors, double excess) {
  if (step_tolerance_ <= tolerances.lo) return false;
  if (++n_tightenings_ > 1 || excess > distrusted_excess) plan_.trusts_fading = false;
  const double factor = std::clamp(3 * excess, 4.0, 100.0);
  step_tolerance_ = std::max(step_tolerance_ / factor, tolerances.lo);
  plan_.mesh_tolerance = std::max(plan_.mesh_tolerance / factor, tolerances.lo);
  const double leak = std::ranges::max(cell_errors, {}, &CellError::leak).leak;
  for (CellError& cell_error : cell_errors)
    cell_error.excess =
        std::max(factor * cell_error.excess, cell_error.leak > 0.3 * leak ? 1.0 : 0.0);
  refine(cell_errors, false);
  if (std::isinf(system_.domain.width())) plan_.nodes = widen(plan_.nodes);
  return true;
}

}  // namespace primitiva::internal::typed
