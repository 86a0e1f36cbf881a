// Promises a solution whose error is within the allowance, or else the last one, with its own error
// and why it got no further. The error is the distance between solutions two degrees apart, plus
// the noise: what the loads' errors and round-off can do to u.
//
// 1. Start from a mesh that hides no layer or oscillation. If u turns out to be trapped between
//    barriers, their whole heights decide it, so start again from one that resolves the flow.
// 2. Solve at both degrees. Stop if the error is allowed, and both agree on how near resonance is.
// 3. Refine where the loads' errors are, if they are in the way and that has helped so far;
//    otherwise where the higher modes are. Stop if no cell is worth cutting.

#include "solver/linear/adaptivity/adaptivity.h"

#include <fmt/format.h>
#include <primitiva/interruption.h>
#include <primitiva/solve.h>

#include <numeric>
#include "core/doubles.h"
#include "core/stopwatch.h"
#include "solver/linear/adaptivity/first_mesh.h"
#include "solver/linear/adaptivity/refinement.h"
#include "solver/linear/adaptivity/well_posed.h"
#include "solver/linear/fem/discrete.h"

namespace primitiva::internal {
namespace {

/// Grading into a singular point down to the narrowest cells takes about a third of these.
constexpr int max_rounds = 60;
/// Degrees that are one apart can agree by symmetry alone.
constexpr unsigned degree_gap = 2;
/// The error of the higher degree is taken to be under a fifth of that of the lower.
constexpr double safety = 1.25;
/// Stiff marching cells hand an error on undamped, at both degrees alike, so theirs may be a half.
constexpr double marching_safety = 2.5;
/// Cells whose indicator is below this share of the largest wait: theirs may only be its echo.
constexpr double echo_share = 1e-4;
/// As shares of max|u|: the round-off in evaluating u, and the least error worth refining for.
constexpr double round_off = 4 * epsilon;
constexpr double least_goal = 32 * epsilon;
/// The noise and the mesh's error each get this share of what is allowed. Where the noise takes
/// more, the mesh is refined only down to this share of it.
constexpr double even_share = 0.5;
/// Refining for the loads' sake goes on while it leaves less than this share of the noise.
constexpr double helpful_share = 0.6;
/// Halving every cell is futile if it leaves this share of the error.
constexpr double futile_share = 0.98;
/// Indicators below this share of the error do not show where it comes from.
constexpr double telling_share = 1e-6;
/// A barrier that a mesh does not resolve still shows as this much trapping, from its graded layer.
constexpr double max_trapping = 1e7;
/// Barriers too high to resolve then let through this share, 30 e-folds, where they should let
/// none.
constexpr double barrier_leak = 1e-13;
/// This many steps cover the whole range of doubles.
constexpr std::size_t max_steps = 2000;

/// Gauss points miss a share of a singular coefficient's integral, and both degrees nearly the
/// same. That is this many times their difference.
double unseen_factor(const Equation& equation) {
  constexpr double per_smoothness = 4;  // 1 / (2 ln(10/8)), for 10 points against 8, with a margin.
  constexpr double least_smoothness = 0.01;
  double smoothness = 1;
  for (const auto& point : equation.rough_points())
    smoothness = std::min(smoothness, point.smoothness);
  return per_smoothness * (1 / std::max(smoothness, least_smoothness) - 1);
}

/// Solutions of two degrees on one mesh.
struct Round {
  PiecewisePolynomial low;
  PiecewisePolynomial high;
  std::vector<double> load_errors;
  std::vector<double> indicators;
  double size = 0;        ///< max|u|.
  double mesh_error = 0;  ///< Of `low`.
  double unseen = 0;      ///< The part of that which `high` has too.
  double noise = 0;       ///< From the loads and from round-off.
  double load_error = 0;  ///< Of all cells together.
  double sensitivity = 0;
  double trapping = 0;
  bool is_settled = true;  ///< The two degrees agree on how near resonance is.

  double error() const { return std::isnan(mesh_error + noise) ? infinity : mesh_error + noise; }
  double largest_indicator() const { return std::ranges::max(indicators); }
};

class Adapter {
public:
  Adapter(const Equation& equation, const LoadIntegrator& source, unsigned low)
      : source_(source),
        low_(equation, low, safe_scheme(equation)),
        high_(equation, low + degree_gap, safe_scheme(equation)) {}

  const SolveSeconds& seconds() const { return seconds_; }

