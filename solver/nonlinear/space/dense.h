#pragma once

#include <complex>
#include <optional>
#include <vector>

namespace primitiva::internal::typed {

/// A small matrix.
struct Dense {
  Dense(std::size_t rows, std::size_t columns)
      : n_rows(rows), n_columns(columns), entries(rows * columns) {}

  double& operator()(std::size_t row, std::size_t column) { return entries[row + column * n_rows]; }

  std::size_t n_rows;
  std::size_t n_columns;
  std::vector<double> entries;
};

/// a⁻¹ b, unless that is not finite.
std::optional<Dense> quotient(Dense a, Dense b);
/// The shortest x that brings a x as near to the column b as it can be.
std::vector<double> least_squares(Dense a, Dense b);
/// Empty if all are known to be smaller than `least`.
std::vector<std::complex<double>> eigenvalues(Dense a, double least);

}  // namespace primitiva::internal::typed
