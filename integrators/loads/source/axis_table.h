#pragma once

#include <deque>

#include "integrators/loads/cells/numbering.h"
#include "integrators/loads/source/window.h"

namespace primitiva::internal {

/// What a source's model says about one axis: where its mass is, and where it is smooth. The
/// *knots* cut the support into as few ranges as one `Window` each can follow.
class AxisTable {
public:
  /// A unit of mode r's mass is `shares[r]` of the source's. What this table leaves out or
  /// misses is a small part of the `tolerance`, which is a share of the source's mass too. The
  /// variable `is_squared` if it is that of a radial source.
  AxisTable(std::span<const Expansion* const> modes, std::vector<double> shares, double tolerance,
            bool is_squared);

  const std::vector<SupportedMode>& modes() const { return modes_; }
  const std::vector<double>& shares() const { return shares_; }
  Interval support() const { return {knots_.front(), knots_.back()}; }
  /// Ascending, with the ends of the support.
  const std::vector<double>& knots() const { return knots_; }
  /// Those strictly inside the range.
  std::span<const double> knots_within(Interval range) const;
  /// The same, and the next one on each side. Those are the ends of the support at the furthest.
  std::span<const double> knots_around(Interval range) const;
  /// Whether the source jumps or has a kink at one of the `knots`.
  bool is_rough(const double& knot) const {
    return is_rough_[static_cast<std::size_t>(&knot - knots_.data())];
  }
  /// The same for any of `knots_within`.
  bool is_rough_within(Interval range) const;
  /// The share of the mass that lies outside the support or in slivers.
  double dropped() const { return dropped_; }
  /// The share of the mass that changes its place if the source moves by this much.
  double moved_by(double distance) const;

  /// It holds the range, but for `slack` beyond a knot. Null if the range is too wide for any.
  const Window* window(Interval range, double slack);

private:
  double share_within(Interval range) const;
  std::vector<double> piece_ends() const;
  void trim(std::vector<double>& ends);
  void join(const std::vector<double>& ends);
  void measure_variation(bool is_squared);
  bool resolves(const Window& window, double width) const;

  std::vector<SupportedMode> modes_;
  std::vector<double> shares_;
  double tolerance_;
  double sliver_width_ = 0;
  double dropped_ = 0;
  std::vector<double> knots_;
  std::vector<bool> is_rough_;
  /// Of the density, from a knot to the next.
  struct Variation {
    double inside = 0;
    double jump = 0;  ///< At the first of them.
    double mass = 0;
  };
  std::vector<Variation> variations_;
  Numbering numbers_;
  std::deque<Window> windows_;
};

}  // namespace primitiva::internal
