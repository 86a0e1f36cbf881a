#include <fmt/format.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit_family.h>
#include <primitiva/formula.h>

#include "bench/paper/paper.h"
#include "bench/paper/studies.h"
#include "bench/sweep/sweep_report.h"
#include "core/intervals.h"
#include "report/figures.h"
#include "report/table.h"

namespace primitiva::bench {
namespace {

using internal::IntegralCase;
using internal::Target;

Integrand member(const IntegralCase& data, std::span<const double> values) {
  Parameters parameters;
  for (std::size_t j = 0; j < values.size(); ++j) parameters.emplace(data.parameters[j], values[j]);
  return parse_formula(data.f, parameters);
}

Comparison compare(const IntegralCase& data, const Target& target, double ours,
                   const FitReport& report, double tolerance) {
  Comparison row{.number = data.number,
                 .what = std::string(data.name),
                 .ours = ours,
                 .truth = target.truth,
                 .error = std::abs(ours / target.truth - 1),
                 .tolerance = tolerance};
  for (std::size_t j = 0; j < target.parameters.size(); ++j)
    row.what += fmt::format(", {}={}", data.parameters[j], target.parameters[j]);
  if (target.printed != 0) {
    row.paper = target.printed;
    row.paper_error = std::abs(target.printed / target.truth - 1);
  }
  if (target.stated_error != 0) row.paper_error = target.stated_error;
  row.holds = report.status == Status::ok && row.error <= row.tolerance;
  return row;
}

Comparison compare_everywhere(const IntegralCase& data, const Fit& result,
                              const PaperOptions& options) {
  const Integrand truth = parse_formula(data.antiderivative);
  std::vector<double> points = report::telling_points(result.model);
  points.push_back(data.domain.hi);
  const double start = truth(data.domain.lo);
  double previous = start;
  double magnitude = 0;
  double largest = 0;
  for (const double x : points) {
    magnitude += std::abs(truth(x) - std::exchange(previous, truth(x)));
    largest = internal::max_or_nan(largest, std::abs(result.model(x) - (previous - start)));
  }
  const double tolerance = options.tolerance_for(data.tolerance);
  return {.number = data.number,
          .what = std::string(data.name),
          .ours = result.model(data.domain.hi),
          .truth = previous - start,
          .error = largest / magnitude,
          .tolerance = tolerance,
          .holds = result.report.status == Status::ok && largest <= tolerance * magnitude};
}

/// `name` makes the figures' names unique.
void add_single_fits(const IntegralCase& data, const PaperOptions& options, const std::string& name,
                     Section& section) {
  FitOptions fit_options = options.fit_options(data.tolerance);
  fit_options.description = data.f;
  const double tolerance = options.tolerance_for(data.tolerance);
  for (const Target& target : data.targets.empty() ? std::vector<Target>(1) : data.targets) {
    const Integrand f = member(data, target.parameters);
    const Fit result = fit(f, data.domain, fit_options);
    section.comparisons.push_back(
        data.targets.empty()
            ? compare_everywhere(data, result, options)
            : compare(data, target, result.model(data.domain.hi), result.report, tolerance));
    if (!options.with_figures || !section.figures.empty()) continue;
    section.figures.push_back(
        {name, section.comparisons.back().what,
         data.targets.empty()
             ? report::antiderivative_plot(result.model, parse_formula(data.antiderivative),
                                           "Error against the closed form")
             : report::checked_plot(result.model, f)});
    if ((data.number == 4 || data.number == 6) && std::isfinite(data.domain.width()))
      section.figures.push_back({name + "-learning", "Error against epochs and training points",
                                 learning_curves(f, data.domain, options)});
  }
}

/// Cases 8 and 9, which oscillate without end.
void add_oscillating(const IntegralCase& data, const PaperOptions& options, const std::string& name,
                     Section& section) {
  const Integrand f = parse_formula(data.f);
  const Target& target = data.targets.front();
  if (options.recipe == Recipe::deep) {
    // An antiderivative that holds at every x would take up to 100,000 deep networks.
    const Integral total =
        integrate(f, data.domain.lo, data.domain.hi, options.fit_options(data.tolerance));
    section.comparisons.push_back(
        compare(data, target, total.value, total.report, options.tolerance_for(data.tolerance)));
  } else {
    add_single_fits(data, options, name, section);
  }
  section.exhibits.push_back(classical_rules(f, data.domain, target.truth));
}

void add_family(const IntegralCase& data, const PaperOptions& options, const std::string& name,
                Section& section) {
  std::vector<Parameter> box;
  std::vector<double> middle;
  for (std::size_t j = 0; j < data.box.size(); ++j) {
    box.push_back({std::string(data.parameters[j]), data.box[j]});
    middle.push_back(internal::centre(data.box[j]));
    section.statement +=
        fmt::format(", {} in [{}, {}]", box[j].name, data.box[j].lo, data.box[j].hi);
  }
  const double tolerance = options.family_tolerance_for(data.tolerance, box.size());
  FamilyOptions training{.tolerance = tolerance,
                         .recipe = options.recipe,
                         .paper = options.network,
                         .seed = options.network.seed,
                         .progress = options.progress};
  training.paper.points = options.family_points;
  const FamilyFit result = fit_family([&](std::span<const double> p) { return member(data, p); },
                                      data.domain, box, training);
  for (const Target& target : data.targets)
    section.comparisons.push_back(compare(
        data, target, result.model(data.domain.hi, target.parameters), result.report, tolerance));
  section.statement +=
      fmt::format(", by one network of {} weights trained in {}", result.model.n_weights(),
                  report::format_seconds(result.report.seconds));
  if (data.number == 10) section.exhibits.push_back(ramanujan(data, section.comparisons));
  if (options.with_figures)
    section.figures.push_back({name, std::string(data.name),
                               report::family_plot(result.model, data.domain.hi, middle, {0, 1})});
}

Section solve_equation(unsigned number, const PaperOptions& options) {
  constexpr std::size_t n_nodes = 1001;
  constexpr std::size_t max_swept_nodes = 1'000'000;
  const Problem problem = paper_case(number);
  const Integrand exact = paper_solution(number);
  Section section{fmt::format("Case {}", number),
                  fmt::format("`u'{} = cos(2*x)` on [0, 1] with u(0) = 0",
                              problem.gamma.constant() == 0 ? "" : " + u")};

  const FitOptions training{.recipe = options.recipe,
                            .paper = options.network,
                            .progress = options.progress,
                            .seed = options.network.seed};
  const DnniIntegrator dnni(fit(problem.source, problem.domain, training).model);
  const auto add = [&](std::string what, const Solution& solution, double tolerance) {
    double size = 0;
    double largest = 0;
    for (const double x : internal::even_steps(problem.domain, 2 * n_nodes - 1)) {
      size = std::max(size, std::abs(exact(x)));
      largest = internal::max_or_nan(largest, std::abs(solution(x) - exact(x)));
    }
    section.comparisons.push_back(
        {.number = number,
         .what = std::move(what),
         .ours = solution(1),
         .truth = exact(1),
         .error = largest / size,
         .tolerance = tolerance,
         .holds = solution.report().status == Status::ok && largest <= tolerance * size});
  };
  // Linear elements are off by a few h².
  add("u(1), 1000 linear cells", solve(problem, Mesh::uniform(problem.domain, n_nodes), dnni),
      options.tolerance_for(4e-6));
  const double tolerance = options.tolerance_for(1e-12);
  add("u(1), adaptive mesh", solve_adaptively(problem, dnni, {.tolerance = tolerance}), tolerance);

  const Sweep sweep =
      run_sweep({.problem = problem, .loads = {.training = training}}, {}, {},
                {.last_nodes = max_swept_nodes, .exact = exact, .progress = options.progress});
  section.exhibits.push_back(
      {"Break-even; the paper has n_critical = 26,972 against a 33-point rule",
       break_even_table(sweep)});
  if (options.with_figures)
    section.figures.push_back({fmt::format("case{}", number), "Break-even curves",
                               break_even_plot(sweep, section.title)});
  return section;
}

}  // namespace

std::vector<Section> run_case(unsigned number, const PaperOptions& options) {
  if (number > internal::integral_cases().back().number) return {solve_equation(number, options)};
  std::vector<Section> sections;
  for (const IntegralCase& data : internal::integral_cases()) {
    if (data.number != number) continue;
    const std::string name = fmt::format("case{}{}", number, sections.empty() ? "" : "b");
    Section& section =
        sections.emplace_back(Section{fmt::format("Case {}: {}", number, data.name),
                                      fmt::format("The integral of `{}` over [{:g}, {:g}]", data.f,
                                                  data.domain.lo, data.domain.hi)});
    const auto add = !data.box.empty()            ? add_family
                     : number == 8 || number == 9 ? add_oscillating
                                                  : add_single_fits;
    add(data, options, name, section);
  }
  return sections;
}

}  // namespace primitiva::bench
