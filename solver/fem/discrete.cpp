#include "solver/fem/discrete.h"
#include "integrators/core/doubles.h"

namespace primitiva::internal {

namespace {

Findings write_terms(const Operator& op, const Loads& loads, CellTable& terms, const Noise* noise) {
  const auto method = op.scheme() == Scheme::galerkin ? solve_banded : march;
  return method(op, loads, terms.for_writing(), noise);
}

}  // namespace

double Noise::in(std::size_t i, const Cell& cell) const {
  const double size = std::max(std::abs(guess.at_node(i)), std::abs(guess.at_node(i + 1)));
  const double terms = std::abs(cell.load) + std::abs(cell.reaction) * size +
                       std::abs(cell.drift * guess.terms()(i, 1));
  return cell.load_gain * load_errors[i] + 2 * epsilon * terms;
}

Solved solve_discrete(const Operator& op, const Loads& loads, const Noise* noise) {
  const unsigned degree = op.element().degree;
  CellTable terms(loads.mesh().n_cells(), degree);
  const Findings findings = write_terms(op, loads, terms, noise);
  return {{loads.mesh(), degree, std::move(terms), findings.last_value}, findings};
}

Solved solve_in_place(const Operator& op, Loads loads, const Noise* noise) {
  const Findings findings = write_terms(op, loads, loads.moments_, noise);
  return {{loads.mesh(), op.element().degree, std::move(loads.moments_), findings.last_value},
          findings};
}

}  // namespace primitiva::internal
