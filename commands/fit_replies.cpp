#include "commands/fit_replies.h"

#include <fmt/format.h>

#include "report/table.h"

namespace primitiva::commands {
namespace {

void add_report(const Arguments& arguments, const FitReport& report, bool is_relative,
                Reply& reply) {
  reply.shortfall = report.message;
  reply.data.update({{"error_estimate", report.error_estimate},
                     {"evaluations", report.evaluations},
                     {"seconds", report.seconds}});
  reply.text += fmt::format("error estimate {:.2g}{}, from {} {} in {}\n", report.error_estimate,
                            is_relative ? " of the integral of |f|" : "", report.evaluations,
                            arguments.has("data") ? "samples" : "evaluations",
                            report::format_seconds(report.seconds));
}

}  // namespace

std::string describe_formula(const Arguments& arguments, const Parameters& values) {
  std::string text = arguments.text("f").value_or("");
  for (const auto& [name, value] : values) text += fmt::format(", {} = {}", name, value);
  return text;
}

void describe_integral(const Arguments& arguments, const Integral& integral, Reply& reply) {
  reply.data["value"] = integral.value;
  reply.text = fmt::format("{}\n", integral.value);
  add_report(arguments, integral.report, false, reply);
}

void describe_fit(const Arguments& arguments, const FitReport& report, std::size_t n_weights,
                  bool is_relative, Reply& reply) {
  reply.data["weights"] = n_weights;
  if (const auto path = arguments.path("out")) {
    reply.written.push_back(path->string());
    reply.text = fmt::format("wrote {}: {} weights\n", path->string(), n_weights);
  }
  add_report(arguments, report, is_relative, reply);
}

}  // namespace primitiva::commands
