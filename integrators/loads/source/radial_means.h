#pragma once

#include "integrators/loads/source/axis_table.h"

namespace primitiva::internal {

/// The antiderivatives G_k(r) = ∫ X r^(k + 1) dr of a radial source's modes, for k up to a degree.
/// They are kept as the means H_k(ρ) = G_k / r^(k + 2), which are smooth in ρ = r² where X is.
class RadialMeans {
public:
  static constexpr std::size_t max_terms = 24;

  /// A range of ρ, with a Chebyshev series for each k, and within that for each mode.
  struct Ring {
    Interval range;
    std::size_t n_terms = 1;  ///< Those that are above round-off.
    std::vector<double> series;
  };

  RadialMeans(const AxisTable& table, unsigned degree);

  /// They tile the support.
  const std::vector<Ring>& rings() const { return rings_; }
  /// G_k of a mode beyond the support.
  double total(unsigned k, std::size_t mode) const { return totals_[k * n_modes_ + mode]; }
  /// The largest error of a series, as a share of its size.
  double error() const { return error_; }

private:
  /// Appends ∫ X r^(k + 1) dr over a range of ρ, for each k and mode.
  static void append_integrals(const AxisTable& table, Interval range, unsigned degree,
                               std::vector<double>& out);
  void add_rings(const AxisTable& table, Interval range, int depth);

  unsigned degree_;
  std::size_t n_modes_;
  std::vector<Ring> rings_;
  std::vector<double> totals_;
  double error_;
};

}  // namespace primitiva::internal
