#include <fmt/format.h>
#include <primitiva/fit_family.h>
#include <primitiva/model_file.h>

#include "commands/boxes.h"
#include "commands/fit_replies.h"
#include "commands/input/values.h"
#include "commands/inputs.h"
#include "commands/options/callable.h"
#include "commands/options/catalogue.h"
#include "core/intervals.h"
#include "report/figures.h"

namespace primitiva::commands {
namespace {

template <class Result>
void deliver(const Arguments& arguments, const Result& result, std::function<report::Plot()> plot,
             Reply& reply) {
  if (const auto path = arguments.path("out")) save(result.model, *path);
  offer_plot(arguments, std::move(plot), reply);
  describe_fit(arguments, result.report, result.model.n_weights(),
               std::is_same_v<Result, FamilyFit>, reply);
  if (arguments.keeps_results) reply.result = AnyModel(result.model);
}

template <class Result>
void deliver_complex(const Arguments& arguments, const Result& real, const Result& imaginary,
                     Reply& reply) {
  const AnyModel model = ComplexModel{{real.model, imaginary.model}};
  if (const auto path = arguments.path("out")) save_model(model, *path);
  offer_plot(
      arguments, [=] { return report::any_model_plot(model, {}, {}); }, reply);
  describe_fit(arguments, joined(real.report, imaginary.report),
               real.model.n_weights() + imaginary.model.n_weights(),
               std::is_same_v<Result, FamilyFit>, reply);
  if (arguments.keeps_results) reply.result = model;
}

void fit_data(const Arguments& arguments, FitOptions options, Reply& reply) {
  arguments.forbid({"domain", "param", "table"}, "does not go with --data");
  MeasuredData data = read_data(arguments, reply);
  const auto path = arguments.path("data");
  options.description = path ? "the data in " + path->filename().string() : "measured data";
  const Fit result = fit(data.x, data.f, options);
  deliver(
      arguments, result,
      [model = result.model, data = std::move(data)] {
        return report::data_plot(model, data.x, data.f, data.x_name, data.f_name);
      },
      reply);
}

void fit_formula(const Arguments& arguments, const FormulaScope& scope, FitOptions options,
                 Reply& reply) {
  const std::vector<Integrand> parts = read_source(arguments, scope);
  const Integrand& f = parts[0];
  options.description = describe_formula(arguments, scope.values);
  const Interval domain = read_domain(arguments, scope);
  const Fit result = fit(f, domain, options);
  if (parts.size() > 1)
    return deliver_complex(arguments, result, fit(parts[1], domain, options), reply);
  deliver(
      arguments, result, [=] { return report::checked_plot(result.model, f); }, reply);
}

void fit_over_ranges(const Arguments& arguments, const Named& named, const FitOptions& single,
                     Reply& reply) {
  FamilyOptions options{.tolerance = read_tolerance(arguments),
                        .recipe = single.recipe,
                        .paper = single.paper,
                        .seed = single.paper.seed,
                        .progress = single.progress,
                        .description = describe_formula(arguments, named.scope.values)};
  if (!arguments.has("points")) options.paper.points = FamilyOptions().paper.points;
  options.max_seconds =
      arguments.get("budget", [](const std::string& text) { return parse_finite(text); })
          .value_or(options.max_seconds);

  FormulaScope scope = named.scope;
  bool is_complex = false;
  const auto fit_part = [&](std::size_t which) {
    if (arguments.object<Callable>("f") == nullptr)
      options.slices = named.scope.slices(arguments.text("f").value_or(""), named.ranges, which);
    const auto member = [&](std::span<const double> p) {
      for (std::size_t j = 0; j < p.size(); ++j) scope.values[named.ranges[j].name] = p[j];
      const std::vector<Integrand> parts = read_source(arguments, scope);
      is_complex |= parts.size() > 1;
      return which < parts.size() ? parts[which] : Integrand(0);
    };
    return fit_family(member, read_domain(arguments, named.scope), named.ranges, options);
  };
  const FamilyFit result = fit_part(0);
  if (is_complex) return deliver_complex(arguments, result, fit_part(1), reply);
  const auto make_plot = [result] {
    std::vector<double> middle;
    middle.reserve(result.model.parameters().size());
    for (const Parameter& parameter : result.model.parameters())
      middle.push_back(internal::centre(parameter.range));
    std::vector<std::size_t> swept{0, 1};
    swept.resize(std::min(swept.size(), middle.size()));
    return report::family_plot(result.model, result.model.domain().hi, middle, swept);
  };
  deliver(arguments, result, make_plot, reply);
}

}  // namespace

void fit_command(const Arguments& arguments, Reply& reply) {
  const FitOptions options = read_fit_options(arguments);
  if (!arguments.output("out") && !arguments.keeps_results)
    throw Error("--out is missing: name the model file to write");
  plot_path(arguments);  // Refuses a bad one before the work is done.
  if (is_on_a_box(arguments)) {
    const BoxProblem problem = read_box_problem(arguments, reply);
    const BoxFit result = fit_box(problem.f, problem.box, problem.options);
    return deliver(
        arguments, result, [=] { return report::box_plot(result.model); }, reply);
  }
  const Named named = read_named(arguments, read_tables(arguments, reply), true);
  if (named.ranges.empty()) arguments.forbid({"budget"}, "goes with --param NAME=LO:HI");
  explaining_tables(named.scope, [&] {
    if (arguments.has("data"))
      fit_data(arguments, options, reply);
    else if (named.ranges.empty())
      fit_formula(arguments, named.scope, options, reply);
    else
      fit_over_ranges(arguments, named, options, reply);
  });
}

}  // namespace primitiva::commands
