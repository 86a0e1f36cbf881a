#pragma once

#include <optional>

#include "integrators/models/family/family_weights.h"

namespace primitiva::internal {

/// The inside of a `Family`: its weights and what follows from them.
class FamilyNetwork {
public:
  explicit FamilyNetwork(FamilyWeights weights);

  static const FamilyNetwork& of(const Family& family) { return *family.network_; }

  const FamilyWeights& weights() const { return weights_; }
  const std::vector<double>& dense_core() const { return core_; }
  /// X_r at the left end of each piece, by piece and then mode. Empty if it depends on p.
  const std::vector<double>& offsets() const { return offsets_; }

  /// `by` names a parameter to differentiate by.
  double value(double x, std::span<const double> p, std::optional<std::size_t> by) const;
  double total(std::span<const double> p) const;
  /// N1's weights at p, with errors of 0.
  Weights member(std::span<const double> p) const;

private:
  void check_point(std::span<const double> p) const;
  /// Sums a tensor over the axes' modes at p, which leaves `out.size()` numbers.
  void contract(const std::vector<double>& tensor, std::span<const double> p,
                std::optional<std::size_t> by, std::span<double> out) const;
  /// The last hidden layer at t, or its derivative by a parameter that is one of its inputs.
  std::vector<double> units_at(const FamilyPiece& piece, double t, std::span<const double> p,
                               std::optional<std::size_t> by) const;
  /// What each X_r gains from the piece's left end to x.
  std::vector<double> gains(const FamilyPiece& piece, double x, std::span<const double> p,
                            std::optional<std::size_t> by) const;

  FamilyWeights weights_;
  std::vector<double> core_;    ///< With its zeros.
  std::vector<double> totals_;  ///< The core, summed over the X_r at the domain's right end.
  std::vector<double> offsets_;
};

}  // namespace primitiva::internal
