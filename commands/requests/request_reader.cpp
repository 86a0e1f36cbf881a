#include "commands/requests/request_reader.h"

#include <fmt/format.h>
#include <primitiva/any_model.h>
#include <primitiva/solve.h>

#include "commands/boxes.h"
#include "commands/input/values.h"
#include "commands/options/callable.h"
#include "core/text.h"

namespace primitiva::commands {
namespace {

/// Where only --case brings the exact solution, errors between the nodes are measured up to this
/// many cells.
constexpr std::size_t max_unasked_cells = 10'000;

void check_typed_options(const Arguments& arguments) {
  if (!arguments.has("eigenvalue")) arguments.forbid({"modes", "near"}, "goes with --eigenvalue");
  if (!arguments.has("equation")) {
    arguments.forbid(
        {"periodic", "guess", "unknown", "initial", "times", "let", "stop", "report", "eigenvalue"},
        "goes with --equation");
    for (const char* key : {"left", "right"})
      if (arguments.all(key).size() > 1)
        throw Error(arguments.all(key).back().origin +
                    " is given twice, which goes with --equation");
    return;
  }
  arguments.forbid({"alpha", "beta", "gamma", "f", "conservative", "case"},
                   "does not go with --equation, which holds the whole equation");
}

/// Of --let or --report. One from the command line replaces one of that name from a file.
std::vector<Arguments::Value> named_formulas(const Arguments& arguments, const char* key) {
  const auto name_of = [](const Arguments::Value& value) {
    return internal::trim(std::string_view(value.text).substr(0, value.text.find('=')));
  };
  std::vector<Arguments::Value> values = arguments.all(key);
  std::erase_if(values, [&](const Arguments::Value& value) {
    return value.is_from_file &&
           std::ranges::any_of(arguments.all(key), [&](const Arguments::Value& other) {
             return !other.is_from_file && name_of(other) == name_of(value);
           });
  });
  return values;
}

}  // namespace

RequestReader::RequestReader(const Arguments& arguments, Reply& reply) : arguments_(arguments) {
  check_typed_options(arguments);
  check_source_options(arguments);
  if (is_on_a_box(arguments))
    throw Error("--domain: an equation is on one interval; boxes are for integrate, fit and bench");
  tables_ = read_tables(arguments, reply);
  if (!tables_.variable.empty()) x_name_ = tables_.variable;
  common_.loads.training = read_recipe(arguments);
  common_.loads.gauss_points =
      static_cast<unsigned>(arguments.count("gauss-points", 1, 1000).value_or(0));
  if (const auto degree = arguments.count("degree", 1, max_element_degree))
    common_.degree = static_cast<unsigned>(*degree);
  if (const auto* nodes = arguments.object<std::vector<double>>("mesh"))
    common_.mesh = Mesh(*nodes);
  if (const auto path = arguments.path("mesh")) common_.mesh = Mesh(read_nodes(*path));

  if (arguments.has("model")) {
    arguments.forbid({"recipe"}, "does not go with --model, which is trained already");
    const AnyModel model = read_model(arguments, "model");
    if (!is_on_an_interval(model))
      throw Error(
          "the model is on a box, radial or complex, and an equation needs a real one on an "
          "interval");
    if (const Family* family = std::get_if<Family>(&model))
      common_.source = FamilyMember{*family, {}};
    else
      common_.source = std::get<Antiderivative>(model);
  } else if (arguments.has("data")) {
    const MeasuredData data = read_data(arguments, reply);
    common_.source = MeasuredSource(data.x, data.f, common_.loads.training.interpolation);
    x_name_ = data.x_name;
  }
}

Interval RequestReader::domain(const FormulaScope& scope, std::optional<Interval> implied) const {
  if (common_.mesh && !arguments_.has("case")) implied = common_.mesh->domain();
  return implied && !arguments_.has("domain") ? *implied : read_domain(arguments_, scope);
}

Equations RequestReader::equations(const FormulaScope& scope) const {
  const auto texts = [&](const char* key) {
    std::vector<std::string> found;
    for (const Arguments::Value& value : arguments_.all(key)) found.push_back(value.text);
    return found;
  };
  Equations equations{.equations = texts("equation"),
                      .domain = domain(scope, std::nullopt),
                      .left = texts("left"),
                      .right = texts("right"),
                      .periodic = arguments_.flag("periodic"),
                      .parameters = scope.values,
                      .guesses = texts("guess"),
                      .initial = texts("initial"),
                      .tables = scope.tables,
                      .origin_of =
                          [this](const std::string& key, std::size_t index) {
                            if (key != "let" && key != "report")
                              return arguments_.all(key)[index].origin;
                            const std::vector values = named_formulas(arguments_, key.c_str());
                            return index < values.size() ? values[index].origin
                                                         : std::string("--param");
                          },
                      .variable = scope.variable.empty() ? "x" : scope.variable,
                      .stop = arguments_.text("stop").value_or("")};
  for (const Arguments::Value& value : named_formulas(arguments_, "let"))
    equations.definitions.push_back(value.text);
  for (const auto& [name, text] : scope.definitions)
    equations.definitions.push_back(fmt::format("{} = {}", name, text));
  for (const Arguments::Value& value : named_formulas(arguments_, "report"))
    equations.reports.push_back(value.text);
  if (arguments_.has("stop") && equations.stop.empty()) throw Error("--stop is empty");
  for (const Arguments::Value& value : arguments_.all("unknown"))
    Arguments::parse(value, [&](const std::string& text) {
      const auto [name, start] = parse_assignment(text);
      const bool is_complex = scope.may_be_complex(start);
      const std::complex<double> own =
          is_complex ? scope.complex_number(start) : parse_finite(start, scope);
      if (!equations.unknowns.emplace(name, own.real()).second)
        throw Error(fmt::format("{} is given twice", name));
      if (is_complex) equations.imaginary_starts[name] = own.imag();
    });
  return equations;
}

void RequestReader::read_linear(const FormulaScope& scope, SolveRequest& request) const {
  Problem problem;
  std::optional<Interval> implied;
  if (request.source) {
    implied = std::visit([](const auto& source) { return source.domain(); }, *request.source);
    if (auto* member = std::get_if<FamilyMember>(&*request.source)) member->values = scope.values;
  }
  // Any other option replaces that part of a case.
  arguments_.get("case", [&](const std::string& text) {
    const auto number = static_cast<unsigned>(parse_count(text, 1, 1000));
    problem = paper_case(number);
    implied = problem.domain;
    const auto keys = {"alpha", "beta",   "gamma", "f",     "data",
                       "model", "domain", "left",  "right", "exact"};
    if (std::ranges::none_of(keys, [&](const char* key) { return arguments_.has(key); })) {
      request.exact = paper_solution(number);
      request.max_measured_cells = max_unasked_cells;
    }
    return number;
  });
  for (const auto& [key, f] :
       {std::pair{"alpha", &problem.alpha}, {"beta", &problem.beta}, {"gamma", &problem.gamma}})
    if (arguments_.has(key)) *f = read_formula(arguments_, key, scope);
  for (const auto& [key, end] : {std::pair{"left", &problem.left}, {"right", &problem.right}})
    *end =
        arguments_.get(key, [&](const std::string& text) { return parse_condition(text, scope); })
            .value_or(*end);
  if (arguments_.object<Callable>("f") != nullptr) {
    problem.source = read_formula(arguments_, "f", scope);
  } else if (auto f =
                 arguments_.get("f", [&](const std::string& text) { return scope.source(text); })) {
    problem.source = f->spread;
    request.point_loads = std::move(f->point_loads);
  }
  problem.conservative = arguments_.flag("conservative");
  problem.domain = domain(scope, implied);
  request.problem = std::move(problem);
}

SolveRequest RequestReader::read(const FormulaScope& scope) const {
  SolveRequest request = common_;
  if (arguments_.has("equation"))
    request.problem = equations(scope);
  else
    read_linear(scope, request);
  request.breaks = read_points(arguments_, "break", scope);
  request.until =
      arguments_.get("until", [&](const std::string& text) { return parse_finite(text, scope); });
  request.times = read_points(arguments_, "times", scope);
  if (const auto name = arguments_.text("eigenvalue"))
    request.modes = {
        std::string(internal::trim(*name)), arguments_.count("modes", 1, max_modes).value_or(1),
        arguments_.get("near",
                       [&](const std::string& text) { return scope.complex_number(text); })};
  if (arguments_.has("exact")) {
    FormulaScope at_end = scope;
    if (request.until) at_end.values.emplace("t", *request.until);
    request.exact = read_formula(arguments_, "exact", at_end);
  }
  return request;
}

}  // namespace primitiva::commands
