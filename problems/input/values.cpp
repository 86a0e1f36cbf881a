#include "problems/input/values.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include "integrators/core/text.h"
#include "problems/formula/parser.h"

namespace primitiva::internal {

double parse_finite(std::string_view text, const Parameters& parameters) {
  const double value = parse_constant(text, parameters);
  if (!std::isfinite(value)) throw Error(fmt::format("{} is not finite", quote(text)));
  return value;
}

std::size_t parse_count(std::string_view text, std::size_t least, std::size_t most) {
  const double value = parse_constant(text);
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most))
    throw Error(
        fmt::format("expected a whole number from {} to {}, not {}", least, most, quote(text)));
  return static_cast<std::size_t>(value);
}

std::vector<double> parse_list(std::string_view text, const Parameters& parameters) {
  std::vector<double> values;
  for (const std::string_view item : split_list(text, ','))
    values.push_back(parse_constant(item, parameters));
  return values;
}

Interval parse_range(std::string_view text, const Parameters& parameters) {
  const auto ends = split_list(text, ':');
  if (ends.size() != 2)
    throw Error(fmt::format("expected two ends and a colon, as in 0:1, not {}", quote(text)));
  return {parse_constant(ends[0], parameters), parse_constant(ends[1], parameters)};
}

BoundaryCondition parse_condition(std::string_view text, const Parameters& parameters) {
  const std::size_t equals = text.find('=');
  const std::string kind = lower_case(trim(text.substr(0, equals)));
  std::vector<double> values;
  if (equals != std::string_view::npos)
    for (const std::string_view item : split_list(text.substr(equals + 1), ','))
      values.push_back(parse_finite(item, parameters));

  if (kind == "none" && values.empty()) return {};
  if (kind == "dirichlet" && values.size() == 1) return BoundaryCondition::dirichlet(values[0]);
  if (kind == "neumann" && values.size() == 1) return BoundaryCondition::neumann(values[0]);
  if (kind != "robin" || values.size() != 3)
    throw Error(
        fmt::format("expected dirichlet=V, neumann=V, robin=A,B,V or none, not {}", quote(text)));
  if (values[0] == 0 && values[1] == 0)
    throw Error(
        "a Robin condition with A = B = 0 says nothing about u, so there is no unique solution");
  return BoundaryCondition::robin(values[0], values[1], values[2]);
}

std::pair<std::string, std::string> parse_assignment(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos)
    throw Error(fmt::format("expected NAME=VALUE, not {}", quote(text)));
  const std::string_view name = trim(text.substr(0, equals));
  check_parameter_name(name);
  return {std::string(name), std::string(trim(text.substr(equals + 1)))};
}

}  // namespace primitiva::internal