  Round solve(const Mesh& mesh) {
    std::vector<double> load_errors(mesh.n_cells());
    const Stopwatch watch;
    const unsigned degree = high_.equation().load_degree(high_.element().degree);
    Loads loads(mesh, source_, degree, load_errors);
    const double running_error = source_.running_error(mesh.nodes(), degree);
    const double loading = watch.seconds();
    auto [low, rough] = solve_discrete(low_, loads, nullptr);
    const Noise noise{load_errors, running_error, low};
    auto [high, fine] = solve_in_place(high_, std::move(loads), &noise);
    seconds_.load += loading;
    seconds_.matrix += rough.matrix_seconds + fine.matrix_seconds;
    seconds_.solve += watch.seconds() - loading - rough.matrix_seconds - fine.matrix_seconds;

    Round round{std::move(low), std::move(high), std::move(load_errors)};
    round.indicators = indicators(round.high, low_.element().degree);
    round.size = round.high.largest();
    const double distance =
        max_or_nan(difference(round.low, round.high), round.largest_indicator());
    round.unseen =
        unseen_factor(high_.equation()) * std::max(distance - least_goal * round.size, 0.0);
    round.mesh_error =
        (high_.scheme() == Scheme::galerkin ? safety : marching_safety) * distance + round.unseen;
    round.noise = fine.noise + round_off * round.size;
    round.load_error =
        std::min(running_error, std::reduce(round.load_errors.begin(), round.load_errors.end()));
    round.sensitivity = fine.sensitivity;
    round.trapping = fine.trapping;
    round.is_settled = is_settled(rough.sensitivity, fine.sensitivity);
    return round;
  }

  /// From now on in the wide range. Nothing if the mesh is over the budget, or u on it is out of
  /// range.
  std::optional<Round> solve_whole(FirstMesh mesh) {
    low_.widen();
    high_.widen();
    if (!mesh.is_complete) return std::nullopt;
    Round round = solve(Mesh(std::move(mesh.nodes)));
    return std::isfinite(round.size) ? std::optional(std::move(round)) : std::nullopt;
  }

  /// The next mesh; the same one if refining cannot help.
  std::vector<double> next_nodes(const Round& round, double allowed) {
    const std::size_t n_cells = round.high.n_cells();
    const auto same_mesh = [&] {
      return std::vector(round.high.mesh().nodes().begin(), round.high.mesh().nodes().end());
    };
    const auto bisect_all = [&] {
      // At a singular coefficient, the narrowest cells may be to blame without showing it.
      const bool is_futile = !high_.equation().rough_points().empty() &&
                             round.mesh_error > futile_share * last_bisected_;
      last_bisected_ = round.mesh_error;
      return is_futile ? same_mesh() : refine(round.high, std::vector(n_cells, 2.0), 1, order());
    };
    if (!std::isfinite(round.mesh_error)) return bisect_all();

    // Where noise takes up the allowance, the mesh is only refined down to the noise.
    const double goal =
        std::max({allowed - round.noise, even_share * round.noise, least_goal * round.size});
    const bool noise_can_wait =
        round.mesh_error > even_share * round.noise && round.mesh_error > goal;
    if (round.noise > even_share * allowed && !noise_can_wait &&
        round.noise < helpful_share * last_noise_) {
      last_noise_ = round.noise;
      const double mean = std::reduce(round.load_errors.begin(), round.load_errors.end()) /
                          static_cast<double>(n_cells);
      if (mean > 0)
        return refine(round.high, round.load_errors, even_share * mean, 2 * Moments::max_degree);
    }
    if (round.mesh_error <= goal) {
      return round.is_settled ? same_mesh() : bisect_all();
    }

    // Errors may add up from cell to cell, so each one's share shrinks with what the sum is over
    // it.
    const double largest = round.largest_indicator();
    if (largest < round_off * round.size || largest < telling_share * round.mesh_error)
      return bisect_all();
    const double target = even_share * goal * (largest / round.mesh_error);
    return refine(round.high, round.indicators,
                  std::max({target, echo_share * largest, even_share * round_off * round.size}),
                  order());
  }

private:
  /// The power of a cell's width by which the error of the lower degree falls.
  unsigned order() const { return low_.element().degree + 1; }

