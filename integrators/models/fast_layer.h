#pragma once

#include <primitiva/weights.h>

#include <span>

namespace primitiva::internal {

/// The hidden layer of every network of the fast recipe.
const std::vector<Layer>& fast_hidden_layer();

/// What follows from that layer alone, and so is the same for every f. The build works it out with
/// LibTorch, in `training/torch/tabulate_main.cpp`.
namespace built {

/// The coefficients of its `SlopeTable`, which has one range.
std::span<const double> fast_slope_polynomials();
/// The factors of `UnitFit::slopes()` and `UnitFit::values()`.
std::span<const double> slope_factors();
std::span<const double> value_factors();

}  // namespace built
}  // namespace primitiva::internal
