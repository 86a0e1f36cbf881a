#include "solver/system/space/staircase.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/memory.h"

namespace primitiva::internal::typed {
namespace {

struct Shape {
  std::size_t rows;
  std::size_t pivots;
  std::size_t width;
  double* scratch;
};

/// That of one equation of the second order with a condition at each end. With its loops unrolled,
/// it takes a third of the time.
template <std::size_t Stride>
struct CommonShape {
  static constexpr std::size_t rows = Stride + 1;
  static constexpr std::size_t pivots = Stride;
  static constexpr std::size_t width = Stride + 2;
  std::array<double, width> scratch;
};

/// Calls `visit(k)` for each k below the shape's number of pivots.
template <class Visit>
void for_each_pivot(const Shape& shape, const Visit& visit) {
  for (std::size_t k = 0; k < shape.pivots; ++k) visit(k);
}

template <std::size_t Stride, class Visit>
void for_each_pivot(const CommonShape<Stride>& /*shape*/, const Visit& visit) {
  [&]<std::size_t... K>(std::index_sequence<K...>) {
    (visit(std::integral_constant<std::size_t, K>()), ...);
  }
  (std::make_index_sequence<Stride>());
}

template <class AnyShape>
[[gnu::flatten]] bool factorise(AnyShape& shape, double* a, std::uint32_t* order,
                                const double* sizes) {
  const std::size_t w = shape.width;
  auto& weights = shape.scratch;
  bool is_regular = true;
  for (std::size_t r = 0; r < shape.rows; ++r) {
    double sum = 0;
    for (std::size_t c = 0; c < w; ++c) sum += std::abs(a[r * w + c]) * sizes[c];
    is_regular &= sum > 0;
    weights[r] = 1 / sum;
  }
  std::iota(order, order + shape.rows, 0);
  for_each_pivot(shape, [&](auto k) {
    std::size_t best = k;
    double largest = 0;
    for (std::size_t r = k; r < shape.rows; ++r) {
      const double size = std::abs(a[r * w + k]) * weights[r];
      best = size > largest ? r : best;
      largest = std::max(largest, size);
    }
    double* __restrict pivot = a + k * w;
    if (best != k) {
      std::swap_ranges(pivot, pivot + w, a + best * w);
      std::swap(weights[k], weights[best]);
      std::swap(order[k], order[best]);
    }
    const double inverse = pivot[k] = 1 / pivot[k];
    is_regular &= std::isfinite(inverse);
    for (std::size_t r = k + 1; r < shape.rows; ++r) {
      double* __restrict row = a + r * w;
      if (row[k] == 0) continue;
      const double factor = row[k] *= inverse;
      for (std::size_t c = k + 1; c < shape.width; ++c) row[c] -= factor * pivot[c];
    }
  });
  return is_regular;
}

template <class AnyShape>
[[gnu::flatten]] void forward(AnyShape& shape, const double* a, const std::uint32_t* order,
                              double* b) {
  auto& own = shape.scratch;
  for (std::size_t r = 0; r < shape.rows; ++r) own[r] = b[order[r]];
  for_each_pivot(shape, [&](auto k) {
    const double known = b[k] = own[k];
    for (std::size_t r = k + 1; r < shape.rows; ++r) own[r] -= a[r * shape.width + k] * known;
  });
  for (std::size_t r = shape.pivots; r < shape.rows; ++r) b[r] = own[r];
}

template <class AnyShape>
[[gnu::flatten]] void backward(const AnyShape& shape, const double* __restrict a,
                               double* __restrict b) {
  for_each_pivot(shape, [&](auto step) {
    const std::size_t k = shape.pivots - 1 - step;
    const double* row = a + k * shape.width;
    // Only the last product waits for the row before.
    double sum = b[k];
    for (std::size_t c = shape.width - 1; c > k; --c) sum -= row[c] * b[c];
    b[k] = sum * row[k];
  });
}

}  // namespace

Staircase::Staircase(std::size_t n_blocks, std::size_t stride, std::size_t overlap,
                     std::size_t n_left)
    : n_blocks_(n_blocks),
      stride_(stride),
      overlap_(overlap),
      n_left_(n_left),
      entries_(make_array((n_blocks * (n_left + stride) + overlap) * width())),
      orders_(n_blocks * (n_left + stride) + overlap),
      scales_(n_blocks * n_left, 1),
      scratch_(width()) {}

template <class Work>
auto Staircase::with_shape(std::size_t block, const Work& work) const {
  const bool is_last = block + 1 == n_blocks_;
  if (!is_last && overlap_ == 2 && n_left_ == 1) {
    if (stride_ == 8) return work(CommonShape<8>{});
    if (stride_ == 10) return work(CommonShape<10>{});
    if (stride_ == 12) return work(CommonShape<12>{});
  }
  return work(Shape{n_rows(block), is_last ? width() : stride_, width(), scratch_.data()});
}

double* Staircase::open(std::size_t block) {
  std::fill_n(entries(block), n_rows(block) * width(), 0.0);
  return entries(block);
}

void Staircase::take_over_rows(std::size_t block) {
  for (std::size_t r = 0; r < n_left_; ++r) {
    const double* left_over = entries(block - 1) + (stride_ + r) * width() + stride_;
    double largest = 0;
    for (std::size_t c = 0; c < overlap_; ++c) largest = std::max(largest, std::abs(left_over[c]));
    // Unscaled, a row could overflow on its way through many blocks.
    const double scale = scales_[block * n_left_ + r] = std::isnormal(largest) ? 1 / largest : 1;
    for (std::size_t c = 0; c < overlap_; ++c)
      entries(block)[r * width() + c] = scale * left_over[c];
  }
}

bool Staircase::eliminate(std::size_t block, std::span<const double> sizes) {
  if (block > 0) take_over_rows(block);
  return with_shape(block, [&](auto shape) {
    return factorise(shape, entries(block), &orders_[block * (n_left_ + stride_)], sizes.data());
  });
}

void Staircase::solve(std::span<double> values) const {
  for (std::size_t block = 0; block < n_blocks_; ++block) {
    double* b = &values[block * stride_];
    for (std::size_t r = 0; r < n_left_; ++r) b[r] *= scales_[block * n_left_ + r];
    with_shape(block, [&](auto shape) {
      forward(shape, entries(block), &orders_[block * (n_left_ + stride_)], b);
    });
  }
  for (std::size_t block = n_blocks_; block-- > 0;)
    with_shape(block,
               [&](auto shape) { backward(shape, entries(block), &values[block * stride_]); });
}

}  // namespace primitiva::internal::typed
