// Promises a roughly resolved solution of the discrete equations, or an error that says what was
// tried. `Search::run` tries the starts in order: a neighbour's solution, marching, the guess or
// the simplest function that meets the conditions, continuation from a smoother problem,
// other starts, and relaxation.

#include "solver/system/steady/search.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <primitiva/status.h>

#include "core/intervals.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/steady/eigenvalues.h"
#include "solver/system/steady/marching.h"
#include "solver/system/steady/start.h"
#include "solver/system/steady/widening.h"

namespace primitiva::internal::typed {
namespace {

/// A try is given up if it is not roughly resolved on this many cells beyond the required nodes.
/// Only the last one may take all.
constexpr std::size_t quick_cells = 400;
/// The steps of a continuation are resolved to this, on up to that many cells.
constexpr double path_tolerance = 1e-5;
constexpr std::size_t path_cells = 2000;
/// A continuation starts from the first of these stiffnesses that Newton's method can solve.
constexpr std::array first_stiffnesses{4.0, 30.0, 1e3, 1e5, 1e8, 1e12};
/// Its steps, as logarithms of the stiffness.
constexpr double first_step = 0.7;
constexpr double longest_step = 2.3;
constexpr double shortest_step = 4e-3;
constexpr int max_path_steps = 400;
/// A relaxation's steps are resolved to this. Their rates, as `Inertia` has them, start and end at
/// these, and beyond the last it has blown up.
constexpr double relaxing_tolerance = 1e-4;
constexpr double first_rate = 100;
constexpr double last_rate = 1e-4;
constexpr double max_rate = 1e16;
/// No nearer constants are looked for once they are within this share of their starting values.
constexpr double near_constant = 1e-3;
constexpr std::array other_seeds{Seed{1, 0}, Seed{0, 1}, Seed{0, -1}, Seed{-1, 0}, Seed{1, 0.1}};
/// A reaction that has run away saturates, and from far above, the equations are nearly linear.
constexpr std::array far_bumps{1e3, 1e9};

bool is_alike(const CellLayout& a, const CellLayout& b) {
  return std::ranges::equal(a.slots, b.slots, {}, &CellLayout::Slot::order,
                            &CellLayout::Slot::order);
}

class Search {
public:
  Search(SolveContext& context, double tolerance)
      : context_(context), system_(context.system), tolerance_(tolerance) {
    make_room_for_a_mode(context);
    std::vector<double> points = plain_nodes(system_.domain, context.core);
    for (const Unknown& unknown : system_.unknowns)
      if (unknown.start) {
        has_guess_ |= unknown.varies();
        std::ranges::copy(landmarks_of(*unknown.start, context.core, "the guess"),
                          std::back_inserter(points));
      }
    nodes_ = context.mesh_with(as_mesh(context.core, std::move(points)));
  }

  Found run(const Profile* near) {
    const bool follows = near != nullptr && is_alike(near->layout, context_.scheme.layout);
    if (follows && attempt(fitted(*near), quick_cells + near->n_cells(), true)) return found();
    if (follows) warn("the last solution");
    if (auto marched = has_guess_ ? std::nullopt : march(context_, tolerance_);
        marched && attempt(std::move(*marched), SIZE_MAX))
      return found();
    if (auto widened = from_a_near_cut()) return std::move(*widened);

    Profile start = guess({});
    if (auto nearest = near_the_constants(start)) return std::move(*nearest);
    if (attempt(start, quick_cells)) return rather_positive(found());
    const Settled first = last_;
    tried_.emplace_back(has_guess_ ? "Newton's method from the guess" : "Newton's method");
    if (attempt(first_guess(context_.scheme, cut_finer(start), {}), quick_cells)) return found();
    if (!has_guess_ && attempt(guess({.meets_conditions = false}), quick_cells)) return found();
    if (has_guess_) warn("the guess");
    if (by_continuation({})) return found();
    if (has_free_function()) {
      for (const Seed seed : other_seeds)
        if (attempt(guess(seed), quick_cells) || (!has_path_ && by_continuation(seed)))
          return found();
      for (const double ramp : {1, -1})
        if (std::ranges::any_of(system_.rows, &Row::is_implicit) &&
            attempt(guess({.ramp = ramp}), quick_cells))
          return found();
      tried_.emplace_back("other starts");
    }
    if (first.verdict == Verdict::too_fine && attempt(start, SIZE_MAX)) return found();
    if (by_relaxation(start)) return found();
    for (const double bump : far_bumps)
      if (is_open() && attempt(guess({.bump = bump}), quick_cells)) return found();
    fail(first);
  }

private:
  Found found() {
    if (!profile_) throw std::logic_error("no solution was kept");
    return {std::move(*profile_), std::move(last_), std::move(warnings_)};
  }

