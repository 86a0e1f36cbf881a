#pragma once

#include "integrators/loads/rules/patch.h"
#include "integrators/loads/rules/point_arrays.h"

namespace primitiva::internal {

/// Integrals come as *sums*: Legendre moments on the whole cell, with the first direction fastest,
/// and then these two.
enum SumsTail : std::size_t { magnitude_sum, error_sum, n_tail_sums };

/// Gauss rules along lines of a patch, on which only its first variable changes. Each lane of the
/// vector registers has one segment of a line.
class LineRule {
public:
  /// `degree` is that of the moments. The model must outlive it.
  LineRule(LocalModel& model, unsigned degree) : model_(model), degree_(degree) {}

  /// Adds the sums of a tensor rule. The model has been fitted to the patch.
  void add_tensor_rule(const Patch& patch, const RuleChoice& rule, std::span<double> sums);
  /// Sets the sums of each line on which the second variable is one of `at`. A line is cut at each
  /// knot of the source, and every segment gets the rule that it needs.
  void integrate_cut(const Patch& slice, std::span<const double> at, std::span<double> sums);

  std::size_t n_points() const { return n_points_; }

private:
  /// The coefficients of x, y, z, the weight and the squared stretch along a line lie in a row.
  static constexpr unsigned n_polynomials = 5;
  static constexpr unsigned weight_index = 3;
  struct Segment {
    std::array<std::uint32_t, 3> stretch{};  ///< For each variable, the knot before it.
    std::uint32_t line = 0;
    Interval range;       ///< Of the patch's first variable.
    std::size_t row = 0;  ///< Where its coefficients start in `rows_`.
  };

  void lay_out(const Patch& patch);
  void append_line(const Patch& slice, double at);
  std::span<const double> row_of(std::size_t row, unsigned polynomial) const {
    return {&rows_[row + offsets_[polynomial]], offsets_[polynomial + 1] - offsets_[polynomial]};
  }
  void find_cuts(const Patch& slice, std::size_t row);
  void find_radial_cuts(const Patch& slice, std::size_t row);
  Segment part_of_segment(const Segment& whole, Interval part);
  bool locate(Segment& segment) const;
  void add_segments(const Patch& slice, std::span<const Segment> segments, std::span<double> sums);
  /// Leaves a pack for each moment, and then one for the magnitude, in `moments_`.
  void integrate_pack(const Patch& patch, std::span<const Segment> segments, unsigned n_points);

  LocalModel& model_;
  unsigned degree_;
  std::size_t n_points_ = 0;
  std::array<unsigned, n_polynomials + 1> offsets_{};
  std::vector<double> rows_;
  std::vector<double> cuts_;
  std::vector<Segment> segments_;
  int n_halvings_ = 0;
  std::vector<double> coefficients_;
  PointArrays arrays_;
  std::array<double, (Moments::max_degree + 2) * simd::pack> moments_{};
};

}  // namespace primitiva::internal
