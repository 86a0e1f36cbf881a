#pragma once

#include <primitiva/family.h>
#include <primitiva/fit.h>
#include <primitiva/formula.h>

#include "cli/arguments.h"
#include "cli/reply.h"
#include "integrators/io/model_text.h"
#include "problems/tables/data_files.h"

/// The options that several commands share.
namespace primitiva::cli {

/// What the --param options say: NAME=V gives a value, and NAME=LO:HI a range.
struct Named {
  Parameters values;
  std::vector<Parameter> ranges;
};

/// A value may use the names before it. One from the command line replaces one from a file.
Named read_named(const Arguments& arguments, bool allow_ranges = false);

/// A value for each of the family's parameters. Throws if one is missing.
std::vector<double> point_in(const Family& family, const Parameters& values);

/// The formula of an option, or 0.
Integrand read_formula(const Arguments& arguments, const std::string& key,
                       const Parameters& values);
/// --f with its --break points.
Integrand read_source(const Arguments& arguments, const Parameters& values);
Interval read_domain(const Arguments& arguments, const Parameters& values);
std::vector<double> read_points(const Arguments& arguments, const std::string& key,
                                const Parameters& values);

/// Throws unless just one of --f and --data is given, with only the options that go with it.
void check_source_options(const Arguments& arguments);
internal::Data read_data(const Arguments& arguments, Reply& reply);

std::optional<double> read_tolerance(const Arguments& arguments);
/// --recipe and the options of the paper's networks. The tolerance is left unset.
FitOptions read_recipe(const Arguments& arguments);
/// The same with --tol, whose default applies to a formula under the fast recipe.
FitOptions read_fit_options(const Arguments& arguments);

/// Says that the model missed its tolerance when it was fitted, or is empty.
std::string inherited_shortfall(const internal::Model& model);

std::optional<std::filesystem::path> plot_path(const Arguments& arguments);

}  // namespace primitiva::cli