  void warn(const char* start) {
    warnings_ = {
        fmt::format("Newton's method did not converge from {}, so this solution may be "
                    "another one than that near it",
                    start)};
  }

  bool has_free_function() const {
    return std::ranges::any_of(std::span(system_.unknowns).first(system_.n_functions),
                               [](const Unknown& unknown) { return !unknown.start; });
  }

  /// On the first mesh, graded into the layers that it would have at the ends.
  Profile guess(Seed seed) const {
    Profile plain = first_guess(context_.scheme, nodes_, seed);
    std::vector<double> points;
    grade_into_layer(system_, plain, 0, false, 1, points);
    grade_into_layer(system_, plain, plain.n_cells() - 1, true, 1, points);
    if (points.empty()) return plain;
    return first_guess(context_.scheme, as_mesh(context_.core, std::move(points), nodes_), seed);
  }

  std::vector<double> cut_finer(const Profile& profile) const {
    return refined(profile, std::vector<CellError>(profile.n_cells(), {.excess = infinity}), 0);
  }

  /// The solution of a neighbouring problem, stretched to this one's range.
  Profile fitted(Profile near) const {
    if (const Interval old = near.range();
        std::isfinite(system_.domain.width()) && old != context_.core)
      for (double& x : near.nodes) x = from_local(context_.core, to_local(old, x));
    near.nodes.erase(std::unique(near.nodes.begin(), near.nodes.end()), near.nodes.end());
    return moved(near, context_.scheme.layout, context_.mesh_with(near.nodes));
  }

  bool attempt(Profile start, std::size_t cells, bool may_coarsen = false) {
    const std::size_t limit = std::max(cells, cells + 2 * context_.required_nodes.size());
    last_ = settle(context_, start,
                   {.tolerance = tolerance_, .max_rough_cells = limit, .may_coarsen = may_coarsen});
    if (last_.is_roughly_right) profile_ = std::move(start);
    return last_.is_roughly_right;
  }

  bool is_open() const {
    return !system_.is_linear && std::ranges::none_of(system_.unknowns, [](const Unknown& unknown) {
      return unknown.start.has_value();
    });
  }

  /// From a far cut, Newton's method tends to find solutions that overshoot on their way there,
  /// such as a boundary layer with reversed flow.
  std::optional<Found> from_a_near_cut() {
    if (!is_open() || std::isfinite(system_.domain.width())) return std::nullopt;
    const std::vector<double> required_nodes = context_.required_nodes;
    const Interval range = near_range(system_.domain);
    context_.cover(range);
    Found near{
        first_guess(context_.scheme, context_.mesh_with(plain_nodes(system_.domain, range)), {})};
    near.settled = settle(context_, near.profile,
                          {.tolerance = path_tolerance, .max_rough_cells = quick_cells});
    if (near.settled && extend(context_, near, widened(system_.domain, range, 2), path_tolerance) &&
        extend(context_, near, context_.core, tolerance_))
      return near;
    context_.required_nodes = required_nodes;
    return std::nullopt;
  }

  /// Where a function is negative throughout, a solution near its mirror image is more likely
  /// meant, as with the fourth power of a temperature.
  Found rather_positive(Found first) {
    const auto has_sign = [](const Profile& profile, unsigned j, double sign) {
      return std::ranges::all_of(profile.nodes,
                                 [&](double x) { return sign * profile.at(j, 0, x) > 0; });
    };
    Profile mirrored = first.profile;
    std::vector<unsigned> negative;
    for (unsigned j = 0; is_open() && j < system_.n_functions; ++j) {
      if (!has_sign(first.profile, j, -1)) continue;
      negative.push_back(j);
      mirrored.assign(j, [&](std::span<const double> x, std::span<double> values) {
        for (std::size_t i = 0; i < x.size(); ++i) values[i] = -first.profile.at(j, 0, x[i]);
      });
    }
    if (negative.empty() || !attempt(std::move(mirrored), quick_cells) || !last_) return first;
    Found second = found();
    return std::ranges::all_of(negative, [&](unsigned j) { return has_sign(second.profile, j, 1); })
               ? second
               : first;
  }

  /// Without a guess, the solution whose constants are nearest to their starting values, among
  /// those that `with_constants_held` leads to.
  std::optional<Found> near_the_constants(const Profile& start) {
    std::optional<Found> best;
    double least = infinity;
    const std::size_t n = n_constants(system_);
    if (has_guess_ || n == 0) return best;
    for (std::size_t first = system_.left.size() + system_.right.size() - n + 1;
         first-- > 0 && least > near_constant;) {
      const std::optional<Profile> held = with_constants_held(context_, start, first);
      if (!held || !attempt(*held, quick_cells + 2 * held->n_cells())) continue;
      Found own = found();
      double change = 0;
      for (auto j = static_cast<unsigned>(system_.n_functions); j < system_.n_functions + n; ++j) {
        const double from = start.at(j, 0, context_.core.lo);
        const double to = own.profile.at(j, 0, context_.core.lo);
        change += from == to ? 0 : std::abs(to - from) / std::abs(from != 0 ? from : 1);
      }
      if (change >= least) continue;
      least = change;
      best = std::move(own);
    }
    return best;
  }

