#include <fmt/format.h>
#include <primitiva/equations.h>
#include <primitiva/solve.h>

#include <variant>

#include "core/text.h"
#include "integrators/loads/by_name.h"
#include "integrators/loads/with_point_loads.h"
#include "problems/formula/point_loads.h"
#include "solver/field/solution_files.h"
#include "solver/system/steady/steady.h"
#include "solver/system/transient/transient.h"

namespace primitiva {

namespace typed = internal::typed;

struct EquationSolution::Data {
  unsigned index_of(std::string_view name) const {
    for (unsigned j = 0; j < system->unknowns.size(); ++j)
      if (system->unknowns[j].is_named() && system->unknowns[j].name == name) return j;
    throw Error(fmt::format("{} is no unknown of this problem", internal::quote(name)));
  }

  double at(std::string_view name, unsigned order, double x) const {
    const unsigned unknown = index_of(name);
    if (const auto* u = std::get_if<Solution>(&found))
      return order == 0 ? (*u)(x) : u->derivative(x);
    return std::get<typed::SystemSolution>(found).at(unknown, order, x);
  }

  void write(const std::filesystem::path& path, bool as_vtu) const {
    if (const auto* u = std::get_if<Solution>(&found))
      internal::write_solution(*u, system->unknowns[0].name, as_vtu, path);
    else
      std::get<typed::SystemSolution>(found).write(path, as_vtu);
  }

  std::shared_ptr<const typed::System> system;
  std::variant<Solution, typed::SystemSolution> found;
};

namespace {

using SystemPointer = std::shared_ptr<const typed::System>;

/// An oscillating source cancels in u while its errors need not, so it is fitted this closely.
constexpr double fit_tolerance = 1e-14;

SystemPointer read(const Equations& problem, bool has_time) {
  const auto lines = [](const std::vector<std::string>& texts, const char* what) {
    std::vector<typed::Line> found;
    found.reserve(texts.size());
    for (const std::string& text : texts)
      found.push_back({text, fmt::format("{} {}", what, found.size() + 1)});
    return found;
  };
  if (!has_time && !problem.initial.empty()) throw Error("initial values are for solve_in_time");
  return std::make_shared<const typed::System>(
      typed::system_of({lines(problem.equations, "equation"),
                        lines(problem.left, "left condition"),
                        lines(problem.right, "right condition"),
                        lines(problem.guesses, "guess"),
                        lines(problem.initial, "initial value"),
                        {problem.unknowns.begin(), problem.unknowns.end()},
                        problem.domain,
                        problem.periodic,
                        has_time},
                       {problem.parameters}));
}

typed::MakeIntegrator maker_of(const EquationOptions& options) {
  return [&options](const internal::Tape& tape,
                    Interval domain) -> std::shared_ptr<const LoadIntegrator> {
    const Integrand f = internal::integrand_of(tape);
    if (!options.integrator)
      return internal::SourceTerm{
          f, domain, [&] { return fit(f, domain, {.tolerance = fit_tolerance}).model; }}
          .set_up(internal::Method::dnni);
    auto integrator = options.integrator(f, domain);
    if (!integrator) throw std::invalid_argument("EquationOptions::integrator returned none");
    return integrator;
  };
}

Solution solve_linear(const typed::LinearForm& form, const EquationOptions& options,
                      double tolerance) {
  auto [spread, point_loads] = split_point_loads(form.source);
  Problem problem = form.problem;
  problem.source = integrand_of(spread);
  auto loads = maker_of(options)(spread, problem.domain);
  if (!point_loads.empty())
    loads = std::make_shared<const internal::WithPointLoads>(loads, point_loads);
  return solve_adaptively(problem, *loads, {tolerance});
}

EquationSolution wrap(SystemPointer system, std::variant<Solution, typed::SystemSolution> found) {
  return EquationSolution(std::make_shared<const EquationSolution::Data>(
      EquationSolution::Data{std::move(system), std::move(found)}));
}

}  // namespace

double EquationSolution::value(std::string_view name, double x) const {
  return data_->at(name, 0, x);
}

double EquationSolution::derivative(std::string_view name, double x) const {
  return data_->at(name, 1, x);
}

double EquationSolution::constant(std::string_view name) const {
  if (data_->index_of(name) < data_->system->n_functions)
    throw Error(fmt::format("{} is a function, not a constant", name));
  return value(name, data_->system->domain.lo);
}

double EquationSolution::error_estimate(std::string_view name) const {
  const unsigned unknown = data_->index_of(name);
  const auto* answer = std::get_if<typed::SystemSolution>(&data_->found);
  return answer != nullptr ? answer->errors[unknown] : report().error_estimate;
}

const SolveReport& EquationSolution::report() const {
  const auto* u = std::get_if<Solution>(&data_->found);
  return u != nullptr ? u->report() : std::get<typed::SystemSolution>(data_->found).report;
}

void EquationSolution::write_csv(const std::filesystem::path& path) const {
  data_->write(path, false);
}
void EquationSolution::write_vtu(const std::filesystem::path& path) const {
  data_->write(path, true);
}

EquationSolution solve_equations(const Equations& problem, const EquationOptions& options) {
  typed::SteadyOptions own{.progress = options.progress};
  own.tolerance = options.tolerance.value_or(own.tolerance);
  const SystemPointer system = read(problem, false);
  if (const auto& form = system->linear)
    return wrap(system, solve_linear(*form, options, own.tolerance));
  return wrap(system, solve_steady(system, typed::Sources(*system, maker_of(options), 0), own));
}

std::vector<EquationSolution> solve_in_time(const Equations& problem,
                                            const std::vector<double>& times,
                                            const EquationOptions& options) {
  typed::check_times(times);
  const SystemPointer system = read(problem, true);
  typed::History history =
      solve_transient(system, typed::Sources(*system, maker_of(options), times.back()),
                      {.times = times,
                       .tolerance = options.tolerance.value_or(typed::default_time_tolerance),
                       .progress = options.progress});
  std::vector<EquationSolution> solutions;
  solutions.reserve(times.size());
  for (typed::SystemSolution& answer : history.answers)
    solutions.push_back(wrap(system, std::move(answer)));
  return solutions;
}

}  // namespace primitiva
