#pragma once

#include <primitiva/box.h>

#include "integrators/piecewise/expansion/expansion.h"

namespace primitiva::internal {

/// All that defines a `BoxModel`.
struct BoxWeights {
  /// An entry of the core that is not 0. In two dimensions, its third mode is 0.
  struct Term {
    double factor = 0;
    std::array<std::uint32_t, 3> modes{};
  };

  Box box;
  std::vector<std::vector<Antiderivative>> modes;  ///< For each axis.
  std::vector<Term> terms;
  double error = 0;
  double scale = 0;  ///< ∫|f|, from below.
  std::string description;
  std::string shortfall;

  static const BoxWeights& of(const BoxModel& model) { return *model.weights_; }

  /// Throws if the parts do not fit together.
  void check() const;
  unsigned dimension() const { return static_cast<unsigned>(box.size()); }
  const Expansion& expansion(unsigned axis, std::size_t mode) const;
  /// Adds the terms of a model on the same box.
  void append(const BoxWeights& other);

  /// A number for each axis and mode.
  using PerMode = std::array<std::vector<double>, 3>;
  /// Σ C X Y Z for these values of the modes.
  double combine(const PerMode& values) const;

  /// The fitted f, which is 0 outside the box.
  void evaluate(const BoxIntegrand::Points& points, std::span<double> f) const;
  /// Σ C X Y Z at each point of a grid, with x fastest. `values[axis]` holds those of each mode in
  /// turn.
  std::vector<double> combine_on_grid(const PerMode& values) const;
};

/// For each mode, Σ |C| times the `sizes` of the other modes in its terms.
BoxWeights::PerMode partners(std::span<const BoxWeights::Term> terms, unsigned dimension,
                             const BoxWeights::PerMode& sizes);

/// From above, ∫|f| over a range, which may reach beyond the domain.
double mass_bound(const Expansion& f, Interval range);
/// ∫ f over such a range.
double mass_within(const Antiderivative& model, Interval range);

}  // namespace primitiva::internal
