#pragma once

#include <primitiva/any_model.h>
#include <primitiva/fit.h>
#include <primitiva/formula.h>

#include "commands/data.h"
#include "commands/names.h"
#include "report/gnuplot.h"

/// The options that several commands share.
namespace primitiva::commands {

/// The formula or the callable of an option, or 0.
Integrand read_formula(const Arguments& arguments, std::string_view key, const FormulaScope& scope);
/// --f with its --break points: its real part, and then its imaginary one if it is complex.
std::vector<Integrand> read_source(const Arguments& arguments, const FormulaScope& scope);
Interval read_domain(const Arguments& arguments, const FormulaScope& scope);
std::vector<double> read_points(const Arguments& arguments, std::string_view key,
                                const FormulaScope& scope);

/// Throws unless just one of --f and --data is given, with only the options that go with it.
void check_source_options(const Arguments& arguments);

std::optional<double> read_tolerance(const Arguments& arguments);
/// --recipe, the options of the paper's networks, and --interpolation. The tolerance is left unset.
FitOptions read_recipe(const Arguments& arguments);
/// The same with --tol, whose default applies to a formula under the fast recipe.
FitOptions read_fit_options(const Arguments& arguments);

/// From the file or the object of this key.
AnyModel read_model(const Arguments& arguments, std::string_view key);

std::optional<std::filesystem::path> plot_path(const Arguments& arguments);

/// For --plot, it draws the plot and names its file in the reply, or else warns. A caller that
/// keeps the results gets `make`, which must own what it uses.
void offer_plot(const Arguments& arguments, std::function<report::Plot()> make, Reply& reply);

}  // namespace primitiva::commands
