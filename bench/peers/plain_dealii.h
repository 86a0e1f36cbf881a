#pragma once

#include <primitiva/load_integrator.h>
#include <primitiva/mesh.h>
#include <primitiva/problem.h>

#include <functional>

/// What a deal.II user would write: `DoFHandler`, `FEValues`, a sparse matrix and UMFPACK. The
/// tests hold the solver equal to it, and the benchmarks time it.
namespace primitiva::peers {

struct PlainOptions {
  unsigned degree = 1;
  unsigned load_points = 0;               ///< In each cell; 0 means the degree + 1.
  const LoadIntegrator* loads = nullptr;  ///< If set, the adapter fills the right-hand side.
};

/// u at the nodes, by plain Galerkin. α is constant or the problem conservative; f is `source`.
std::vector<double> solve_plainly(const Problem& problem,
                                  const std::function<double(double)>& source, const Mesh& mesh,
                                  const PlainOptions& options = {});

/// Sets up linear elements on the mesh, and returns a call of `create_right_hand_side` on them.
std::function<void()> plain_loads(const std::function<double(double)>& source, const Mesh& mesh);

}  // namespace primitiva::peers
