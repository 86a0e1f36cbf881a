#pragma once

#include <optional>

#include "integrators/piecewise/pieces/fitted_piece.h"

/// The search for what a piece's own samples missed.
namespace primitiva::internal {

struct Finding {
  double error = 0;    ///< What the search adds to the piece's error.
  bool found = false;  ///< Something that matters is there, of a size that is not yet known.
};

/// Follows a formula's structure down to the scale at which it is smooth, and compares f with the
/// fit there. `allowed` is the error that the whole fit may have.
Finding search_by_bounds(Sampler& source, const FittedPiece& piece, double allowed);

/// For a callable: compares f with the fit at `witness`, close to the piece's ends, and at the
/// multiples of `spacing`.
Finding scan(Sampler& source, const FittedPiece& piece, double spacing,
             std::optional<double> witness, double allowed);

/// A point well inside the range at which the formula switches or is singular.
std::optional<double> find_break(const Structure& structure, Interval range);

/// Whether the formula is singular at `end`, one of the range's ends, and not all over the range.
bool is_singular_end(const Structure& structure, Interval range, double end);

}  // namespace primitiva::internal
