#include "integrators/loads/blocks.h"

#include <fmt/format.h>
#include <primitiva/interruption.h>
#include <primitiva/status.h>

#include "core/intervals.h"
#include "core/threads.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// An end node may lie this share of its cell outside the domain, if rounding explains that.
constexpr double max_overshoot = 1e-4;

}  // namespace

void for_each_block(std::span<const double> nodes, Moments moments, std::span<double> errors,
                    Interval domain, unsigned threads, const BlockWork& work,
                    std::size_t block_cells) {
  const std::size_t n_cells = moments.n_cells();
  if (nodes.size() != n_cells + 1 || (!errors.empty() && errors.size() != n_cells))
    throw Error(fmt::format("{} nodes do not match moments for {} cells and {} errors",
                            nodes.size(), n_cells, errors.size()));

  parallel_for((n_cells + block_cells - 1) / block_cells, threads, [&](std::size_t block) {
    InterruptionScope::poll();
    const std::size_t first = block * block_cells;
    const std::size_t count = std::min(block_cells, n_cells - first);
    auto part = nodes.subspan(first, count + 1);
    if (!simd::ascends(part)) throw Error("the nodes must be numbers that strictly ascend");
    std::vector<double> moved;
    for (const std::size_t end : {std::size_t{0}, count}) {
      const double node = part[end];
      if (std::isfinite(node) && domain.contains(node)) continue;
      // A mesh generator that adds up its steps ends a little beyond the domain.
      const double inside = std::clamp(node, domain.lo, domain.hi);
      const double neighbour = part[end == 0 ? 1 : count - 1];
      if (!(std::abs(node - inside) <=
            static_cast<double>(n_cells + 2) * ulp(Interval{nodes.front(), nodes.back()})) ||
          !(std::abs(node - inside) <= max_overshoot * std::abs(node - neighbour)))
        throw Error(fmt::format("the node {} is outside the integrator's domain [{}, {}]", node,
                                domain.lo, domain.hi));
      if (moved.empty()) moved.assign(part.begin(), part.end());
      moved[end] = inside;
      part = moved;
    }
    work(part, moments.cells(first, count), errors.empty() ? errors : errors.subspan(first, count));
  });
}

}  // namespace primitiva::internal

primitiva::Moments::Moments(std::span<double> storage, unsigned degree)
    : data_(storage.data()),
      n_cells_(storage.size() / (std::size_t{degree} + 1)),
      stride_(n_cells_),
      degree_(degree) {
  if (degree > max_degree)
    throw Error(fmt::format("moments go up to degree {}, not {}", max_degree, degree));
  if (n_cells_ * (degree + 1) != storage.size())
    throw Error("the storage of moments must hold degree + 1 values for each cell");
}
