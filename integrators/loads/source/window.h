#pragma once

#include "integrators/piecewise/expansion/expansion.h"

namespace primitiva::internal {

/// The modes of one axis on a range, as one Chebyshev series each, however many pieces they have
/// there. Points anywhere in the range can then share vector registers.
struct Window {
  static constexpr std::size_t max_terms = 64;

  struct Mode {
    double amplitude = 0;  ///< Bounds its size.
    double mean = 0;       ///< Of its size.
    double error = 0;      ///< How far its whole series is from the model.
  };

  Interval range;
  bool is_smooth = false;      ///< The modes are known to be smooth here.
  std::size_t first_mode = 0;  ///< Those before it, and after `modes`, are 0 here.
  std::vector<Mode> modes;
  std::size_t n_terms = 1;  ///< Of each series.
  std::vector<double> series;
  std::vector<double> sizes;  ///< Their absolute values.
  std::vector<double> tails;  ///< The sum of those from each term on.

  /// The first `count` terms of each series, in powers. Empty if those would lose digits.
  const std::vector<double>& in_powers(std::size_t count) const;
  mutable std::vector<std::optional<std::vector<double>>> powers = {};  ///< What that has given.
};

/// One mode, which is 0 outside its `support`.
struct SupportedMode {
  const Expansion* expansion;
  Interval support;

  /// 0 also on a singular point.
  double operator()(double x) const {
    const double value = support.contains(x) ? (*expansion)(x) : 0;
    return std::isfinite(value) ? value : 0;
  }
};

/// The pieces up to this width, and those of a few doubles, are only the blur around a jump.
bool is_sliver(Interval piece, double sliver_width);

/// Unless the modes are known to be smooth on the range, the series are compared with each piece.
Window fit_window(std::span<const SupportedMode> modes, Interval range, bool is_smooth,
                  double sliver_width);

}  // namespace primitiva::internal
