#pragma once

#include <primitiva/family.h>

#include <algorithm>

namespace primitiva::internal {

/// The index of the step between two knots that holds the value, or else of the nearest one.
inline std::size_t step_among(std::span<const double> knots, double value) {
  const auto first = knots.begin() + 1;
  return static_cast<std::size_t>(std::upper_bound(first, knots.end() - 1, value) - first);
}

/// The functions of one parameter, piece by piece. Output 0 is its share of the logarithm of the
/// family's size; the others are its modes.
struct Axis {
  std::vector<double> knots;  ///< Ascending, from one end of the parameter's range to the other.
  std::size_t n_modes = 0;
  std::vector<double> weights;  ///< By piece, then hidden unit, then output.

  Interval piece_at(double value) const {
    const std::size_t piece = step_among(knots, value);
    return {knots[piece], knots[piece + 1]};
  }
};

/// One range of x: a piece with weights, or a cap with masses.
struct FamilyPiece {
  Interval range;
  std::vector<double> weights;  ///< By hidden unit, then mode. In a cap, the mass of each mode.
  double exponent = 0;          ///< Of a cap's power law; 0 in a piece.
  bool singular_at_lo = false;
  std::vector<Layer> hidden;  ///< A piece's own, if the family shares none.

  bool is_cap() const { return exponent != 0; }
  Cap cap(double mass) const { return {range, singular_at_lo, mass, exponent, 0}; }
};

/// N(x, p) = exp(Σ_j g_j(p_j)) · Σ core[r_1, …, r_d, r] φ_1,r_1(p_1) ⋯ φ_d,r_d(p_d) X_r(x), where
/// the g and φ are the axes' outputs and the X those of the pieces. The paper's recipe and the deep
/// one have no axes and one X: their hidden layers take the parameters, mapped to [-1, 1], as
/// inputs after t.
struct FamilyWeights {
  Recipe recipe = Recipe::fast;
  std::vector<Parameter> parameters;
  std::vector<Layer> hidden;        ///< Shared by all pieces and axes, unless it is empty.
  std::size_t n_modes = 1;          ///< Of x.
  std::vector<FamilyPiece> pieces;  ///< Ascending.
  std::vector<Axis> axes;
  /// One row for each (r_1, …, r_d), the last index fastest. A row leaves out its trailing zeros.
  std::vector<std::vector<double>> core;
  double error = 0;  ///< As a share of ∫|f|; for a model without parameters, absolute.
  std::string description;
  std::string shortfall;

  Interval domain() const { return {pieces.front().range.lo, pieces.back().range.hi}; }
  const std::vector<Layer>& hidden_of(const FamilyPiece& piece) const {
    return piece.hidden.empty() ? hidden : piece.hidden;
  }
  /// The shared hidden layers, or else those of the first piece, whose sizes all others have.
  const std::vector<Layer>& typical_hidden() const;
  std::size_t n_units() const { return typical_hidden().back().biases.size(); }
  bool hidden_takes_parameters() const { return axes.size() != parameters.size(); }
};

inline constexpr std::size_t max_parameters = 8;
/// Up to this ratio of its ends, even draws see all of a range.
inline constexpr double even_ratio = 30;
/// With its zeros, the core then takes 160 MB.
inline constexpr std::size_t max_core_size = 20'000'000;

/// Throws unless the sizes fit together and every number is usable.
void check(const FamilyWeights& weights);
/// Not empty if p lies decades below the top of an axis's piece. No draw reached there, in a file
/// from before axes had a knot for each decade.
std::string unchecked_at(const FamilyWeights& weights, std::span<const double> p);
std::size_t count_weights(const FamilyWeights& weights);
/// N1 in the same form, with no parameters.
FamilyWeights as_family(const Antiderivative& model);

}  // namespace primitiva::internal
