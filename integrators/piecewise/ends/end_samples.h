#pragma once

#include "core/intervals.h"
#include "integrators/piecewise/pieces/refiner.h"

namespace primitiva::internal {

/// The way into an end, in levels: each halves the distance to a singular point, or doubles x in a
/// tail. One sample every level or so, as far as doubles reach, shows how f behaves there.
class EndSamples {
public:
  EndSamples(Sampler& source, End end);

  const End& end() const { return end_; }
  bool is_tail() const { return std::isinf(end_.point); }
  double position(double level) const;
  /// The range from `level` to the next.
  Interval shell(int level) const { return between(position(level), position(level + 1)); }
  /// No shell beyond this level can be fitted.
  int last_level() const { return last_level_; }
  /// No sample beyond this level can be trusted.
  int trusted_level() const { return samples_.empty() ? 0 : samples_.back().level; }

  /// The level at which cancellation starts to cost the shells digits, if one power law holds from
  /// there on; otherwise the last that can be fitted.
  int last_useful_level() const;

  /// Roughly ∫|f| beyond `level`; infinite if it does not decay.
  double remaining(double level) const;
  /// Whether the same power law holds from `level` to within a few doubles of the end.
  bool is_steady_from(int level) const;
  /// ∫|f| in the last level, roughly, and its ratio to that in the level before.
  struct Trend {
    double mass;
    double ratio;
  };
  Trend trend() const;
  bool diverges() const;
  /// Whether f keeps oscillating all the way.
  bool is_erratic() const;
  bool is_bounded() const;

private:
  struct Sample {
    int level;
    double distance;  ///< From the singular point; in a tail, from 0.
    double value;
    double doubt;  ///< The share of the value that rounding in the formula may have changed.
    double mass() const { return std::abs(value) * distance; }
  };

  void take_samples(Sampler& source, int n_levels);
  bool plunges(const Sample& lost, double rounding) const;
  /// By how many bits a level the mass falls from one sample to another.
  double rate(std::size_t from, std::size_t to) const;
  /// The rate may also move by `drift` with each level.
  bool is_steady(std::size_t from, double expected_rate, double drift = 0) const;
  /// The samples before this one are too far from the end for any rounding to matter.
  std::size_t n_clean() const;

  End end_;
  double direction_;  ///< The sign of position − origin.
  double first_distance_;
  double resolution_;  ///< The spacing of doubles at the singular point.
  int last_level_ = 0;
  std::vector<Sample> samples_;
  std::vector<double> remaining_;  ///< From each sample on.
  bool overflows_ = false;
  bool hits_nan_ = false;  ///< f stops being a number on the way.
};

}  // namespace primitiva::internal
