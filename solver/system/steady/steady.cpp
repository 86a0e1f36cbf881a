// Promises a solution that a second one, on halved cells of a higher degree, confirms.
//
// 1. `search` finds a solution and refines its mesh; `widen` moves an infinite end out.
// 2. `checked` solves again, finer, and cuts the cells that are to blame until the two agree.
// 3. `examine` refuses what only the discrete equations allow.
// 4. If a mesh was given, `on_mesh` solves on that, and measures the result against the above.

#include "solver/system/steady/steady.h"

#include <fmt/format.h>

#include "core/intervals.h"
#include "core/memory.h"
#include "core/stopwatch.h"
#include "solver/system/adaptivity/hidden_features.h"
#include "solver/system/adaptivity/required_nodes.h"
#include "solver/system/steady/spurious.h"
#include "solver/system/steady/widening.h"

namespace primitiva::internal::typed {
namespace {

constexpr unsigned degree = 8;
constexpr unsigned checking_degree = 10;
/// The mesh is made for this share of the tolerance.
constexpr double mesh_share = 0.3;
/// Below this range round-off decides, and above it a layer could be missed.
constexpr Interval mesh_tolerances{1e-14, 1e-5};
constexpr int max_checks = 25;
/// The checks end after so many in a row that left this share of the error.
constexpr int max_vain_checks = 3;
constexpr double vain_share = 0.7;
/// After a failed check, the cells within this share of the worst are cut.
constexpr double marked_share = 0.1;

class Steady {
public:
  Steady(const std::shared_ptr<const System>& system, const Sources& sources,
         const SteadyOptions& options)
      : system_(system),
        options_(options),
        context_{*system,
                 sources,
                 CollocationScheme(*system, degree),
                 options.breaks,
                 options.progress,
                 options.mode != nullptr ? options.mode->range()
                                         : first_range(*system, options.points, 0),
                 {},
                 {}},
        mesh_tolerance_(
            std::clamp(mesh_share * options.tolerance, mesh_tolerances.lo, mesh_tolerances.hi)) {
    context_.cover(context_.core);
  }

  SystemSolution solve() {
    const Stopwatch watch;
    Found found = options_.mode != nullptr
                      ? from_mode(*options_.mode)
                      : search(context_, mesh_tolerance_,
                               options_.near != nullptr ? &options_.near->comparison : nullptr);
    const double cut_error = std::isinf(system_->domain.width())
                                 ? widen(context_, found, options_.tolerance, mesh_tolerance_)
                                 : 0;
    context_.sources.check_beyond(*system_, found.profile.range());
    const double solved = watch.seconds();
    const SolveSeconds seconds = phase_seconds({}, context_.sources.seconds(), solved);
    SystemSolution answer = checked(found, cut_error);
    examine(answer);
    answer.report.seconds = seconds;
    answer.report.seconds.estimate = watch.seconds() - solved;
    if (options_.mesh) answer = on_mesh(*options_.mesh, std::move(answer));
    answer.report.error_estimate = answer.errors[0];
    answer.iterations = context_.effort.iterations;
    answer.report.warnings = system_->warnings;
    std::ranges::move(found.warnings, std::back_inserter(answer.report.warnings));
    return answer;
  }

private:
  Found from_mode(const Profile& mode) {
    Found found{moved(mode, context_.scheme.layout, context_.mesh_with(mode.nodes))};
    // A whole Newton step gives the mode its size, however far off that is, but spoils the
    // eigenvalue.
    Discretisation discrete(context_.scheme, context_.sources, found.profile.nodes);
    std::vector<double>& values = found.profile.values;
    std::vector<double> step(values.size());
    for (int n = 0; n < 2; ++n) {
      if (discrete.linearise(values.data(), sizes_of(context_.scheme, discrete.nodes(), values),
                             step) != Discretisation::Health::sound)
        break;
      discrete.solve(step);
      const CellLayout& layout = context_.scheme.layout;
      for (std::size_t j = system_->n_functions; j < system_->n_named; ++j)
        for (std::size_t k = layout.slots[j].first_state; k < step.size(); k += layout.stride)
          step[k] = 0;
      std::ranges::transform(values, step, values.begin(), std::minus());
    }
    found.settled = settle(context_, found.profile, {.tolerance = mesh_tolerance_});
    if (!found.settled.is_roughly_right) throw Error("its mode is no solution");
    return found;
  }

