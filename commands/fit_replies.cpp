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

void describe_integral(const Arguments& arguments, const std::vector<Integral>& parts,
                       Reply& reply) {
  const bool is_complex = parts.size() > 1;
  const std::complex value(parts[0].value, is_complex ? parts[1].value : 0);
  if (is_complex) reply.data["complex"] = true;
  reply.data["value"] = json_of(value, is_complex);
  reply.text =
      (is_complex ? report::format_complex(value) : fmt::format("{}", value.real())) + "\n";
  add_report(arguments, is_complex ? joined(parts[0].report, parts[1].report) : parts[0].report,
             false, reply);
}

FitReport joined(FitReport real, const FitReport& imaginary) {
  if (real.status == Status::ok)
    std::tie(real.status, real.message) = std::tie(imaginary.status, imaginary.message);
  real.error_estimate += imaginary.error_estimate;
  real.evaluations += imaginary.evaluations;
  real.seconds += imaginary.seconds;
  return real;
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
