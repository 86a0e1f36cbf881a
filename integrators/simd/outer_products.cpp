#include "integrators/simd/outer_products.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "integrators/simd/outer_products.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace primitiva::simd::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, OuterProducts::padding>;

/// The first `N` by `M` sums, which stay in registers.
template <std::size_t N, std::size_t M>
HWY_INLINE void add_tile(const double* a, std::size_t n, const double* b, std::size_t m,
                         std::size_t n_rows, const std::uint32_t* slots, double* loads,
                         hn::Vec<Tag>& totals) {
  const Tag tag;
  constexpr std::size_t lanes = hn::MaxLanes(tag);
  constexpr std::size_t n_vectors = (M + lanes - 1) / lanes;
  hn::Vec<decltype(tag)> sums[N][n_vectors];
  for (std::size_t i = 0; i < N; ++i)
    for (std::size_t v = 0; v < n_vectors; ++v)
      sums[i][v] = hn::Mul(hn::Set(tag, a[i]), hn::LoadU(tag, b + v * lanes));
  for (std::size_t r = 1; r < n_rows; ++r)
    for (std::size_t i = 0; i < N; ++i)
      for (std::size_t v = 0; v < n_vectors; ++v)
        sums[i][v] =
            hn::MulAdd(hn::Set(tag, a[r * n + i]),
                       hn::LoadU(tag, b + r * OuterProducts::padded(m) + v * lanes), sums[i][v]);
  std::array<std::array<double, n_vectors * lanes>, N> values;
  hn::Vec<Tag> total = sums[0][0];
  for (std::size_t i = 0; i < N; ++i)
    for (std::size_t v = 0; v < n_vectors; ++v) {
      hn::StoreU(sums[i][v], tag, &values[i][v * lanes]);
      if (i + v > 0) total = hn::Add(total, sums[i][v]);
    }
  totals = hn::Add(totals, total);
  for (std::size_t j = 0; j < M; ++j)
    for (std::size_t i = 0; i < N; ++i) loads[slots[j * n + i]] += values[i][j];
}

/// `N` and `M` are n and m, or 0 for any.
template <std::size_t N, std::size_t M>
std::size_t add_cells(const OuterProducts products, std::span<const ItemPair> cells,
                      const std::uint32_t* slots, double* loads, double& total) {
  constexpr std::size_t width = OuterProducts::padding;
  const std::size_t n = N > 0 ? N : products.n;
  const std::size_t m = N > 0 ? M : products.m;
  const std::size_t n_rows = products.n_rows;
  std::size_t count = 0;
  hn::Vec<Tag> totals = hn::Zero(Tag());
  for (std::size_t c = 0; c < cells.size(); ++c, slots += n * m) {
    const std::size_t place_a = products.a.places[cells[c].a];
    const std::size_t place_b = products.b.places[cells[c].b];
    if (place_a == Blocks::none || place_b == Blocks::none) continue;
    ++count;
    const double* a = products.a.values + place_a * n_rows * n;
    const double* b = products.b.values + place_b * n_rows * OuterProducts::padded(m);
    if constexpr (N > 0) {
      add_tile<N, M>(a, n, b, m, n_rows, slots, loads, totals);
    } else {
      for (std::size_t i = 0; i < n; ++i) {
        std::size_t j = 0;
        for (; j + width <= m; j += width)
          add_tile<1, width>(a + i, n, b + j, m, n_rows, slots + j * n + i, loads, totals);
        for (; j < m; ++j) {
          double sum = 0;
          for (std::size_t r = 0; r < n_rows; ++r)
            sum += a[r * n + i] * b[r * OuterProducts::padded(m) + j];
          loads[slots[j * n + i]] += sum;
          total += sum;
        }
      }
    }
  }
  total += hn::GetLane(hn::SumOfLanes(Tag(), totals));
  return count;
}

std::size_t add_any(const OuterProducts& products, std::span<const ItemPair> cells,
                    const std::uint32_t* slots, double* loads, double& total) {
  constexpr std::array flat{add_cells<0, 0>, add_cells<1, 1>, add_cells<2, 2>, add_cells<3, 3>,
                            add_cells<4, 4>};
  constexpr std::array solid{add_cells<0, 0>, add_cells<1, 1>, add_cells<2, 4>, add_cells<3, 9>,
                             add_cells<0, 0>};
  return (products.m == products.n ? flat : solid)[products.n < flat.size() ? products.n : 0](
      products, cells, slots, loads, total);
}

}  // namespace
}  // namespace primitiva::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace primitiva::simd {

HWY_EXPORT(add_any);

std::size_t add_outer_products(const OuterProducts& products, std::span<const ItemPair> cells,
                               const std::uint32_t* slots, double* loads, double& total) {
  return HWY_DYNAMIC_DISPATCH(add_any)(products, cells, slots, loads, total);
}

}  // namespace primitiva::simd
#endif
