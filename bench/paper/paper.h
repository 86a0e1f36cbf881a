#pragma once

#include <primitiva/fit.h>

#include "report/plot.h"
#include "report/table.h"

/// The paper's 15 cases, computed anew.
namespace primitiva::bench {

inline constexpr unsigned n_paper_cases = 15;

struct PaperOptions {
  Recipe recipe = Recipe::fast;
  PaperRecipe network;
  unsigned family_points = 1000;    ///< In place of `network.points` where parameters are inputs.
  std::optional<double> tolerance;  ///< In place of each case's own.
  bool with_figures = false;
  Progress progress;

  /// The paper's recipe is only held to resembling the truth, and the deep one to its own default.
  double tolerance_for(double own) const {
    return tolerance.value_or(recipe == Recipe::paper  ? 0.05
                              : recipe == Recipe::deep ? std::max(own, 1e-8)
                                                       : own);
  }
  /// One deep network for x and the parameters does not come as close as one for x alone.
  double family_tolerance_for(double own, std::size_t n_parameters) const {
    if (tolerance || recipe != Recipe::deep) return tolerance_for(own);
    return n_parameters > 2 ? 0.05 : 1e-3;
  }
  FitOptions fit_options(double own_tolerance) const {
    return {.tolerance = tolerance_for(own_tolerance),
            .recipe = recipe,
            .paper = network,
            .progress = progress,
            .seed = network.seed};
  }
};

/// Ours, the paper's and the truth for one number.
struct Comparison {
  unsigned number = 0;
  std::string what;
  double ours = 0;
  std::optional<double> paper;
  double truth = 0;
  /// Relative to the truth. With a closed form, the largest at any x, relative to ∫|f| or max|u|.
  double error = 0;
  std::optional<double> paper_error;
  double tolerance = 0;
  bool holds = false;  ///< The error is within the tolerance, and the library said so too.
};

struct Exhibit {
  std::string caption;
  report::Table table;
};

struct Figure {
  std::string name;  ///< Of its file, without the extension.
  std::string caption;
  report::Plot plot;
};

struct Section {
  std::string title;
  std::string statement;  ///< What is computed.
  std::vector<Comparison> comparisons;
  std::vector<Exhibit> exhibits;
  std::vector<Figure> figures;
};

/// One section for each part of the case.
std::vector<Section> run_case(unsigned number, const PaperOptions& options);

report::Table comparison_table(const std::vector<Section>& sections);
/// A figure's file is its name plus `figure_extension`; if that is empty, figures are left out.
std::string as_markdown(const std::vector<Section>& sections, const PaperOptions& options,
                        std::string_view figure_extension);

}  // namespace primitiva::bench
