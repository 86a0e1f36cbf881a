#pragma once

#include <primitiva/load_integrator.h>
#include <primitiva/weights.h>

#include <array>
#include <functional>
#include <optional>

#include "core/polynomial.h"

namespace primitiva::internal {

/// f on one range: a polynomial in the range's own t, or a cap.
struct PolynomialPiece {
  Interval range;
  Polynomial polynomial{};
  double error = 0;
  std::optional<Cap> cap;
};

/// f as polynomials, whose moments are exact and cheap.
class Expansion {
public:
  /// ∫ f dx and ∫ t f dx over a part of a piece, from a source other than its polynomial.
  using WideRule =
      std::function<std::array<double, 2>(const PolynomialPiece& piece, Interval part)>;

  /// The pieces and caps tile a domain, in any order. Any cell may have the `stray_error`.
  Expansion(std::vector<PolynomialPiece> pieces, const std::vector<Cap>& caps,
            double stray_error = 0);

  /// As `LoadIntegrator::integrate`, for one checked block. If there is a `wide_rule`, it gives the
  /// moments of linear elements wherever a cell covers enough of a piece for it.
  void integrate(std::span<const double> nodes, Moments moments, std::span<double> errors,
                 const WideRule& wide_rule = nullptr) const;

  Interval domain() const { return {pieces_.front().range.lo, pieces_.back().range.hi}; }
  std::vector<double> landmarks(Interval range) const;
  const std::vector<PolynomialPiece>& pieces() const { return pieces_; }
  /// The piece that holds x; the right one where two meet.
  const PolynomialPiece& piece_at(double x) const;
  double operator()(double x) const;

private:
  std::vector<PolynomialPiece> pieces_;
  double stray_error_;
};

/// Fills `errors`, unless it is empty, for `moments` that were found in some other way: their
/// distance from those of `reference`, plus its own error.
void measure_errors(const Expansion& reference, std::span<const double> nodes, Moments moments,
                    std::span<double> errors);

/// Adds the moments of `part` of the cap to those of `cell`, the only cell of `moments`.
void add_cap_moments(const Cap& cap, Interval part, Interval cell, Moments moments);

}  // namespace primitiva::internal