  /// For the faults that persist on finer meshes.
  void examine(SystemSolution& answer) const {
    const double error =
        std::max(options_.tolerance, answer.error_scales.worst_of(*system_, answer.errors).share);
    if (const auto x = find_hidden_features(*system_, answer.profile, 0, error).negative_root)
      throw Error(
          fmt::format("no solution was found: the only candidate takes a root of a negative "
                      "number near x = {:.6g}; if that is to count as 0, write max(..., 0)",
                      *x));
    if (const auto x = unmet_condition(*system_, answer.comparison, answer.profile))
      throw Error(
          fmt::format("no solution was found that meets the conditions at x = {:.6g}: that end is "
                      "singular, and only a derivative that stays bounded can be given there, such "
                      "as u' = 0 on an axis",
                      *x));
    if (const auto end = idle_end(*system_, context_.sources, answer.comparison, degree,
                                  answer.report.status == Status::ok))
      throw Error(fmt::format(
          "the problem has no unique solution: the conditions at x = {} hold for several, as more "
          "solutions fade there than the other conditions can tell apart",
          *end));
    if (answer.report.status != Status::ok) return;
    if (const auto x = empty_well(*system_, answer.profile, answer.error_scales,
                                  std::min(options_.tolerance, mesh_tolerances.hi)))
      answer.report = {
          .status = Status::inaccurate,
          .message = fmt::format(
              "the solution is negligible in a second well, near x = {:.6g}. If that has the same "
              "eigenvalue, the true one fills both; end the domain between them, by symmetry",
              *x),
          .reason = StopReason::round_off};
  }

  using Worst = ErrorScales::Worst;

  struct Check {
    SystemSolution answer;
    Worst worst;
    std::vector<double> load_errors;  ///< For each discrete equation.
    bool blames_loads = false;
  };

  /// Solves again, finer. Empty if that finds no solution.
  std::optional<Check> check(const Found& found, const CollocationScheme& finer, double cut_error) {
    Profile profile =
        moved(found.profile, finer.layout,
              halved(found.profile, found.settled.cell_errors, context_.required_nodes));
    Discretisation discrete(finer, context_.sources, profile.nodes);
    if (newton(discrete, profile.values, 0.01 * mesh_tolerance_, context_.effort) !=
        Verdict::converged)
      return std::nullopt;
    ErrorScales error_scales = ErrorScales::of(profile, discrete, context_.core);
    const std::vector<double> from_mesh = distance(found.profile, profile, error_scales);
    std::vector<double> load_errors = discrete.right_side().errors();
    std::vector<double> from_loads(from_mesh.size());
    for (const bool with_even_signs : {true, false})
      if (!load_errors.empty())
        std::ranges::transform(from_loads, response_to(discrete, load_errors, with_even_signs),
                               from_loads.begin(), max_or_nan);
    std::vector<double> from_rounding = response_to(discrete, rounding_of(finer, profile), false);
    for (std::size_t j = 0; j < from_rounding.size(); ++j)
      from_rounding[j] =
          error_scales.noise[j] + (error_scales.is_nothing(j) ? 0 : from_rounding[j]);
    std::vector<double> errors(from_mesh.size());
    for (std::size_t j = 0; j < errors.size(); ++j)
      errors[j] =
          from_mesh[j] + from_loads[j] + from_rounding[j] + cut_error * error_scales.sizes[j];

    const Worst worst = error_scales.worst_of(*system_, errors);
    const std::size_t j = worst.unknown;
    const std::array<std::pair<double, StopReason>, 4> causes{
        {{from_mesh[j], found.settled.verdict == Verdict::too_fine ? StopReason::budget
                                                                   : StopReason::rough_solution},
         {from_loads[j], StopReason::load_errors},
         {4 * from_rounding[j], StopReason::round_off},
         {cut_error * error_scales.sizes[j], StopReason::slow_end}}};
    const StopReason reason = std::ranges::max(causes).second;
    return Check{{system_,
                  std::move(profile),
                  found.profile,
                  std::move(error_scales),
                  std::move(errors),
                  {.reason = reason}},
                 worst,
                 std::move(load_errors),
                 reason == StopReason::load_errors};
  }

  /// Marks the cells that are most to blame for a check that failed, or all if it found nothing.
  static std::vector<CellError> blamed(const Found& found, const std::optional<Check>& check) {
    std::vector<CellError> cell_errors = found.settled.cell_errors;
    if (check && check->blames_loads) {
      const Profile& fine = check->answer.profile;
      for (CellError& cell_error : cell_errors) cell_error = {};
      for (std::size_t i = 0; i < check->load_errors.size(); ++i) {
        const Interval cell = fine.cell(std::min(i / fine.layout.stride, fine.n_cells() - 1));
        cell_errors[found.profile.cell_at(centre(cell))].leak +=
            check->load_errors[i] * cell.width();
      }
    }
    const double excess = std::ranges::max(cell_errors, {}, &CellError::excess).excess;
    const double leak = std::ranges::max(cell_errors, {}, &CellError::leak).leak;
    for (CellError& cell_error : cell_errors)
      cell_error.excess = !check || cell_error.excess > marked_share * excess ||
                                  cell_error.leak > marked_share * leak
                              ? 2
                              : 0;
    return cell_errors;
  }

