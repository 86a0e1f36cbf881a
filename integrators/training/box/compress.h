#pragma once

#include <vector>

namespace primitiva::internal {

/// Columns of numbers as combinations of a few orthonormal ones.
struct Compressed {
  std::vector<std::vector<double>> basis;  ///< One at least.
  /// For each of those in turn, its factor in each column. So the next axis of a grid becomes the
  /// fastest.
  std::vector<double> factors;
};

/// Gram–Schmidt with pivoting, until what is left adds up to `allowed` in absolute value, or there
/// are `max_rank` columns. `values` holds columns of this `length`.
Compressed compress(std::vector<double> values, std::size_t length, double allowed,
                    std::size_t max_rank);

}  // namespace primitiva::internal
