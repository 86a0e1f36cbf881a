#include <fmt/format.h>

#include "cli/catalogue.h"
#include "cli/commands/boxes.h"
#include "cli/commands/fit_replies.h"
#include "cli/commands/inputs.h"
#include "integrators/training/fit_curve.h"

namespace primitiva::cli {
namespace {

Integral integrate_data(const Arguments& arguments, const Scope& scope, const FitOptions& options,
                        Reply& reply) {
  const internal::Data data = read_data(arguments, reply);
  const Interval covered{data.x.front(), data.x.back()};
  const Interval limits = arguments.has("domain") ? read_domain(arguments, scope) : covered;
  for (const double limit : {limits.lo, limits.hi})
    if (!covered.contains(limit))
      throw Error(fmt::format("--domain: {} is outside the data, which cover [{}, {}]", limit,
                              covered.lo, covered.hi));
  const internal::Interpolation interpolation = read_interpolation(arguments);
  if (interpolation == internal::Interpolation::linear)
    arguments.forbid({"recipe"}, "does not go with the trapezoid rule, which trains nothing");
  return internal::integrate_samples({data.x, data.f}, interpolation, limits, options);
}

Integral integrate_formula(const Arguments& arguments, const Scope& scope,
                           const FitOptions& options) {
  const Integrand f = read_source(arguments, scope);
  const Interval limits = read_domain(arguments, scope);
  return explaining_tables(scope, [&] { return integrate(f, limits.lo, limits.hi, options); });
}

}  // namespace

void integrate_command(const Arguments& arguments, Reply& reply) {
  if (is_on_a_box(arguments)) return integrate_box(arguments, reply);
  const FitOptions options = read_fit_options(arguments);
  const Scope scope = read_named(arguments, read_tables(arguments, reply)).scope;
  describe_integral(arguments,
                    arguments.has("data") ? integrate_data(arguments, scope, options, reply)
                                          : integrate_formula(arguments, scope, options),
                    reply);
}

}  // namespace primitiva::cli
