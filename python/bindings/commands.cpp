// The program's commands, with Python's objects as the values of their options.

#include <primitiva/data_files.h>
#include <primitiva/torch_process.h>

#include "commands/options/callable.h"
#include "commands/options/reading.h"
#include "commands/solve/result_reply.h"
#include "python/bindings/bindings.h"

namespace primitiva::python {
namespace {

using commands::Json;
using commands::Reply;

std::any object_of(const py::handle& given) {
  if (given.is_none()) return {};
  if (py::isinstance<py::tuple>(given))
    return MeasuredData{vector_of(given[py::int_(0)]), vector_of(given[py::int_(1)]), "x", "f"};
  if (py::isinstance<commands::Callable>(given)) return given.cast<commands::Callable>();
  if (py::isinstance<OwnIntegrator>(given)) return given.cast<OwnIntegrator>();
  if (py::isinstance<Model>(given)) return given.cast<const Model&>().any;
  return vector_of(given);
}

/// In a complex reply, two numbers in a list under one of these keys are one complex number.
bool may_be_complex(std::string_view key) {
  constexpr std::array<std::string_view, 10> keys{"value",       "values",   "u",        "du",
                                                  "integral",    "solution", "unknowns", "reports",
                                                  "eigenvalues", "modes"};
  return std::ranges::count(keys, key) > 0;
}

/// Each object becomes a `record`, and each list of numbers an array.
py::object as_python(const Json& value, const py::handle& record, bool is_in_complex_reply,
                     bool has_pairs) {
  if (value.is_object()) {
    py::object items = record();
    is_in_complex_reply |= value.contains("complex");
    for (const auto& [key, item] : value.get_ref<const Json::object_t&>())
      items[text_of(key)] = as_python(item, record, is_in_complex_reply,
                                      has_pairs || (is_in_complex_reply && may_be_complex(key)));
    return items;
  }
  if (has_pairs && value.is_array() && !value.empty() && !value[0].is_object()) {
    if (value[0].is_number())
      return py::reinterpret_steal<py::object>(PyComplex_FromDoubles(value[0], value[1]));
    std::vector<double> parts;
    for (const Json& pair : value) parts.insert(parts.end(), {pair[0], pair[1]});
    return array_of(parts).attr("view")("complex128");
  }
  if (value.is_array() && (value.empty() || value[0].is_number()))
    return array_of(value.get<std::vector<double>>());
  if (value.is_array()) {
    py::list items;
    for (const Json& item : value)
      items.append(as_python(item, record, is_in_complex_reply, has_pairs));
    return items;
  }
  if (value.is_string()) return text_of(value.get_ref<const std::string&>());
  if (value.is_number_float()) return py::float_(value.get<double>());
  if (value.is_number()) return py::int_(value.get<std::int64_t>());
  if (value.is_boolean()) return py::bool_(value.get<bool>());
  return py::none();
}

/// A reply. Its keys become Python's objects only as they are asked for.
struct Results {
  std::string text;
  std::any result;
  std::function<report::Plot()> plot;
  bool is_plain = false;  ///< It is `ok`, and has no warnings, files or runs.
  Json keys;
};

/// Each of `options` is a key, a text, and an object or None.
Results run(const std::string& name, const py::list& options, const py::handle& progress) {
  const commands::Command& command = commands::command_named(name);
  commands::Arguments arguments;
  arguments.keeps_results = true;
  arguments.add("json", {"true", "--json"});
  for (const py::handle option : options) {
    const auto parts = option.cast<py::tuple>();
    const auto key = parts[0].cast<std::string>();
    arguments.add(key, {bytes_of(parts[1]), "--" + key, {}, false, object_of(parts[2])});
  }
  commands::Run* const action = command.run != nullptr ? command.run
                                : name == "solve"      ? commands::primitiva_solve
                                                       : commands::primitiva_bench;
  Reply reply;
  compute(
      [&](const Progress& report) {
        arguments.progress = report;
        add_problem_file(command, arguments);
        const TorchProcessScope apart(training_threads(command, arguments).value_or(1));
        action(arguments, reply);
      },
      progress);
  Results results{std::move(reply.text), std::move(reply.result), std::move(reply.plot),
                  reply.shortfall.empty() && !reply.is_refused && reply.warnings.empty() &&
                      reply.written.empty() && !reply.data.contains("runs")};
  results.keys = as_json(std::move(reply));
  return results;
}

/// At each time, or of each mode.
std::vector<EquationSolution> solutions_of(const Results& results, std::size_t run) {
  const auto& result =
      std::any_cast<const std::vector<std::shared_ptr<const SolveResult>>&>(results.result).at(run);
  if (!result) return {};
  if (result->modes.empty()) return commands::all_solutions(*result);
  std::vector<EquationSolution> modes;
  modes.reserve(result->modes.size());
  for (const Mode& mode : result->modes) modes.push_back(mode.values.solution);
  return modes;
}

py::object plot_of(const Results& results) {
  if (!results.plot) return py::none();
  report::Plot plot;
  compute([&](const Progress&) { plot = results.plot(); });
  return panels_of(plot);
}

py::list options_of(const std::string& name) {
  py::list options;
  for (const auto& [key, value, help] : commands::command_named(name).options)
    options.append(py::make_tuple(key, value, help, commands::is_repeatable(key)));
  return options;
}

}  // namespace

void bind_commands(py::module_& module) {
  py::class_<Results>(module, "Results")
      .def("text", [](const Results& results) { return text_of(results.text); })
      .def("model",
           [](const Results& results) { return Model{std::any_cast<AnyModel>(results.result)}; })
      .def("keys",
           [](const Results& results) {
             py::list keys;
             for (const auto& item : results.keys.items()) keys.append(item.key());
             return keys;
           })
      .def("is_plain", [](const Results& results) { return results.is_plain; })
      .def("get",
           [](const Results& results, const std::string& key, const py::handle& record) {
             const auto found = results.keys.find(key);
             if (found == results.keys.end()) throw py::key_error(key);
             const bool is_complex = results.keys.contains("complex");
             return as_python(*found, record, is_complex, is_complex && may_be_complex(key));
           })
      .def("solutions", solutions_of)
      .def("plot", plot_of);
  module.def("run", run);
  module.def("integrator_names", integrator_names);
  module.def("options_of", options_of);
}

}  // namespace primitiva::python
