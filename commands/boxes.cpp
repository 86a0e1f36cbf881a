#include "commands/boxes.h"

#include <fmt/format.h>

#include "commands/fit_replies.h"
#include "commands/input/values.h"
#include "commands/inputs.h"
#include "commands/options/callable.h"
#include "core/text.h"

namespace primitiva::commands {

bool is_on_a_box(const Arguments& arguments) {
  const std::string text = arguments.text("domain").value_or("");
  if (text.find(',') == std::string::npos) return false;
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
  const FormulaScope scope = read_named(arguments, read_tables(arguments, reply)).scope;
  Box box;
  arguments.require("domain", [&](const std::string& text) {
    for (const std::string_view part : internal::split_list(text, ','))
      box.push_back(parse_range(part, scope));
    if (box.size() > 3) throw Error("a box has two or three ranges, for x, y and z");
  });
  for (const char* name : {"y", "z"})
    if (scope.values.contains(name) && (*name == 'y' || box.size() == 3))
      reply.warnings.push_back(
          fmt::format("{0} is a parameter, so f does not vary along the box's {0} axis", name));
  BoxFitOptions options{.description = describe_formula(arguments, scope.values)};
  options.tolerance = read_tolerance(arguments).value_or(options.tolerance);
  const auto dimension = static_cast<unsigned>(box.size());
  if (const auto* f = arguments.object<Callable>("f"))
    return {f->on_box(scope.values, dimension), box, options};
  return {arguments.require(
              "f", [&](const std::string& text) { return scope.box_formula(text, dimension); }),
          box, options};
}

}  // namespace primitiva::commands
