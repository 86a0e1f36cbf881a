#pragma once

#include "integrators/loads/cells/growth.h"
#include "integrators/loads/rules/point_arrays.h"
#include "integrators/loads/source/tabled_source.h"

namespace primitiva::internal {

/// How an integrand grows along one direction of a cell, apart from the source's own modes.
struct Growth {
  std::array<PerEllipse, 3> excursions{};  ///< Of the source's x, y and z.
  PerEllipse weight{};                     ///< As a factor on its largest value.
  /// If the excursions are those of many edges, the largest cosine of one with each axis. No edge
  /// has them all at once.
  Coordinates cosines{};
  unsigned map_degree = 1;
  /// Of the weight and of the test functions. Nothing if the weight is no polynomial.
  std::optional<unsigned> weight_degree;
  unsigned test_degree = 0;
};

/// Gauss points along each direction, and the error for each unit of measure.
struct RuleChoice {
  std::array<unsigned, 3> counts{1, 1, 1};
  double error = 0;

  std::size_t n_points() const { return std::size_t{counts[0]} * counts[1] * counts[2]; }
};

/// A source on one box, as the shortest polynomials that hold to its tolerance there. It promises
/// Gauss rules with a bound on their error, from the coefficients alone: no sample decides.
///
/// The error allowed at a point is a share of the tolerance times the mean of |f| on the box, or
/// times its mean on the whole support if that is larger. Over any mesh, each adds up to that share
/// of ∫|f|.
class LocalModel {
public:
  enum class Smoothness {
    negligible,  ///< Leave the box out; `amplitude` is the error.
    smooth,
    rough,  ///< It jumps, has a kink or varies too much there.
  };

  /// A flux is taken on cells that have fewer dimensions than it has.
  LocalModel(TabledSource& source, bool is_flux) : source_(source), is_flux_(is_flux) {}

  TabledSource& source() const { return source_; }
  /// The errors so far are this share of the tolerance. The more that is, the closer rules aim.
  void set_spent(double share);
  /// `box` holds the source's x, y and z, and `variables` its variables. Between two knots the
  /// result is never rough.
  Smoothness fit(const Ranges& box, const Ranges& variables);
  Smoothness fit(const Ranges& box) { return fit(box, source_.variables_on(box)); }

  /// How far a range may reach beyond a knot and still count as lying on one side of it.
  double slack_of(Interval range) const;

  // These are for the last box.
  double amplitude() const { return amplitude_; }
  /// Vector operations for each point.
  std::size_t cost() const;
  /// For up to three directions. Nothing if one would need more than `max_points`.
  std::optional<RuleChoice> choose(std::span<const Growth> directions, unsigned max_points);
  /// It overwrites x.
  void evaluate(const std::array<double*, 3>& points, std::size_t n_packs, double* values);

private:
  void gather_terms();
  void shorten();
  PerEllipse radial_excursion(const std::array<PerEllipse, 3>& excursions) const;
  std::array<PerEllipse, 3> bound_along(std::span<const Growth> directions);
  std::optional<unsigned> exact_count(const Growth& growth) const;

  TabledSource& source_;
  bool is_flux_;
  Ranges box_{};
  std::array<const Window*, 3> windows_{};
  std::array<bool, 3> is_clamped_{};
  simd::ChebyshevProducts products_;
  std::vector<simd::ChebyshevProducts::Term> terms_;
  std::vector<simd::ChebyshevProducts::Term> term_sizes_;
  BoxWeights::PerMode partners_;  ///< For each mode, the size of all that multiplies it.
  std::vector<double> scratch_;
  PointArrays arrays_;
  double aim_ = 1;  ///< As a share of the tolerance.
  double amplitude_ = 0;
  double allowed_ = 0;
  double error_ = 0;  ///< Of the polynomials.
};

}  // namespace primitiva::internal
