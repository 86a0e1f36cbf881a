#include "solver/system/space/staircase.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/memory.h"

namespace primitiva::internal::typed {
namespace {

using Complex = std::complex<double>;

double size_of_entry(double value) { return std::abs(value); }
double size_of_entry(Complex value) { return std::abs(value.real()) + std::abs(value.imag()); }
double inverse_of(double value) { return 1 / value; }
Complex inverse_of(Complex value) {
  const double scale = 1 / size_of_entry(value);
  return std::conj(scale * value) * (scale / std::norm(scale * value));
}
/// Without the standard's care for infinities, which would keep it out of vector registers.
double times(double a, double b) { return a * b; }
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

template <class Number>
struct Shape {
  std::size_t rows;
  std::size_t pivots;
  std::size_t width;
  Number* scratch;
};

/// That of one equation of the second order with a condition at each end. With its loops unrolled,
/// it takes a third of the time.
template <class Number, std::size_t Stride>
struct CommonShape {
  static constexpr std::size_t rows = Stride + 1;
  static constexpr std::size_t pivots = Stride;
  static constexpr std::size_t width = Stride + 2;
  std::array<Number, width> scratch;
};

/// Calls `visit(k)` for each k below the shape's number of pivots.
template <class Number, class Visit>
void for_each_pivot(const Shape<Number>& shape, const Visit& visit) {
  for (std::size_t k = 0; k < shape.pivots; ++k) visit(k);
}

template <class Number, std::size_t Stride, class Visit>
void for_each_pivot(const CommonShape<Number, Stride>& /*shape*/, const Visit& visit) {
  [&]<std::size_t... K>(std::index_sequence<K...>) {
    (visit(std::integral_constant<std::size_t, K>()), ...);
  }
  (std::make_index_sequence<Stride>());
}

template <class AnyShape, class Number>
[[gnu::flatten]] bool factorise(AnyShape& shape, Number* a, std::uint32_t* order,
                                const double* sizes) {
  const std::size_t w = shape.width;
  auto& weights = shape.scratch;
  bool is_regular = true;
  for (std::size_t r = 0; r < shape.rows; ++r) {
    double sum = 0;
    for (std::size_t c = 0; c < w; ++c) sum += size_of_entry(a[r * w + c]) * sizes[c];
    is_regular &= sum > 0;
    weights[r] = 1 / sum;
  }
  std::iota(order, order + shape.rows, 0);
  for_each_pivot(shape, [&](auto k) {
    std::size_t best = k;
    double largest = 0;
    for (std::size_t r = k; r < shape.rows; ++r) {
      const double size = size_of_entry(a[r * w + k]) * std::real(weights[r]);
      best = size > largest ? r : best;
      largest = std::max(largest, size);
    }
    Number* __restrict pivot = a + k * w;
    if (best != k) {
      std::swap_ranges(pivot, pivot + w, a + best * w);
      std::swap(weights[k], weights[best]);
      std::swap(order[k], order[best]);
    }
    const Number inverse = pivot[k] = inverse_of(pivot[k]);
    is_regular &= std::isfinite(size_of_entry(inverse));
    for (std::size_t r = k + 1; r < shape.rows; ++r) {
      Number* __restrict row = a + r * w;
      if (row[k] == 0.0) continue;
      const Number factor = row[k] = times(row[k], inverse);
      for (std::size_t c = k + 1; c < shape.width; ++c) row[c] -= times(factor, pivot[c]);
    }
  });
  return is_regular;
}

template <class AnyShape, class Number>
[[gnu::flatten]] void forward(AnyShape& shape, const Number* a, const std::uint32_t* order,
                              Number* b) {
  auto& own = shape.scratch;
  for (std::size_t r = 0; r < shape.rows; ++r) own[r] = b[order[r]];
  for_each_pivot(shape, [&](auto k) {
    const Number known = b[k] = own[k];
    for (std::size_t r = k + 1; r < shape.rows; ++r) own[r] -= times(a[r * shape.width + k], known);
  });
  for (std::size_t r = shape.pivots; r < shape.rows; ++r) b[r] = own[r];
}

template <class AnyShape, class Number>
[[gnu::flatten]] void backward(const AnyShape& shape, const Number* __restrict a,
                               Number* __restrict b) {
  for_each_pivot(shape, [&](auto step) {
    const std::size_t k = shape.pivots - 1 - step;
    const Number* row = a + k * shape.width;
    // Only the last product waits for the row before.
    Number sum = b[k];
    for (std::size_t c = shape.width - 1; c > k; --c) sum -= times(row[c], b[c]);
    b[k] = times(sum, row[k]);
  });
}

}  // namespace

template <class Number>
Staircase<Number>::Staircase(std::size_t n_blocks, std::size_t stride, std::size_t overlap,
                             std::size_t n_left)
    : n_blocks_(n_blocks),
      stride_(stride),
      overlap_(overlap),
      n_left_(n_left),
      storage_(make_array((n_blocks * (n_left + stride) + overlap) * width() *
                          (std::is_same_v<Number, double> ? 1 : 2))),
      entries_(reinterpret_cast<Number*>(storage_.get())),
      orders_(n_blocks * (n_left + stride) + overlap),
      scales_(n_blocks * n_left, 1),
      scratch_(width()) {}

template <class Number>
template <class Work>
auto Staircase<Number>::with_shape(std::size_t block, const Work& work) const {
  const bool is_last = block + 1 == n_blocks_;
  if (!is_last && overlap_ == 2 && n_left_ == 1) {
    if (stride_ == 8) return work(CommonShape<Number, 8>{});
    if (stride_ == 10) return work(CommonShape<Number, 10>{});
    if constexpr (std::is_same_v<Number, double>)
      if (stride_ == 12) return work(CommonShape<Number, 12>{});
  }
  return work(Shape<Number>{n_rows(block), is_last ? width() : stride_, width(), scratch_.data()});
}

template <class Number>
Number* Staircase<Number>::open(std::size_t block) {
  std::fill_n(entries(block), n_rows(block) * width(), 0.0);
  return entries(block);
}

template <class Number>
void Staircase<Number>::take_over_rows(std::size_t block) {
  for (std::size_t r = 0; r < n_left_; ++r) {
    const Number* left_over = entries(block - 1) + (stride_ + r) * width() + stride_;
    double largest = 0;
    for (std::size_t c = 0; c < overlap_; ++c)
      largest = std::max(largest, size_of_entry(left_over[c]));
    // Unscaled, a row could overflow on its way through many blocks.
    const double scale = scales_[block * n_left_ + r] = std::isnormal(largest) ? 1 / largest : 1;
    for (std::size_t c = 0; c < overlap_; ++c)
      entries(block)[r * width() + c] = scale * left_over[c];
  }
}

template <class Number>
bool Staircase<Number>::eliminate(std::size_t block, std::span<const double> sizes) {
  if (block > 0) take_over_rows(block);
  return with_shape(block, [&](auto shape) {
    return factorise(shape, entries(block), &orders_[block * (n_left_ + stride_)], sizes.data());
  });
}

template <class Number>
void Staircase<Number>::solve(std::span<Number> values) const {
  for (std::size_t block = 0; block < n_blocks_; ++block) {
    Number* b = &values[block * stride_];
    for (std::size_t r = 0; r < n_left_; ++r) b[r] *= scales_[block * n_left_ + r];
    with_shape(block, [&](auto shape) {
      forward(shape, entries(block), &orders_[block * (n_left_ + stride_)], b);
    });
  }
  for (std::size_t block = n_blocks_; block-- > 0;)
    with_shape(block,
               [&](auto shape) { backward(shape, entries(block), &values[block * stride_]); });
}

template class Staircase<double>;
template class Staircase<Complex>;

}  // namespace primitiva::internal::typed