  Settled settle_at(double stiffness, Profile& profile) {
    return settle(context_, profile,
                  {.tolerance = path_tolerance,
                   .easing = {stiffness, {}},
                   .max_rough_cells = path_cells + 2 * context_.required_nodes.size(),
                   .may_coarsen = true});
  }

  bool by_continuation(Seed seed) {
    for (const double first : first_stiffnesses) {
      Profile profile = first_guess(context_.scheme, nodes_, seed);
      if (!settle_at(first, profile)) continue;
      has_path_ = true;
      double reached = std::log(first);
      double step = first_step;
      for (int n = 0; reached > 0 && step > shortest_step && n < max_path_steps; ++n) {
        const double next = reached < 1.2 * step ? 0 : reached - step;
        Profile trial = profile;
        if (!settle_at(std::exp(next), trial)) {
          step = 0.4 * (reached - next);
          continue;
        }
        profile = std::move(trial);
        reached = next;
        step = std::min(1.4 * step, longest_step);
      }
      if (reached == 0 && attempt(std::move(profile), path_cells, true)) return true;
      tried_.push_back(reached == 0 ? "continuation, whose result did not persist on finer meshes"
                                    : fmt::format("continuation, which solved the problem with its "
                                                  "highest derivatives {:.3g} times larger, but no "
                                                  "nearer one",
                                                  std::exp(reached)));
      return false;
    }
    return false;
  }

  /// Lets the start diffuse under the equations, in ever longer steps, until Newton's method takes
  /// over. That passes the folds at which a continuation ends, and tends to a stable solution.
  bool by_relaxation(Profile profile) {
    if (system_.is_linear || !Inertia::of(context_.scheme, 0, profile, 1)) return false;
    tried_.emplace_back("relaxation");
    double rate = first_rate;
    bool has_failed = false;
    for (int n = 0; n < max_path_steps && rate < max_rate &&
                    context_.effort.operations < SolveContext::max_operations;
         ++n) {
      Profile trial = profile;
      const bool is_taken = static_cast<bool>(
          settle(context_, trial,
                 {.tolerance = relaxing_tolerance,
                  .easing = {.before = &profile, .rate = rate},
                  .max_rough_cells = quick_cells + 2 * context_.required_nodes.size(),
                  .may_coarsen = true}));
      if (is_taken) profile = std::move(trial);
      if (is_taken && rate < last_rate) return attempt(std::move(profile), path_cells, true);
      rate *= !is_taken ? 4 : has_failed ? 0.7 : 0.3;
      has_failed = !is_taken;
    }
    return false;
  }

  [[noreturn]] void fail(const Settled& first) const {
    const std::string tried = fmt::format("tried: {}", fmt::join(tried_, "; "));
    if (std::ranges::any_of(system_.rows, &Row::may_switch))
      throw Error(fmt::format(
          "no solution was found, which does not prove that there is none ({}). Newton's method "
          "cannot follow a jump that moves with the unknowns; try a steep tanh in its place",
          tried));
    if (first.verdict == Verdict::singular)
      throw Error(fmt::format(
          "no isolated solution was found: the linearised problem is singular, or so nearly that "
          "round-off decides. The conditions may leave a constant or a shift open, or contradict "
          "the equations; if not, try another guess ({})",
          tried));
    if (first.verdict == Verdict::undefined)
      throw Error(
          fmt::format("no solution was found: the equations or the conditions are not "
                      "finite at the start; give a guess at which they are ({})",
                      tried));
    if (first.verdict == Verdict::too_fine || first.verdict == Verdict::too_rough)
      throw Error(fmt::format(
          "no solution was found that persists on finer meshes: near x = {:.6g} it keeps changing. "
          "It may be singular there, or oscillate beyond the limit on cells ({})",
          first.worst_place, tried));
    throw Error(
        fmt::format("no solution was found, which does not prove that there is none ({}). "
                    "Try a guess, or sweep a parameter from a value that works",
                    tried));
  }

  SolveContext& context_;
  const System& system_;
  double tolerance_;
  std::vector<double> nodes_;
  bool has_guess_ = false;
  bool has_path_ = false;  ///< A continuation has got started.
  std::optional<Profile> profile_;
  Settled last_;
  std::vector<std::string> tried_;
  std::vector<std::string> warnings_;
};

}  // namespace

Found search(SolveContext& context, double tolerance, const Profile* near) {
  return Search(context, tolerance).run(near);
}

}  // namespace primitiva::internal::typed
