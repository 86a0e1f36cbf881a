#pragma once

#include <complex>
#include <span>
#include <vector>

namespace primitiva::internal::typed {

/// The Radau IIA method of s stages, which has the order 2s − 1 and damps no wave that it resolves.
/// On a step of length 1, the solution is the polynomial through its start and its stages. Matrices
/// are by rows, and act on the stages' changes from the start.
struct Radau {
  static constexpr unsigned max_stages = 8;

  /// For an even count, whose `slopes` have only complex eigenvalues.
  static const Radau& of(unsigned n_stages);

  std::span<const double> row(const std::vector<double>& matrix, std::size_t i) const {
    return std::span(matrix).subspan(i * n, n);
  }
  /// The factors that give the polynomial's change up to this share of the step.
  std::vector<double> interpolation(double share) const;

  unsigned n = 0;
  std::vector<double> places;    ///< Of the stages; the last is 1.
  std::vector<double> slopes;    ///< To the polynomial's derivative at each stage.
  std::vector<double> to_terms;  ///< To its Legendre terms of the degrees 1 to s.
  std::vector<double> legendre;  ///< P_0 to P_(s−1) at each stage.
  /// To the real and the imaginary part of each eigenvector's share, and back. On those, `slopes`
  /// multiplies by one of the `eigenvalues`.
  std::vector<double> to_modes;
  std::vector<double> from_modes;
  std::vector<std::complex<double>> eigenvalues;
};

/// The value at `at` of each Lagrange polynomial on the places.
void lagrange_weights(std::span<const double> places, double at, double* weights);

}  // namespace primitiva::internal::typed
