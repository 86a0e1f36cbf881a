#include "cli/commands/boxes.h"

#include <fmt/format.h>

#include "cli/commands/fit_replies.h"
#include "cli/commands/inputs.h"
#include "cli/input/values.h"
#include "core/arguments.h"
#include "core/intervals.h"
#include "core/text.h"
#include "report/figures.h"
#include "report/gnuplot.h"

namespace primitiva::cli {

bool is_on_a_box(const Arguments& arguments) {
  const std::string text = arguments.text("domain").value_or("");
  const auto ranges = internal::split_list(text, ',');
  // "0:0,5" is a decimal comma, which the reader of one range explains.
  return ranges.size() > 1 && std::ranges::all_of(ranges, [](std::string_view range) {
           return range.find(':') != std::string_view::npos;
         });
}

BoxProblem read_box_problem(const Arguments& arguments, Reply& reply) {
  check_source_options(arguments);
  arguments.forbid({"data", "break", "budget", "depth", "width", "activation", "points", "epochs"},
                   "does not go with a box");
  if (arguments.choice("recipe", {"fast", "deep", "paper"}).value_or("fast") != "fast")
    throw Error("on a box, the only recipe is the fast one");
  Scope scope = read_named(arguments, read_tables(arguments, reply)).scope;
  Box box;
  double sign = 1;
  arguments.require("domain", [&](const std::string& text) {
    for (const std::string_view part : internal::split_list(text, ',')) {
      const Interval range = internal::parse_range(part, scope);
      box.push_back(internal::between(range.lo, range.hi));
      sign *= range.hi < range.lo ? -1 : 1;
    }
    if (box.size() > 3) throw Error("a box has two or three ranges, for x, y and z");
  });
  scope.n_variables = static_cast<unsigned>(box.size());
  for (const char* name : {"y", "z"})
    if (scope.values.contains(name) && (*name == 'y' || box.size() == 3))
      reply.warnings.push_back(
          fmt::format("{0} is a parameter, so f does not vary along the box's {0} axis", name));
  BoxFitOptions options{.description = describe_formula(arguments, scope.values)};
  options.tolerance = read_tolerance(arguments).value_or(options.tolerance);
  return {arguments.require("f",
                            [&](const std::string& text) {
                              return box_integrand_of(parse_tape(text, scope), scope.n_variables);
                            }),
          box, sign, options};
}

void integrate_box(const Arguments& arguments, Reply& reply) {
  const auto [f, box, sign, options] = read_box_problem(arguments, reply);
  if (std::ranges::any_of(box, [](Interval range) { return range.lo == range.hi; }))
    return describe_integral(arguments, {}, reply);
  const BoxFit result = fit_box(f, box, options);
  describe_integral(arguments, {sign * result.model.integral(box), result.report}, reply);
}

void fit_and_save_box(const Arguments& arguments, Reply& reply) {
  const auto [f, box, sign, options] = read_box_problem(arguments, reply);
  if (sign < 0) throw Error("--domain: a range is reversed");
  const BoxFit result = fit_box(f, box, options);
  save(result.model, arguments.path("out").value_or(""));
  if (const auto plot = plot_path(arguments))
    report::draw(report::box_plot(result.model), *plot, reply.warnings);
  describe_fit(arguments, result.report, result.model.n_weights(), false, reply);
}

void eval_box(const Arguments& arguments, const BoxModel& model, Reply& reply) {
  arguments.forbid({"param", "points", "derivative", "inverse", "out"},
                   "does not go with a model on a box");
  Box box = model.domain();
  const std::vector<double> corner = read_points(arguments, "at", {});
  if (!corner.empty() && corner.size() != box.size())
    throw Error(fmt::format("--at: on this box, give one point with {} coordinates", box.size()));
  for (std::size_t axis = 0; axis < corner.size(); ++axis) {
    internal::check_inside(box[axis], corner[axis], "the model's");
    box[axis].hi = corner[axis];
  }
  if (const auto plot = plot_path(arguments))
    report::draw(report::box_plot(model), *plot, reply.warnings);
  const double value = model.integral(box);
  reply.shortfall = inherited_shortfall(model);
  reply.data["values"] = {value};
  reply.text = fmt::format("{}\n", value);
}

}  // namespace primitiva::cli
