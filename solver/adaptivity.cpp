#include "solver/adaptivity.h"

#include <fmt/core.h>
#include <primitiva/solve.h>

#include "integrators/numerics.h"
#include "solver/discrete.h"
#include "solver/first_mesh.h"
#include "solver/refinement.h"
#include "solver/well_posed.h"

namespace primitiva::internal {
namespace {

constexpr int max_rounds = 60;
/// The error of the higher degree is taken to be under a fifth of that of the lower.
constexpr double safety = 1.25;
/// Cells whose indicator is below this share of the largest wait: theirs may only be its echo.
constexpr double echo_share = 1e-4;

/// Solutions of two degrees on one mesh.
struct Round {
  Field low;
  Field high;
  std::vector<double> load_errors;
  std::vector<double> indicators;
  double size = 0;        ///< max|u|.
  double mesh_error = 0;  ///< Of `low`.
  double noise = 0;       ///< From the loads and from round-off.
  double sensitivity = 0;
  bool is_settled = true;  ///< The two degrees agree on how near resonance is.

  double error() const { return std::isnan(mesh_error + noise) ? infinity : mesh_error + noise; }
  double largest_indicator() const { return std::ranges::max(indicators); }
};

class Adapter {
public:
  Adapter(const Equation& equation, const LoadIntegrator& source, unsigned low)
      : equation_(equation), source_(source), low_(low) {}

  const SolveSeconds& seconds() const { return seconds_; }

  Round solve(const Mesh& mesh) {
    const unsigned high = low_ + 2;
    Round round{Field(mesh, low_, equation_.load_degree(low_)),
                Field(mesh, high, equation_.load_degree(high)),
                std::vector<double>(mesh.n_cells())};
    const Stopwatch watch;
    source_.integrate(mesh.nodes(), round.high.terms(), round.load_errors);
    for (unsigned k = 0; k <= round.low.terms().degree(); ++k)
      std::copy_n(&round.high.terms()(0, k), mesh.n_cells(), &round.low.terms()(0, k));
    seconds_.load += watch.seconds();

    const Outcome rough = solve_field(round.low, nullptr);
    const Noise noise{round.load_errors, round.low};
    const Outcome fine = solve_field(round.high, &noise);
    round.indicators = indicators(round.high, low_);
    round.size = round.high.largest();
    round.mesh_error =
        safety * max_or_nan(difference(round.low, round.high), round.largest_indicator());
    round.noise = fine.noise + 4 * epsilon * round.size;
    round.sensitivity = fine.sensitivity;
    round.is_settled = is_settled(rough.sensitivity, fine.sensitivity);
    return round;
  }

  /// The next mesh; the same one if refining cannot help.
  std::vector<double> next_nodes(const Round& round, double allowed) {
    const std::size_t n_cells = round.high.n_cells();
    const auto bisect_all = [&] {
      return refine(round.high, std::vector(n_cells, 2.0), 1, low_ + 1);
    };
    if (!std::isfinite(round.mesh_error)) return bisect_all();

    // Where noise takes up the allowance, the mesh is only refined down to the noise.
    const double goal =
        std::max({allowed - round.noise, 0.5 * round.noise, 32 * epsilon * round.size});
    const bool noise_can_wait = round.mesh_error > 0.5 * round.noise && round.mesh_error > goal;
    if (round.noise > 0.5 * allowed && !noise_can_wait && round.noise < 0.6 * last_noise_) {
      last_noise_ = round.noise;
      const double mean = std::reduce(round.load_errors.begin(), round.load_errors.end()) /
                          static_cast<double>(n_cells);
      if (mean > 0)
        return refine(round.high, round.load_errors, 0.5 * mean, 2 * Moments::max_degree);
    }
    if (round.mesh_error <= goal) {
      if (!round.is_settled) return bisect_all();
      const auto nodes = round.high.mesh().nodes();
      return {nodes.begin(), nodes.end()};
    }

    // Errors may add up from cell to cell, so each one's share shrinks with what the sum is over
    // it.
    const double largest = round.largest_indicator();
    if (largest < 4 * epsilon * round.size || largest < 1e-6 * round.mesh_error)
      return bisect_all();
    const double target = 0.5 * goal * largest / round.mesh_error;
    return refine(round.high, round.indicators,
                  std::max({target, echo_share * largest, 2 * epsilon * round.size}), low_ + 1);
  }

private:
  Outcome solve_field(Field& field, const Noise* noise) {
    const Stopwatch watch;
    const Outcome outcome = (equation_.is_first_order() ? march : sweep)(equation_, field, noise);
    seconds_.matrix += outcome.matrix_seconds;
    seconds_.solve += watch.seconds() - outcome.matrix_seconds;
    return outcome;
  }

  const Equation& equation_;
  const LoadIntegrator& source_;
  unsigned low_;
  SolveSeconds seconds_;
  double last_noise_ = infinity;  ///< When the mesh was last refined for the loads' sake.
};

std::string describe_stall(const Round& round) {
  if (round.noise >= round.mesh_error) {
    const double loads = std::reduce(round.load_errors.begin(), round.load_errors.end());
    return fmt::format(
        "the error of the source's integrals ({:.2g} in all) and round-off are "
        "amplified to that, and no mesh can help; try a looser tolerance",
        loads);
  }
  const auto worst = std::ranges::max_element(round.indicators) - round.indicators.begin();
  return fmt::format(
      "u is too rough near x = {:.9g} for the narrowest cells that doubles allow; try "
      "a looser tolerance, or shift x so that this point is 0",
      round.high.cell(static_cast<std::size_t>(worst)).lo);
}

}  // namespace

Adapted adapt(const Equation& equation, const LoadIntegrator& source, const Allowance& allowance,
              std::optional<unsigned> degree, std::size_t max_unknowns) {
  const unsigned kept = degree.value_or(max_element_degree);
  const std::size_t max_cells = max_unknowns / kept;
  const std::string over_budget = fmt::format(
      "it would take more than the budget of {} unknowns; try a looser tolerance{}", max_unknowns,
      kept < max_element_degree ? " or a higher degree" : " or a shorter domain");
  Adapter adapter(equation, source, degree.value_or(max_element_degree - 2));
  FirstMesh first = first_mesh(equation, source.landmarks(equation.domain()), max_cells);
  Round round = adapter.solve(Mesh(std::move(first.nodes)));

  std::string obstacle = first.is_complete ? "" : over_budget;
  for (int count = 1; obstacle.empty(); ++count) {
    check_resonance(round.sensitivity, std::isfinite(round.size));
    const double allowed = allowance(round.high);
    if (round.error() <= allowed && round.is_settled) break;
    std::vector<double> nodes = adapter.next_nodes(round, allowed);
    if (nodes.size() == round.high.n_cells() + 1 || count == max_rounds)
      obstacle = describe_stall(round);
    else if (nodes.size() > max_cells + 1)
      obstacle = over_budget;
    else
      round = adapter.solve(Mesh(std::move(nodes)));
  }
  const double error = first.is_complete && round.is_settled ? round.error() : infinity;
  check_singular_ends(equation, round.high, error);
  return {degree ? round.low : round.high, error, obstacle, adapter.seconds()};
}

}  // namespace primitiva::internal
