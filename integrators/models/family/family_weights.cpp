#include "integrators/models/family/family_weights.h"

#include <algorithm>
#include "core/text.h"
#include "integrators/models/hidden_layers.h"
#include "integrators/models/networks.h"
#include "integrators/models/validity.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

void check_pieces(const FamilyWeights& weights, std::size_t n_inputs) {
  require(!weights.pieces.empty(), "it has no pieces");
  double end = weights.pieces.front().range.lo;
  for (const FamilyPiece& piece : weights.pieces) {
    require(piece.range.lo == end && piece.range.lo < piece.range.hi,
            "its pieces leave a gap or overlap");
    end = piece.range.hi;
    require(piece.weights.size() == weights.n_modes * (piece.is_cap() ? 1 : weights.n_units()) &&
                simd::all_finite(piece.weights),
            "a piece does not have one finite weight for each unit and mode");
    if (piece.is_cap()) check_cap(piece.cap(0));
    const bool has_own = !piece.is_cap() && weights.hidden.empty();
    check_same_sizes(piece.hidden, has_own ? weights.typical_hidden() : std::vector<Layer>());
    if (has_own) check_layers(piece.hidden, n_inputs);
    require(piece.is_cap() || std::isfinite(piece.range.width()), "a piece is infinite");
  }
}

void check_axis(const Axis& axis, Interval range, std::size_t n_units) {
  require(axis.knots.size() > 1 && simd::ascends(axis.knots) &&
              Interval{axis.knots.front(), axis.knots.back()} == range,
          "an axis does not cover its parameter's range");
  require(axis.n_modes > 0 && axis.n_modes < max_core_size &&
              axis.weights.size() == (axis.knots.size() - 1) * n_units * (axis.n_modes + 1) &&
              simd::all_finite(axis.weights),
          "an axis does not have one finite weight for each unit and output");
}

}  // namespace

const std::vector<Layer>& FamilyWeights::typical_hidden() const {
  if (!hidden.empty()) return hidden;
  const auto piece = std::ranges::find_if_not(pieces, &FamilyPiece::is_cap);
  return piece != pieces.end() ? piece->hidden : hidden;
}

void check(const FamilyWeights& weights) {
  const std::size_t n_parameters = weights.parameters.size();
  require(n_parameters <= max_parameters &&
              (weights.axes.empty() || weights.axes.size() == n_parameters),
          "its axes do not match its parameters");
  for (const Parameter& parameter : weights.parameters)
    require(is_identifier(parameter.name) && parameter.range.lo < parameter.range.hi &&
                std::isfinite(parameter.range.width()) &&
                std::ranges::count(weights.parameters, parameter.name, &Parameter::name) == 1,
            "a parameter needs a name of its own and a finite range");
  const std::size_t n_inputs = weights.hidden_takes_parameters() ? 1 + n_parameters : 1;
  check_layers(weights.axes.empty() ? weights.typical_hidden() : weights.hidden, n_inputs);
  require(weights.n_modes > 0 && weights.n_modes < max_core_size && weights.error >= 0,
          "it has no modes, or a negative error");
  check_pieces(weights, n_inputs);

  std::size_t n_rows = 1;
  for (std::size_t j = 0; j < weights.axes.size(); ++j) {
    check_axis(weights.axes[j], weights.parameters[j].range, weights.n_units());
    n_rows *= weights.axes[j].n_modes;
    require(n_rows <= max_core_size && n_rows * weights.n_modes <= max_core_size,
            "its core is too large");
  }
  require(weights.core.size() == n_rows, "its core does not match its axes");
  for (const auto& row : weights.core)
    require(row.size() <= weights.n_modes && simd::all_finite(row),
            "a row of its core is too long or not finite");
}

std::string unchecked_at(const FamilyWeights& weights, std::span<const double> p) {
  for (std::size_t j = 0; j < weights.axes.size(); ++j)
    if (const Interval piece = weights.axes[j].piece_at(p[j]);
        !weights.parameters[j].range.contains(0) &&
        even_ratio * std::abs(p[j]) < std::max(-piece.lo, piece.hi))
      return fmt::format("the model was never checked as near to 0 as {} = {}; fit it again",
                         weights.parameters[j].name, p[j]);
  return "";
}

std::size_t count_weights(const FamilyWeights& weights) {
  std::size_t count = count_weights(weights.hidden);
  for (const FamilyPiece& piece : weights.pieces)
    count += piece.weights.size() + count_weights(piece.hidden);
  for (const Axis& axis : weights.axes) count += axis.weights.size();
  for (const auto& row : weights.core) count += row.size();
  return count;
}

FamilyWeights as_family(const Antiderivative& model) {
  const Weights& source = model.weights();
  FamilyWeights weights{.recipe = source.recipe,
                        .hidden = source.n1_hidden,
                        .core = {{1.0}},
                        .error = model.error_estimate(),
                        .description = source.description,
                        .shortfall = source.shortfall};
  for (const Networks::PlacedPiece& placed : Networks::of(model).placed_pieces()) {
    const Cap* cap = placed.cap;
    weights.pieces.push_back(
        cap != nullptr ? FamilyPiece{cap->range, {cap->mass}, cap->exponent, cap->singular_at_lo}
                       : FamilyPiece{.range = placed.range,
                                     .weights = placed.piece->n1,
                                     .hidden = placed.piece->n1_hidden});
  }
  return weights;
}

}  // namespace primitiva::internal
