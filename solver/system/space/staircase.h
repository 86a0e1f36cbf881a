#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace primitiva::internal::typed {

/// A linear system of overlapping dense blocks, one for each cell, solved by elimination with
/// scaled partial pivoting. Rows pass from block to block, as many as there are conditions on the
/// left. The blocks are too small for LAPACK to gain on, and loading it takes longer than a solve.
template <class Number>
class Staircase {
public:
  /// A block has `stride` columns of its own, and shares the next `overlap` with the next block.
  Staircase(std::size_t n_blocks, std::size_t stride, std::size_t overlap, std::size_t n_left);

  std::size_t n_blocks() const { return n_blocks_; }
  std::size_t width() const { return stride_ + overlap_; }
  std::size_t n_rows(std::size_t block) const {
    return block + 1 == n_blocks_ ? width() : n_left_ + stride_;
  }

  /// The block, row by row and set to 0. Except in the first, the caller leaves the first `n_left`
  /// rows alone.
  Number* open(std::size_t block);
  /// The same as it was left.
  Number* entries(std::size_t block) const {
    return &entries_[block * (n_left_ + stride_) * width()];
  }
  /// Blocks are eliminated in order. `sizes` says how large each column's unknown may be. Returns
  /// false if the matrix is singular.
  bool eliminate(std::size_t block, std::span<const double> sizes);

  /// Turns a right side into the solution.
  void solve(std::span<Number> values) const;

private:
  void take_over_rows(std::size_t block);
  /// Calls `work` with the block's shape.
  template <class Work>
  auto with_shape(std::size_t block, const Work& work) const;

  std::size_t n_blocks_;
  std::size_t stride_;
  std::size_t overlap_;
  std::size_t n_left_;
  std::unique_ptr<double[]> storage_;
  Number* entries_;
  std::vector<std::uint32_t> orders_;    ///< For each block, its rows in the order of the pivots.
  std::vector<double> scales_;           ///< Of the rows that each block takes over.
  mutable std::vector<Number> scratch_;  ///< A number for each row or column of a block.
};

extern template class Staircase<double>;
extern template class Staircase<std::complex<double>>;

}  // namespace primitiva::internal::typed
