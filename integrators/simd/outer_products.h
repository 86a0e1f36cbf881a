#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace primitiva::simd {

/// Blocks of numbers, of which some items have none.
struct Blocks {
  static constexpr std::uint32_t none = UINT32_MAX;

  const std::uint32_t* places;  ///< Of each item's block.
  const double* values;
};

/// Each cell adds Σ_r a[r, i] b[r, j] to the load in its slot j · n + i, for i < n and j < m.
struct OuterProducts {
  /// Each row of b is padded with zeros to a multiple of this.
  static constexpr std::size_t padding = 4;

  std::size_t n;
  std::size_t m;
  std::size_t n_rows;
  Blocks a;
  Blocks b;

  static constexpr std::size_t padded(std::size_t count) {
    return (count + padding - 1) / padding * padding;
  }
};

/// A cell's items in the two kinds of block.
struct ItemPair {
  std::uint32_t a = 0;
  std::uint32_t b = 0;
};

/// Returns how many of the cells have both of their blocks. `total` gains all that the loads do.
std::size_t add_outer_products(const OuterProducts& products, std::span<const ItemPair> cells,
                               const std::uint32_t* slots, double* loads, double& total);

}  // namespace primitiva::simd
