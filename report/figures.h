#pragma once

#include <primitiva/any_model.h>
#include <primitiva/integrand.h>

#include "report/plot.h"

/// The plots of models.
namespace primitiva::report {

/// Points that show a model: across all but its empty tails, and in each of its pieces there.
std::vector<double> telling_points(const Antiderivative& model);

/// At most a few thousand of the points, with the highest and the lowest of each stretch of x.
Series thinned(std::span<const double> x, std::span<const double> y);

/// f and N1.
Plot model_plot(const Antiderivative& model);
/// The same with the samples that it was fitted to, and their distance from it.
Plot data_plot(const Antiderivative& model, std::span<const double> x, std::span<const double> f,
               const std::string& x_name, const std::string& f_name);
/// The same with N1's distance from `truth`, which is any antiderivative of f.
Plot antiderivative_plot(const Antiderivative& model, const Integrand& truth,
                         const std::string& error_title);
/// The same where no antiderivative is known: the truth is a Chebyshev fit of f on pieces of its
/// own.
Plot checked_plot(const Antiderivative& model, const Integrand& f);

/// N(x, p) over the one or two parameters in `swept`, with the others as in `p`.
Plot family_plot(const Family& family, double x, std::vector<double> p,
                 const std::vector<std::size_t>& swept);

/// A map of f over x and y; in three dimensions, of its integral along z.
Plot box_plot(const BoxModel& model);

/// Whichever of those suits the model, or the profile of a radial one. A family is drawn at `x`, or
/// else at its right end, over the one or two parameters that have no value; over x if all have.
Plot any_model_plot(const AnyModel& model, const std::map<std::string, double, std::less<>>& values,
                    std::span<const double> x);

}  // namespace primitiva::report
