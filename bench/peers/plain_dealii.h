#pragma once

#include <primitiva/load_integrator.h>
#include <primitiva/mesh.h>
#include <primitiva/problem.h>

#include <functional>
#include <memory>

/// What a deal.II user would write: `DoFHandler`, `FEValues`, a sparse matrix and UMFPACK. The
/// tests hold the solver equal to it, and the benchmarks time it.
namespace primitiva::peers {

struct Space;

struct PlainOptions {
  unsigned degree = 1;
  unsigned load_points = 0;               ///< In each cell; 0 means the degree + 1.
  const LoadIntegrator* loads = nullptr;  ///< If set, the adapter fills the right-hand side.
};

/// u at the nodes, by plain Galerkin. α is constant or the problem conservative; f is `source`.
std::vector<double> solve_plainly(const Problem& problem,
                                  const std::function<double(double)>& source, const Mesh& mesh,
                                  const PlainOptions& options = {});

/// Linear elements on a mesh, and a right-hand side to fill.
class PlainVector {
public:
  explicit PlainVector(const Mesh& mesh);

  /// By `VectorTools::create_right_hand_side`, with two Gauss points.
  void fill(const std::function<double(double)>& source) const;
  /// By the adapter.
  void fill(const LoadIntegrator& loads) const;
  double at_node(std::size_t i) const;

private:
  std::shared_ptr<Space> space_;
};

}  // namespace primitiva::peers