  const LoadIntegrator& source_;
  Operator low_;
  Operator high_;
  SolveSeconds seconds_;
  double last_bisected_ = infinity;  ///< The error when every cell was last halved.
  double last_noise_ = infinity;     ///< When the mesh was last refined for the loads' sake.
};

Shortfall describe_stall(const Round& round) {
  if (round.noise >= round.mesh_error) {
    return {
        StopReason::load_errors,
        fmt::format(
            "the error of the source's integrals ({:.2g} in all) and round-off are "
            "amplified to that, and no mesh can help; fit the source more closely, or ask for less",
            round.load_error)};
  }
  const auto worst = std::ranges::max_element(round.indicators) - round.indicators.begin();
  return {
      StopReason::rough_solution,
      fmt::format("u is too rough near x = {:.9g} for the narrowest cells that doubles allow; try "
                  "a looser tolerance, or shift x so that this point is 0",
                  round.high.cell(static_cast<std::size_t>(worst)).lo)};
}

}  // namespace

Adapted adapt(const Equation& equation, const LoadIntegrator& source, const Allowance& allowance,
              std::optional<unsigned> degree, std::size_t max_unknowns) {
  const unsigned kept = degree.value_or(max_element_degree);
  const std::size_t max_cells = max_unknowns / kept;
  const Shortfall over_budget{
      StopReason::budget,
      fmt::format("it would take more than the budget of {} unknowns; try a looser tolerance{}",
                  max_unknowns,
                  kept < max_element_degree ? " or a higher degree" : " or a shorter domain")};
  Adapter adapter(equation, source, degree.value_or(max_element_degree - degree_gap));
  const std::vector<double> landmarks = source.landmarks(equation.domain());
  FirstMesh first = first_mesh(equation, landmarks, max_cells, Flow::layers);
  Round round = adapter.solve(Mesh(std::move(first.nodes)));

  Shortfall obstacle = first.is_complete ? Shortfall() : over_budget;
  bool has_tried_flow = false;
  bool skips_barriers = false;
  const auto leak = [&] { return skips_barriers ? barrier_leak * round.trapping * round.size : 0; };
  for (int count = 1; !obstacle; ++count) {
    InterruptionScope::poll();
    if (!has_tried_flow && (round.trapping > max_trapping || !std::isfinite(round.size))) {
      has_tried_flow = true;
      std::optional<Round> closer =
          adapter.solve_whole(first_mesh(equation, landmarks, max_cells, Flow::everywhere));
      skips_barriers = !closer;
      if (closer) round = std::move(*closer);
    }
    check_resonance(skips_barriers ? 0 : round.sensitivity, std::isfinite(round.size));
    const double allowed = allowance(round.high) - leak();
    if (round.error() <= allowed && round.is_settled) break;
    if (skips_barriers && !(leak() <= allowed)) {
      obstacle = {
          StopReason::budget,
          "u hangs on exponentials of more e-folds than can be followed, as it does between two "
          "high barriers; try more diffusion or a shorter domain"};
      break;
    }
    std::vector<double> nodes = adapter.next_nodes(round, allowed);
    if (nodes.size() == round.high.n_cells() + 1)
      obstacle = describe_stall(round);
    else if (count == max_rounds)
      obstacle = {
          StopReason::budget,
          fmt::format("the budget of {} rounds of refinement ran out; try a looser tolerance",
                      max_rounds)};
    else if (nodes.size() > max_cells + 1)
      obstacle = over_budget;
    else
      round = adapter.solve(Mesh(std::move(nodes)));
  }
  const double error = first.is_complete && round.is_settled ? round.error() + leak() : infinity;
  check_singular_ends(equation, round.high, error, round.noise);
  // Where u is too rough or the budget ran out, the higher degree may be no better than the lower.
  const bool both_fall_short =
      !std::isfinite(error) || (obstacle && obstacle.reason != StopReason::load_errors);
  const double shared_error = both_fall_short ? error : round.noise + round.unseen + leak();
  if (degree) std::swap(round.low, round.high);
  return {std::move(round.high),
          error,
          obstacle,
          adapter.seconds(),
          std::move(round.low),
          shared_error,
          std::move(round.load_errors)};
}

std::vector<double> amplification_steps(const Problem& problem, const LoadIntegrator& source) {
  const Equation equation(problem, source);
  FirstMesh mesh = first_mesh(equation, {}, max_steps, Flow::everywhere);
  if (!mesh.is_complete) mesh = first_mesh(equation, {}, max_steps, Flow::layers);
  return std::move(mesh.nodes);
}

}  // namespace primitiva::internal
