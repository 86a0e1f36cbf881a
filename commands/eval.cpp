#include <fmt/format.h>
#include <fmt/ranges.h>
#include <primitiva/any_model.h>

#include "commands/inputs.h"
#include "commands/options/catalogue.h"
#include "core/files.h"
#include "report/figures.h"
#include "report/table.h"

namespace primitiva::commands {
namespace {

/// "x", and then those of the model's parameters.
std::vector<std::string> names_in(const AnyModel& model) {
  std::vector<std::string> names{"x"};
  if (const Family* family = std::get_if<Family>(&model))
    for (const Parameter& parameter : family->parameters()) names.push_back(parameter.name);
  return names;
}

EvalRequest read_request(const Arguments& arguments, const std::vector<std::string>& names,
                         const Parameters& values, Reply& reply) {
  EvalRequest request{.points = read_points(arguments, "at", {values}),
                      .derivative = arguments.text("derivative").value_or(""),
                      .inverse = arguments.flag("inverse")};
  if (const auto path = arguments.path("points")) {
    const std::vector<std::string> chosen = read_columns(arguments);
    std::vector<std::string> wanted = names;
    if (!chosen.empty())
      std::erase_if(wanted, [&](const std::string& name) { return values.contains(name); });
    auto [columns, warnings] = read_point_table(*path, wanted, chosen);
    reply.warnings.insert(reply.warnings.end(), warnings.begin(), warnings.end());
    request.points = std::move(columns["x"]);
    columns.erase("x");
    request.parameters = std::move(columns);
  }
  if (request.points.empty() && request.inverse)
    throw Error("--inverse needs values of the integral, from --at or --points");
  for (const std::string& name : std::span(names).subspan(1))
    if (request.parameters.contains(name) == values.contains(name))
      throw Error(fmt::format(
          "the model needs {0} just once: give --param {0}=V, or a column of --points", name));
  for (const auto& [name, value] : values) request.parameters[name] = {value};
  return request;
}

void write_rows(const std::filesystem::path& path, const AnyModel& model,
                const EvalRequest& request, const Evaluation& evaluation) {
  const std::vector<double>& results = evaluation.values;
  const bool is_complex = !evaluation.imaginary_parts.empty();
  std::vector<std::string> names = names_in(model);
  const double right_end = std::holds_alternative<Family>(model)
                               ? std::get<Family>(model).domain().hi
                               : std::get<Antiderivative>(model).domain().hi;
  std::vector<std::span<const double>> columns{request.points};
  if (request.points.empty()) columns[0] = {&right_end, 1};
  for (const std::string& name : std::span(names).subspan(1))
    columns.emplace_back(request.parameters.at(name));
  names.emplace_back(std::ranges::count(names, "value") == 0 ? "value" : "result");
  if (is_complex) names.back() = fmt::format("re({0}),im({0})", names.back());
  if (request.inverse) std::swap(names.front(), names.back());
  internal::write_file(path, [&](std::ostream& stream) {
    stream << fmt::format("{}\n", fmt::join(names, ","));
    for (std::size_t row = 0; row < results.size(); ++row) {
      for (const auto column : columns)
        stream << fmt::format("{},", column[std::min(row, column.size() - 1)]);
      stream << fmt::format("{}{}\n", results[row],
                            is_complex ? fmt::format(",{}", evaluation.imaginary_parts[row]) : "");
    }
  });
}

}  // namespace

void eval_command(const Arguments& arguments, Reply& reply) {
  arguments.allow_one_of({"at", "points"});
  arguments.allow_one_of({"inverse", "derivative"});
  if (!arguments.has("points")) arguments.forbid({"columns"}, "goes with --points");
  const auto out = arguments.output("out", {".csv"});
  const AnyModel whole = read_model(arguments, file_key);
  const AnyModel model = parts_of(whole)[0];
  if (!is_on_an_interval(model))
    arguments.forbid({"param", "points", "derivative", "inverse", "out"},
                     "does not go with a model on a box, or a radial one");
  const std::vector<std::string> names = names_in(model);
  const Parameters values = read_named(arguments, {}).scope.values;
  for (const auto& [name, value] : values)
    if (std::ranges::count(names, name) == 0)
      throw Error(fmt::format("the model has no '{}', only {}", name, fmt::join(names, ", ")));
  reply.shortfall = report_on(whole).message;
  reply.data["values"] = Json::array();
  if (plot_path(arguments)) {
    const auto x =
        is_on_an_interval(model) ? read_points(arguments, "at", {values}) : std::vector<double>();
    offer_plot(
        arguments, [=] { return report::any_model_plot(whole, values, x); }, reply);
    // There are numbers to give as well only if every parameter has a value.
    if (values.size() + 1 < names.size() && !arguments.has("points")) return;
  }

  const EvalRequest request = read_request(arguments, names, values, reply);
  const Evaluation result = evaluate_model(whole, request);
  reply.shortfall = result.report.message;
  if (out) {
    write_rows(*out, model, request, result);
    reply.written.push_back(out->string());
  }
  if (arguments.flag("json")) {
    reply.data["values"] = result.values;
    for (std::size_t k = 0; k < result.imaginary_parts.size(); ++k)
      reply.data["values"][k] = json_of({result.values[k], result.imaginary_parts[k]}, true);
    if (!result.imaginary_parts.empty()) reply.data["complex"] = true;
    if (arguments.has("derivative")) reply.data["error_estimates"] = result.error_estimates;
  } else if (!out && !result.imaginary_parts.empty()) {
    for (std::size_t k = 0; k < result.values.size(); ++k)
      reply.text += report::format_complex({result.values[k], result.imaginary_parts[k]}) + "\n";
  } else if (!out) {
    reply.text = fmt::format("{}\n", fmt::join(result.values, "\n"));
  }
}

}  // namespace primitiva::commands
