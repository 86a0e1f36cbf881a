#pragma once

#include <primitiva/mesh.h>
#include "solver/field/cell_table.h"

namespace primitiva::internal {

struct Noise;
struct Solved;
class Operator;

/// The right-hand side of a problem on one mesh: the moments M(i, k) = ∫ f P_k dx of each cell i.
class Loads {
public:
  /// `errors` is as for `LoadIntegrator::integrate`.
  Loads(Mesh mesh, const LoadIntegrator& source, unsigned degree, std::span<double> errors = {})
      : mesh_(std::move(mesh)), moments_(mesh_.n_cells(), degree) {
    source.integrate(mesh_.nodes(), moments_.for_writing(), errors);
  }

  const Mesh& mesh() const { return mesh_; }
  const CellTable& moments() const { return moments_; }

private:
  friend Solved solve_in_place(const Operator& op, Loads loads, const Noise* noise);

  Mesh mesh_;
  CellTable moments_;
};

}  // namespace primitiva::internal
