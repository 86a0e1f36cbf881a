#include <fmt/format.h>

#include <cmath>

#include "commands/boxes.h"
#include "commands/fit_replies.h"
#include "commands/inputs.h"
#include "commands/options/catalogue.h"

namespace primitiva::commands {
namespace {

Integral integrate_data(const Arguments& arguments, const FormulaScope& scope,
                        const FitOptions& options, Reply& reply) {
  const MeasuredData data = read_data(arguments, reply);
  if (options.interpolation == Interpolation::linear)
    arguments.forbid({"recipe"}, "does not go with the trapezoid rule, which trains nothing");
  return integrate(
      data.x, data.f,
      arguments.has("domain") ? std::optional(read_domain(arguments, scope)) : std::nullopt,
      options);
}

std::vector<Integral> integrate_formula(const Arguments& arguments, const FormulaScope& scope,
                                        const FitOptions& options) {
  const std::vector<Integrand> parts = read_source(arguments, scope);
  const Interval limits = read_domain(arguments, scope);
  std::vector<Integral> integrals;
  integrals.reserve(parts.size());
  for (const Integrand& f : parts)
    integrals.push_back(
        explaining_tables(scope, [&] { return integrate(f, limits.lo, limits.hi, options); }));
  // A part that is only round-off has no digits of its own, and needs none.
  for (Integral& part : integrals)
    if (integrals.size() > 1 && part.report.error_estimate + std::abs(part.value) <=
                                    1e-3 * options.tolerance.value_or(0) *
                                        std::hypot(integrals[0].value, integrals[1].value)) {
      part.report.status = Status::ok;
      part.report.message.clear();
    }
  return integrals;
}

}  // namespace

void integrate_command(const Arguments& arguments, Reply& reply) {
  if (is_on_a_box(arguments)) {
    const auto [f, box, options] = read_box_problem(arguments, reply);
    return describe_integral(arguments, {integrate(f, box, options)}, reply);
  }
  const FitOptions options = read_fit_options(arguments);
  const FormulaScope scope = read_named(arguments, read_tables(arguments, reply)).scope;
  describe_integral(arguments,
                    arguments.has("data")
                        ? std::vector{integrate_data(arguments, scope, options, reply)}
                        : integrate_formula(arguments, scope, options),
                    reply);
}

}  // namespace primitiva::commands
