#include "solver/nonlinear/space/staircase.h"

#include <algorithm>
#include <cmath>

#include "integrators/core/memory.h"

namespace primitiva::internal::typed {

Staircase::Staircase(std::size_t n_blocks, std::size_t stride, std::size_t overlap,
                     std::size_t n_left)
    : n_blocks_(n_blocks),
      stride_(stride),
      overlap_(overlap),
      n_left_(n_left),
      entries_(make_array((n_blocks * (n_left + stride) + overlap) * width())),
      pivots_(n_blocks * stride + overlap),
      scales_(n_blocks * n_left, 1),
      weights_(width()) {}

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
  double* a = entries(block);
  const std::size_t w = width();
  const std::size_t rows = n_rows(block);
  for (std::size_t r = 0; r < rows; ++r) {
    double sum = 0;
    for (std::size_t c = 0; c < w; ++c) sum += std::abs(a[r * w + c]) * sizes[c];
    if (!(sum > 0)) return false;
    weights_[r] = 1 / sum;
  }
  for (std::size_t k = 0; k < n_pivots(block); ++k) {
    std::size_t best = k;
    double largest = 0;
    for (std::size_t r = k; r < rows; ++r)
      if (const double size = std::abs(a[r * w + k]) * weights_[r]; size > largest) {
        largest = size;
        best = r;
      }
    pivots_[block * stride_ + k] = static_cast<std::uint32_t>(best);
    double* pivot = a + k * w;
    if (best != k) {
      std::swap_ranges(pivot, pivot + w, a + best * w);
      std::swap(weights_[k], weights_[best]);
    }
    pivot[k] = 1 / pivot[k];
    if (!std::isfinite(pivot[k])) return false;
    for (double* row = pivot + w; row != a + rows * w; row += w) {
      if (row[k] == 0) continue;
      const double factor = row[k] *= pivot[k];
      for (std::size_t c = k + 1; c < w; ++c) row[c] -= factor * pivot[c];
    }
  }
  return true;
}

void Staircase::solve(std::span<double> values) const {
  const std::size_t w = width();
  for (std::size_t block = 0; block < n_blocks_; ++block) {
    double* b = &values[block * stride_];
    const double* a = entries(block);
    const std::size_t rows = n_rows(block);
    const std::size_t pivots = n_pivots(block);
    for (std::size_t r = 0; r < n_left_; ++r) b[r] *= scales_[block * n_left_ + r];
    for (std::size_t k = 0; k < pivots; ++k) std::swap(b[k], b[pivots_[block * stride_ + k]]);
    for (std::size_t k = 0; k < pivots; ++k)
      for (std::size_t r = k + 1; r < rows; ++r) b[r] -= a[r * w + k] * b[k];
  }
  for (std::size_t block = n_blocks_; block-- > 0;) {
    double* b = &values[block * stride_];
    for (std::size_t k = n_pivots(block); k-- > 0;) {
      const double* row = entries(block) + k * w;
      // Only the last product waits for the row before.
      double sum = b[k];
      for (std::size_t c = w; --c > k;) sum -= row[c] * b[c];
      b[k] = sum * row[k];
    }
  }
}

}  // namespace primitiva::internal::typed
