#include <fmt/format.h>

#include "cli/catalogue.h"
#include "cli/commands/inputs.h"
#include "report/table.h"

namespace primitiva::cli {
namespace {

Integral integrate_data(const Arguments& arguments, const Parameters& values,
                        const FitOptions& options, Reply& reply) {
  const internal::Data data = read_data(arguments, reply);
  const Fit result = fit(data.x, data.f, options);
  const Interval limits =
      arguments.has("domain") ? read_domain(arguments, values) : result.model.domain();
  for (const double limit : {limits.lo, limits.hi})
    if (!result.model.domain().contains(limit))
      throw Error(fmt::format("--domain: {} is outside the data, which cover [{}, {}]", limit,
                              data.x.front(), data.x.back()));
  return {result.model(limits.hi) - result.model(limits.lo), result.report};
}

Integral integrate_formula(const Arguments& arguments, const Parameters& values,
                           const FitOptions& options) {
  const Integrand f = read_source(arguments, values);
  const Interval limits = read_domain(arguments, values);
  return integrate(f, limits.lo, limits.hi, options);
}

}  // namespace

void integrate_command(const Arguments& arguments, Reply& reply) {
  const FitOptions options = read_fit_options(arguments);
  const Parameters values = read_named(arguments).values;
  const auto [value, report] = arguments.has("data")
                                   ? integrate_data(arguments, values, options, reply)
                                   : integrate_formula(arguments, values, options);
  reply.shortfall = report.message;
  reply.data.update({{"value", value},
                     {"error_estimate", report.error_estimate},
                     {"evaluations", report.evaluations},
                     {"seconds", report.seconds}});
  reply.text =
      fmt::format("{}\nerror estimate {:.2g}, from {} {} in {}\n", value, report.error_estimate,
                  report.evaluations, arguments.has("data") ? "samples" : "evaluations",
                  report::format_seconds(report.seconds));
}

}  // namespace primitiva::cli
