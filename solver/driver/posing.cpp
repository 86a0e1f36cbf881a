// One problem in the form that each solver takes.

#include <fmt/format.h>

#include "problems/formula/point_loads.h"
#include "solver/driver/steps.h"

namespace primitiva::internal {

typed::Statement statement_of(const Equations& equations, bool has_time, bool may_be_linear) {
  const auto lines = [&](const std::vector<std::string>& texts, const char* part,
                         const char* noun) {
    std::vector<typed::Line> found;
    found.reserve(texts.size());
    for (const std::string& text : texts)
      found.push_back({text, equations.origin_of ? equations.origin_of(part, found.size())
                                                 : fmt::format("{} {}", noun, found.size() + 1)});
    return found;
  };
  std::vector<std::pair<std::string, std::complex<double>>> constants(equations.unknowns.begin(),
                                                                      equations.unknowns.end());
  for (auto& [name, start] : constants)
    if (const auto found = equations.imaginary_starts.find(name);
        found != equations.imaginary_starts.end())
      start.imag(found->second);
  return {lines(equations.equations, "equation", "equation"),
          lines(equations.left, "left", "left condition"),
          lines(equations.right, "right", "right condition"),
          lines(equations.guesses, "guess", "guess"),
          lines(equations.initial, "initial", "initial value"),
          std::move(constants),
          equations.domain,
          equations.periodic,
          has_time,
          may_be_linear,
          equations.variable,
          lines(equations.definitions, "let", "definition"),
          lines(equations.reports, "report", "report"),
          equations.stop.empty() ? std::nullopt
                                 : std::optional(lines({equations.stop}, "stop", "stop")[0]),
          {}};
}

std::shared_ptr<const typed::System> read_system(const Equations& equations, bool has_time,
                                                 bool may_be_linear) {
  return std::make_shared<const typed::System>(typed::system_of(
      statement_of(equations, has_time, may_be_linear), {equations.parameters, equations.tables}));
}

SolveRequest as_linear(SolveRequest request, const typed::LinearForm& form) {
  auto [spread, point_loads] = split_point_loads(form.source);
  request.problem.emplace<Problem>(form.problem).source = integrand_of(std::move(spread));
  request.point_loads = std::move(point_loads);
  return request;
}

std::shared_ptr<const typed::System> as_system(const SolveRequest& request) {
  const auto& problem = std::get<Problem>(request.problem);
  if (request.loads.make && problem.source.constant()) return nullptr;
  Scope scope;
  for (const auto& [name, f] : {std::pair{"a", &problem.alpha},
                                {"b", &problem.beta},
                                {"c", &problem.gamma},
                                {"f", &problem.source}}) {
    std::optional<Tape> formula = tape_of(*f);
    if (!formula || request.source) return nullptr;
    scope.formulas[name] = std::move(*formula);
  }
  const bool is_conservative = problem.conservative && !problem.alpha.constant();
  std::string text = fmt::format("{} + b*u' + c*u = f", is_conservative ? "(a*u')'" : "a*u''");
  for (const auto [position, weight] : request.point_loads)
    text += fmt::format(" + {}*delta(x - {})", weight, position);
  const auto condition = [](const BoundaryCondition& end, const char* side) {
    return std::vector<typed::Line>{
        {end.is_none() ? "none" : fmt::format("robin={},{},{}", end.a, end.b, end.value), side}};
  };
  return std::make_shared<const typed::System>(
      typed::system_of({.equations = {{text, "the equation"}},
                        .left = condition(problem.left, "the left condition"),
                        .right = condition(problem.right, "the right condition"),
                        .domain = problem.domain,
                        .may_be_linear = false},
                       scope));
}

}  // namespace primitiva::internal
