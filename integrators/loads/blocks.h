#pragma once

#include <primitiva/load_integrator.h>

#include <functional>

namespace primitiva::internal {

/// Nodes and two moments of this many cells fit in the first-level cache.
inline constexpr std::size_t cells_per_block = 1024;

using BlockWork =
    std::function<void(std::span<const double> nodes, Moments moments, std::span<double> errors)>;

/// Checks the arguments of `LoadIntegrator::integrate` and hands them to `work` block by block.
/// The blocks do not depend on the thread count, so neither does the result.
void for_each_block(std::span<const double> nodes, Moments moments, std::span<double> errors,
                    Interval domain, unsigned threads, const BlockWork& work,
                    std::size_t block_cells = cells_per_block);

}  // namespace primitiva::internal
