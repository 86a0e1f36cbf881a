#pragma once

#include <primitiva/fit.h>

#include "integrators/training/torch_backend.h"

namespace primitiva::internal {

/// A deep network with tanh units and a linear output without bias.
struct DeepNetwork {
  std::vector<Layer> hidden;
  std::vector<double> output;
};

/// Throws if a size is out of range.
void check_recipe(const PaperRecipe& recipe);

/// Trains a network whose derivative by its first input matches `targets`. Inputs lie in [-1, 1].
DeepNetwork train_deep(const Matrix& inputs, std::vector<double> targets, const PaperRecipe& recipe,
                       const Progress& progress, const std::string& task);

/// The finite range that the paper's recipe trains on: the domain without the tails that hold less
/// of ∫|f| than it could resolve. `truth` is a far better fit of the same f.
Interval trained_range(const Antiderivative& truth);
/// Caps without mass for what `trained_range` cut off.
std::vector<Cap> empty_tails(Interval domain, Interval range);

/// The paper's N1 and N2 for f, with their error measured against `truth`. ∫|f| is `scale`.
Weights follow_paper(const Integrand& f, const Antiderivative& truth, double scale,
                     const FitOptions& options);

/// Says that the error of the paper's recipe is too large, or is empty. Without a tolerance, a
/// model still has to resemble f.
std::string paper_shortfall(double error, double scale, std::optional<double> tolerance);

}  // namespace primitiva::internal
