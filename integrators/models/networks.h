#pragma once

#include <primitiva/antiderivative.h>

#include "integrators/piecewise/expansion/expansion.h"

namespace primitiva::internal {

/// The largest error of N1.
double total_error(const Weights& weights);

/// The inside of an `Antiderivative`: its weights and what follows from them.
class Networks {
public:
  /// A piece or a cap, with N1 and N2 at its left end.
  struct PlacedPiece {
    Interval range;
    const Piece* piece = nullptr;
    const Cap* cap = nullptr;
    double n1 = 0;
    double n2 = 0;
    std::array<double, 2> outputs_at_lo{};  ///< Of a piece's two networks at t = −1.
    /// The expansion of N1', where one polynomial covers the piece. It gives N1 to the same
    /// round-off as a forward pass, for a twentieth of the work.
    const Polynomial* slope = nullptr;
  };

  explicit Networks(Weights weights);
  Networks(const Networks&) = delete;
  Networks& operator=(const Networks&) = delete;

  static const Networks& of(const Antiderivative& model) { return *model.networks_; }

  const Weights& weights() const { return weights_; }
  bool has_n2() const {
    return !weights_.n2_hidden.empty() ||
           (!weights_.pieces.empty() && !weights_.pieces[0].n2.empty());
  }
  const Expansion& expansion() const { return expansion_; }
  const std::vector<PlacedPiece>& placed_pieces() const { return placed_pieces_; }
  /// The right one where two meet. Throws outside the domain.
  const PlacedPiece& piece_at(double x) const;

  /// Forward passes of a piece's networks at each t. `n2` may be empty.
  void outputs(const Piece& piece, std::span<const double> t, std::span<double> n1,
               std::span<double> n2) const;
  /// ∫ f dx and ∫ t f dx over a part of a piece, as differences of forward passes.
  std::array<double, 2> differences(const Piece& piece, Interval part) const;
  /// N1 at each x. A value does not depend on the other points.
  void n1_values(std::span<const double> x, std::span<double> n1) const;
  /// N1 and N2 at an x in the piece, by forward passes.
  std::array<double, 2> values(const PlacedPiece& placed, double x) const;

private:
  std::array<double, 2> outputs(const Piece& piece, double t) const;
  const std::vector<Layer>& n1_hidden(const Piece& piece) const {
    return piece.n1_hidden.empty() ? weights_.n1_hidden : piece.n1_hidden;
  }
  const std::vector<Layer>& n2_hidden(const Piece& piece) const {
    return piece.n2_hidden.empty() ? weights_.n2_hidden : piece.n2_hidden;
  }

  Weights weights_;
  bool shares_hidden_;
  std::vector<PlacedPiece> placed_pieces_;
  Expansion expansion_;
};

}  // namespace primitiva::internal
