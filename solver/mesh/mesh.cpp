#include <fmt/format.h>
#include <primitiva/mesh.h>
#include <primitiva/status.h>

#include "core/arguments.h"
#include "core/intervals.h"
#include "core/memory.h"
#include "integrators/simd/kernels.h"

namespace primitiva {

Mesh::Mesh(std::vector<double> nodes)
    : nodes_(std::make_shared<const std::vector<double>>(std::move(nodes))) {
  if (nodes_->size() < 2) throw Error("a mesh needs at least 2 nodes");
  if (!std::isfinite(domain().width()) || !simd::ascends(*nodes_))
    throw Error("a mesh's nodes must be finite and strictly ascend");
}

Mesh Mesh::uniform(Interval domain, std::size_t n_nodes) {
  internal::check_domain(domain);
  if (std::isinf(domain.width())) throw Error("a mesh needs a finite domain");
  if (n_nodes < 2) throw Error(fmt::format("a mesh needs at least 2 nodes, not {}", n_nodes));
  // The least that a solve needs: the nodes and two moments.
  internal::check_memory(3 * static_cast<double>(n_nodes));
  const auto n_cells = static_cast<double>(n_nodes - 1);
  if (n_nodes > 2 && domain.width() / n_cells < 4 * internal::ulp(domain))
    throw Error(fmt::format("doubles cannot tell {} nodes apart on [{}, {}]", n_nodes, domain.lo,
                            domain.hi));

  std::vector<double> nodes;
  internal::reserve_large(nodes, n_nodes);
  for (std::size_t i = 0; i + 1 < n_nodes; ++i)
    nodes.push_back(domain.lo + domain.width() * (static_cast<double>(i) / n_cells));
  nodes.push_back(domain.hi);
  return Mesh(std::move(nodes));
}

}  // namespace primitiva
