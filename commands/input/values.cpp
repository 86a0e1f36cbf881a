#include "commands/input/values.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <charconv>

#include "core/doubles.h"
#include "core/text.h"

namespace primitiva::commands {
namespace {

/// The short decimal that the value is, but for the rounding of ends of this size. So a step of
/// 0:0.3:4 falls on a jump that was typed as 0.2.
double tidied(double value, double size) {
  constexpr int short_digits = 12;
  const double slack = internal::epsilon * size;
  if (std::abs(value) <= slack) return 0;
  const std::string text = fmt::format("{:.{}g}", value, short_digits);
  double rounded = value;
  std::from_chars(text.data(), text.data() + text.size(), rounded);
  return std::abs(rounded - value) <= slack ? rounded : value;
}

}  // namespace

double parse_finite(std::string_view text, const FormulaScope& scope) {
  const double value = scope.number(text);
  if (!std::isfinite(value)) throw Error(fmt::format("{} is not finite", internal::quote(text)));
  return value;
}

std::size_t parse_count(std::string_view text, std::size_t least, std::size_t most,
                        const FormulaScope& scope) {
  const double value = scope.number(text);
  if (value != std::floor(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most))
    throw Error(fmt::format("expected a whole number from {} to {}, not {}", least, most,
                            internal::quote(text)));
  return static_cast<std::size_t>(value);
}

std::vector<std::string_view> split_range(std::string_view text) {
  return text.find('?') == std::string_view::npos ? internal::split_list(text, ':')
                                                  : std::vector{text};
}

std::vector<double> parse_steps(std::string_view text, std::size_t most,
                                const FormulaScope& scope) {
  const auto parts = split_range(text);
  if (parts.size() != 3)
    throw Error(
        fmt::format("expected two ends and a count, as in 0:1:11, not {}", internal::quote(text)));
  const long double first = parse_finite(parts[0], scope);
  const long double last = parse_finite(parts[1], scope);
  std::vector<double> values(parse_count(parts[2], first == last ? 1 : 2, most, scope));
  const auto n_steps = static_cast<long double>(std::max<std::size_t>(values.size() - 1, 1));
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto done = static_cast<long double>(i);
    values[i] = tidied(static_cast<double>((first * (n_steps - done) + last * done) / n_steps),
                       static_cast<double>(std::max(std::abs(first), std::abs(last))));
  }
  values.front() = static_cast<double>(first);
  values.back() = static_cast<double>(last);
  return values;
}

std::vector<double> parse_list(std::string_view text, const FormulaScope& scope) {
  std::vector<double> values;
  for (const std::string_view item : internal::split_list(text, ',')) {
    if (split_range(item).size() == 1)
      values.push_back(scope.number(item));
    else
      std::ranges::copy(parse_steps(item, max_listed_points, scope), std::back_inserter(values));
    if (values.size() > max_listed_points)
      throw Error(fmt::format("the limit is {} points", max_listed_points));
  }
  return values;
}

Interval parse_range(std::string_view text, const FormulaScope& scope) {
  const auto ends = internal::split_list(text, ':');
  if (ends.size() != 2)
    throw Error(
        fmt::format("expected two ends and a colon, as in 0:1, not {}", internal::quote(text)));
  return {scope.number(ends[0]), scope.number(ends[1])};
}

std::pair<std::string, std::string> split_variable(std::string_view text) {
  const std::size_t equals = text.find_first_of("=(<>!?:");
  if (equals == std::string_view::npos || text[equals] != '=' ||
      text.substr(equals).starts_with("=="))
    return {"x", std::string(text)};
  const std::string_view name = internal::trim(text.substr(0, equals));
  if (name != "x") check_parameter_name(name);
  return {std::string(name), std::string(text.substr(equals + 1))};
}

BoundaryCondition parse_condition(std::string_view text, const FormulaScope& scope) {
  const std::size_t equals = text.find('=');
  const std::string kind = internal::lower_case(internal::trim(text.substr(0, equals)));
  std::vector<double> values;
  if (equals != std::string_view::npos)
    for (const std::string_view item : internal::split_list(text.substr(equals + 1), ','))
      values.push_back(parse_finite(item, scope));

  if (kind == "none" && values.empty()) return {};
  if (kind == "dirichlet" && values.size() == 1) return BoundaryCondition::dirichlet(values[0]);
  if (kind == "neumann" && values.size() == 1) return BoundaryCondition::neumann(values[0]);
  if (kind != "robin" || values.size() != 3)
    throw Error(fmt::format("expected dirichlet=V, neumann=V, robin=A,B,V or none, not {}",
                            internal::quote(text)));
  if (values[0] == 0 && values[1] == 0)
    throw Error(
        "a Robin condition with A = B = 0 says nothing about u, so there is no unique solution");
  return BoundaryCondition::robin(values[0], values[1], values[2]);
}

std::pair<std::string, std::string> parse_assignment(std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos)
    throw Error(fmt::format("expected NAME=VALUE, not {}", internal::quote(text)));
  const std::string_view name = internal::trim(text.substr(0, equals));
  check_parameter_name(name);
  return {std::string(name), std::string(internal::trim(text.substr(equals + 1)))};
}

}  // namespace primitiva::commands
