#pragma once

#include <primitiva/family.h>
#include <primitiva/fit.h>

namespace primitiva {

/// f(·, p): the integrand at one value for each parameter.
using FamilyFunction = std::function<Integrand(std::span<const double> p)>;

/// f at this x, and any parts of it without x, as functions of the parameter j alone.
using FamilySlices =
    std::function<std::vector<Integrand>(double x, std::span<const double> p, std::size_t j)>;

struct FamilyOptions {
  /// Bounds the error at any x by this share of ∫|f| at the same parameters. If not set, it is 1e-6
  /// for the fast recipe and 1e-8 for the deep one; the paper's recipe then has none.
  std::optional<double> tolerance;
  Recipe recipe = Recipe::fast;
  PaperRecipe paper{.points = 1000};
  /// The budget of the fast and deep recipes. When it is spent, the step under way is cut short.
  double max_seconds = 60;
  std::uint64_t seed = 1;  ///< Of the points trained on and checked, and of the deep recipe.
  Progress progress;
  std::string description;  ///< What f is, for people. Model files and exports keep it.
  /// If they are given, as `FormulaScope::slices` does, they are searched for features that are too
  /// narrow for random points.
  FamilySlices slices = nullptr;
};

struct FamilyFit {
  Family model;
  FitReport report;  ///< Its error estimate is a share of ∫|f|.
};

/// Trains one network for a whole box of up to eight parameters, and checks it at fresh points, the
/// box's corners among them. Throws if f is undefined or its integral diverges at one of those.
FamilyFit fit_family(const FamilyFunction& f, Interval domain, std::vector<Parameter> parameters,
                     const FamilyOptions& options = {});

}  // namespace primitiva