  SystemSolution checked(Found& found, double cut_error) {
    const CollocationScheme finer(*system_, checking_degree);
    std::optional<Check> best;
    for (int n = 0, n_vain = 0; n < max_checks; ++n) {
      std::optional<Check> own = check(found, finer, cut_error);
      if (own && own->worst.share <= options_.tolerance && found.settled) {
        own->answer.report = {};
        return std::move(own->answer);
      }
      const std::vector<CellError> cell_errors = blamed(found, own);
      n_vain = own && (!best || own->worst.share < vain_share * best->worst.share) ? 0 : n_vain + 1;
      const bool is_final = !found.settled || n_vain == max_vain_checks ||
                            4 * found.profile.n_cells() > context_.max_cells() ||
                            context_.effort.operations > SolveContext::max_operations / 2 ||
                            (own && (own->answer.report.reason == StopReason::round_off ||
                                     own->answer.report.reason == StopReason::slow_end));
      // A check that agrees better only by chance must not hide a later one that is worse.
      if (own) best = std::move(own);
      if (is_final) break;
      found.profile =
          moved(found.profile, context_.scheme.layout, refined(found.profile, cell_errors, 1));
      found.settled = settle(context_, found.profile, {.tolerance = mesh_tolerance_});
      if (!found.settled.is_roughly_right) best.reset();
      if (!found.settled.is_roughly_right) break;
    }
    if (!best)
      throw Error(
          "no solution was found: the only candidate did not persist on a finer mesh at a "
          "higher degree. That does not prove that there is none; try a guess");
    worst_place_ = found.settled.worst_place;
    fall_short(best->answer, best->worst, options_.tolerance);
    return std::move(best->answer);
  }

  void fall_short(SystemSolution& answer, Worst worst, double tolerance) const {
    SolveReport& report = answer.report;
    std::string cause = fmt::format("the solution is too rough near x = {:.6g}", worst_place_);
    if (report.reason == StopReason::budget) cause = "the limit on cells or on work is reached";
    if (report.reason == StopReason::round_off)
      cause = "the equations amplify round-off; try a looser tolerance";
    if (report.reason == StopReason::load_errors)
      cause = "the equations amplify the errors of the loads";
    if (report.reason == StopReason::coarse_mesh) cause = "the mesh is too coarse";
    if (report.reason == StopReason::slow_end)
      cause =
          "the solution does not settle as the infinite end is moved further out; it may have no "
          "limit there, or not one that the conditions allow";
    report.status = Status::inaccurate;
    report.message = fmt::format(
        "the error of {} may be {}: {}", system_->unknowns[worst.unknown].name,
        worst.share > tolerance
            ? fmt::format("{:.2g} of its size, where {:.2g} was asked for", worst.share, tolerance)
            : "larger than its estimate",
        cause);
  }

  SystemSolution on_mesh(const Mesh& mesh, SystemSolution answer) {
    const Stopwatch watch;
    const SolveSeconds spent = context_.sources.seconds();
    const CollocationScheme scheme(*system_, options_.mesh_degree);
    Profile profile = moved(answer.profile, scheme.layout,
                            as_mesh(mesh.domain(), {mesh.nodes().begin(), mesh.nodes().end()},
                                    system_->jump_positions()));
    Discretisation discrete(scheme, context_.sources, profile.nodes);
    if (newton(discrete, profile.values, 0.01 * mesh_tolerance_, context_.effort) !=
        Verdict::converged)
      throw Error(
          "the problem has a solution, but this mesh is too coarse to hold it; give a tolerance "
          "in its place");
    // Either mesh may be the finer one at a place.
    const std::vector<double> there = distance(answer.profile, profile, answer.error_scales);
    const std::vector<double> back = distance(profile, answer.profile, answer.error_scales);
    for (std::size_t j = 0; j < there.size(); ++j) answer.errors[j] += std::max(there[j], back[j]);
    answer.comparison = std::exchange(answer.profile, std::move(profile));
    const SolveSeconds before = answer.report.seconds;
    answer.report.seconds = phase_seconds(spent, context_.sources.seconds(), watch.seconds());
    answer.report.seconds.estimate = before.load + before.matrix + before.solve + before.estimate;
    if (const Worst worst = answer.error_scales.worst_of(*system_, answer.errors);
        worst.share <= usable_share) {
      answer.report = {.seconds = answer.report.seconds};
    } else {
      if (answer.report.status == Status::ok) answer.report.reason = StopReason::coarse_mesh;
      fall_short(answer, worst, usable_share);
    }
    return answer;
  }

  std::shared_ptr<const System> system_;
  const SteadyOptions& options_;
  SolveContext context_;
  double mesh_tolerance_;
  double worst_place_ = 0;  ///< Of a solution that fell short.
};

}  // namespace

void check_mesh_size(const System& system, std::size_t n_nodes, unsigned mesh_degree) {
  // A cell has its block of the Jacobian, and its entries of some vectors.
  constexpr std::size_t n_vectors = 12;
  const CellLayout layout = CollocationScheme(system, mesh_degree).layout;
  const std::size_t width = layout.stride + layout.n_states;
  check_memory(static_cast<double>(n_nodes) *
               static_cast<double>(layout.stride * (width + n_vectors)));
}

SystemSolution solve_steady(const std::shared_ptr<const System>& system, const Sources& sources,
                            const SteadyOptions& options) {
  return Steady(system, sources, options).solve();
}

}  // namespace primitiva::internal::typed
