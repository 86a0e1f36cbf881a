#include "integrators/loads/blocks.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "integrators/core/simd/kernels.h"
#include "integrators/core/threads.h"

namespace primitiva::internal {

void for_each_block(std::span<const double> nodes, Moments moments, std::span<double> errors,
                    Interval domain, unsigned threads, const BlockWork& work) {
  const std::size_t n_cells = moments.n_cells();
  if (nodes.size() != n_cells + 1 || (!errors.empty() && errors.size() != n_cells))
    throw Error(fmt::format("{} nodes do not match moments for {} cells and {} errors",
                            nodes.size(), n_cells, errors.size()));

  parallel_for((n_cells + cells_per_block - 1) / cells_per_block, threads, [&](std::size_t block) {
    const std::size_t first = block * cells_per_block;
    const std::size_t count = std::min(cells_per_block, n_cells - first);
    const auto part = nodes.subspan(first, count + 1);
    if (!simd::ascends(part)) throw Error("the nodes must be numbers that strictly ascend");
    for (const double node : {part.front(), part.back()})
      if (!std::isfinite(node) || !domain.contains(node))
        throw Error(fmt::format("the node {} is outside the integrator's domain [{}, {}]", node,
                                domain.lo, domain.hi));
    work(part, moments.cells(first, count), errors.empty() ? errors : errors.subspan(first, count));
  });
}

}  // namespace primitiva::internal
