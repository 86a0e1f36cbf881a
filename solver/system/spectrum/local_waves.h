#pragma once

#include "problems/equations/pencil.h"
#include "solver/system/space/dense.h"

namespace primitiva::internal::typed {

using Complex = std::complex<double>;

/// The four factors of a term at some points. Those that are 0 throughout are empty.
struct TermSamples {
  TermSamples(const Pencil::Term& term, std::span<const double> x);

  Complex a(std::size_t p) const { return {at(0, p), at(1, p)}; }
  Complex b(std::size_t p) const { return {at(2, p), at(3, p)}; }
  double at(std::size_t factor, std::size_t p) const {
    return factors.at(factor).empty() ? 0 : factors.at(factor)[p];
  }

  std::array<std::vector<double>, 4> factors;
};

/// The equations as typed, with their factors frozen at each of some points, where solutions go as
/// exp(κ x). The pencil must outlive it.
class LocalWaves {
public:
  LocalWaves(const Pencil& pencil, std::span<const double> x);

  /// The κ that are not 0, by rising real part. Empty where the factors are not finite.
  std::vector<Complex> rates(std::size_t point, Complex eigenvalue) const;
  /// How fast a solution must change, whatever the conditions: it oscillates, or all grow one way.
  double least_rate(std::size_t point, Complex eigenvalue) const;
  /// Half the difference between the rates that an end admits and those that it rules out. It is 0
  /// where waves pass, and infinite where the factors are not finite.
  double decay(std::size_t point, Complex eigenvalue) const;
  /// The finite eigenvalues that go with the wave exp(i k x).
  std::vector<Complex> eigenvalues_of(std::size_t point, double k) const;

private:
  const Pencil& pencil_;
  std::vector<std::vector<TermSamples>> samples_;  ///< By row, and then by term.
  std::vector<Eigen::Index> first_states_;         ///< Of each function, and then their count.
};

}  // namespace primitiva::internal::typed
