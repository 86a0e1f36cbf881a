#include "solver/linear/fem/discrete.h"
#include "core/doubles.h"

namespace primitiva::internal {

namespace {

Findings write_terms(const Operator& op, const Loads& loads, CellTable& terms, const Noise* noise) {
  const auto method = op.scheme() == Scheme::galerkin ? solve_banded : march;
  return method(op, loads, terms.for_writing(), noise);
}

}  // namespace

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
