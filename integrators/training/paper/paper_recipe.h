#pragma once

#include <primitiva/fit.h>

#include "integrators/results/shortfall.h"
#include "integrators/training/deep/deep_network.h"

namespace primitiva::internal {

/// Throws if a size is out of range.
void check_recipe(const PaperRecipe& recipe);

/// Trains a network whose derivative by its first input matches `targets`. Inputs lie in [-1, 1].
DeepNetwork train_by_adam(const Matrix& inputs, std::vector<double> targets,
                          const PaperRecipe& recipe, const Progress& progress,
                          const std::string& task);

/// The paper's recipe could not resolve a tail with less than this share of ∫|f|.
inline constexpr double paper_tail_share = 1e-5;

/// The finite range to train on: the domain without the tails that hold `tail_share` of ∫|f|.
/// `truth` is a far better fit of the same f.
Interval trained_range(const Antiderivative& truth, double tail_share);
/// Caps without mass for what `trained_range` cut off.
std::vector<Cap> empty_tails(Interval domain, Interval range);

/// The paper's N1 and N2 for f, with their error measured against `truth`.
Weights follow_paper(const Integrand& f, const Antiderivative& truth, const FitOptions& options);

/// Says that the error of the paper's recipe is too large, if it is. Without a tolerance, a
/// model still has to resemble f.
Shortfall paper_shortfall(double error, double scale, std::optional<double> tolerance);

}  // namespace primitiva::internal
