#pragma once

#include <primitiva/interval.h>

#include <limits>
#include <string>
#include <vector>

namespace primitiva {

enum class Recipe {
  fast,   ///< One shallow network a piece, its output layer solved by least squares.
  paper,  ///< One deep network for the whole domain, trained by Adam.
  deep,   ///< One deep network a piece, every layer trained by Levenberg–Marquardt.
};

/// out = tanh(W · in + b). `weights` holds W row by row, one row for each bias.
struct Layer {
  std::vector<double> weights;
  std::vector<double> biases;

  bool operator==(const Layer&) const = default;
};

/// The output weights of N1 and N2 on one range, which t maps to [-1, 1]. With H(t) the last hidden
/// layer, the t-derivative of n1 · H is f, and that of n2 · H is t f.
struct Piece {
  Interval range;
  std::vector<double> n1;
  std::vector<double> n2;
  double error = 0;  ///< Estimates ∫|f − N1'| over the range.
  /// From t to H, where each piece has hidden layers of its own, all of the same sizes.
  std::vector<Layer> n1_hidden = {};
  std::vector<Layer> n2_hidden = {};

  bool operator==(const Piece&) const = default;
};

/// The last range before a singular point or infinity, which no network covers. The part of
/// `mass` within d of the singular point is (d / width)^exponent; the part beyond x in an infinite
/// cap that starts at X is (X / x)^exponent.
struct Cap {
  Interval range;
  bool singular_at_lo = false;
  double mass = 0;
  double exponent = 1;
  double error = 0;

  bool operator==(const Cap&) const = default;
};

/// All that defines an `Antiderivative`, as plain arrays. Pieces and caps each ascend, and together
/// they tile the domain.
struct Weights {
  Recipe recipe = Recipe::fast;
  std::vector<Layer> n1_hidden;  ///< From t to H; shared by all pieces, unless it is empty.
  std::vector<Layer> n2_hidden;  ///< Empty, as each `n2` is, in a member of a `Family`.
  std::vector<Piece> pieces;
  std::vector<Cap> caps;
  std::string description;  ///< What f is, for people.
  std::string shortfall;    ///< Why the fit missed its tolerance; empty if it did not.
  /// Bounds the error of N1 at every x, where the errors of the pieces are known to cancel.
  double error = std::numeric_limits<double>::infinity();
  /// False if the errors of the pieces are only shares of their sum, which may lie anywhere.
  bool errors_are_local = true;

  bool operator==(const Weights&) const = default;
};

}  // namespace primitiva
