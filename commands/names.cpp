#include "commands/names.h"

#include <fmt/format.h>

#include "commands/data.h"
#include "commands/input/values.h"
#include "commands/inputs.h"
#include "commands/options/callable.h"

namespace primitiva::commands {
namespace {

struct Entry {
  std::string name;
  Arguments::Value value;
};

std::vector<Entry> read_entries(const Arguments& arguments, std::string_view key) {
  std::vector<Entry> entries;
  for (const Arguments::Value& given : arguments.all(key)) {
    auto [name, text] = Arguments::parse(given, parse_assignment);
    const auto earlier = std::ranges::find(entries, name, &Entry::name);
    const Entry entry{name, {text, given.origin, given.folder, given.is_from_file, given.object}};
    if (earlier == entries.end())
      entries.push_back(entry);
    else if (given.origin.starts_with("--") && !earlier->value.origin.starts_with("--"))
      *earlier = entry;
    else
      throw Error(fmt::format("{}: {} is given twice", given.origin, name));
  }
  return entries;
}

/// `add` adds the table of an entry under a name, if it can.
template <class Add>
void for_each_table(const Arguments& arguments, FormulaScope& scope, const Add& add) {
  const std::string spare_name = "imaginary_part_of_a_table";
  for (const Entry& entry : read_entries(arguments, "table")) add(entry, entry.name);
  for (const Entry& entry : read_entries(arguments, imaginary_table_key))
    if (add(entry, spare_name)) scope.join_tables(entry.name, spare_name);
}

std::vector<Entry> real_parameters(const Arguments& arguments, const FormulaScope& scope) {
  std::vector<Entry> entries = read_entries(arguments, "param");
  std::erase_if(entries, [&](const Entry& entry) {
    const bool is_complex =
        std::ranges::count(scope.definitions, entry.name, &FormulaScope::Definition::first) > 0;
    if (is_complex && split_range(entry.value.text).size() > 1)
      throw Error(
          fmt::format("{}: a range is real; give one to a real parameter, and make {} of that",
                      entry.value.origin, entry.name));
    return is_complex;
  });
  return entries;
}

}  // namespace

FormulaScope read_tables(const Arguments& arguments, Reply& reply) {
  FormulaScope scope;
  if (const auto variable = arguments.get("domain", split_variable);
      variable && variable->first != "x")
    scope.variable = variable->first;
  const std::vector<Entry> parameters = read_entries(arguments, "param");
  for_each_table(arguments, scope, [&](const Entry& entry, const std::string& name) {
    return Arguments::parse(entry.value, [&](const std::string& file) {
      if (std::ranges::count(parameters, entry.name, &Entry::name) > 0)
        throw Error(fmt::format("{} is also given by --param", entry.name));
      if (entry.value.object.type() == typeid(Callable)) return false;
      const auto* given = std::any_cast<MeasuredData>(&entry.value.object);
      MeasuredData data =
          given != nullptr ? *given
                           : read_table_data(arguments, entry.name, entry.value.input(file), reply);
      scope.add_table(name, std::move(data.x), std::move(data.f));
      return true;
    });
  });
  if (std::ranges::count(parameters, scope.variable, &Entry::name) > 0)
    throw Error(fmt::format("the variable {} is also given by --param", scope.variable));
  for (const Entry& entry : parameters) {
    // A parameter named i is no imaginary unit.
    if (entry.name == "i") break;
    if (scope.may_be_complex(entry.value.text))
      scope.definitions.emplace_back(entry.name, entry.value.text);
  }
  return scope;
}

FormulaScope with_values(FormulaScope scope, Parameters values) {
  scope.values = std::move(values);
  return scope;
}

FormulaScope with_functions(const Arguments& arguments, FormulaScope scope) {
  for_each_table(arguments, scope, [&](const Entry& entry, const std::string& name) {
    const auto* f = std::any_cast<Callable>(&entry.value.object);
    if (f != nullptr)
      scope.add_function(name, f->on_interval(scope.values),
                         f->range ? *f->range : read_domain(arguments, scope));
    return f != nullptr;
  });
  return scope;
}

Named read_named(const Arguments& arguments, FormulaScope tables, bool allow_ranges) {
  const std::vector<Entry> entries = real_parameters(arguments, tables);
  // They may hold parameters that have no value yet.
  auto definitions = std::exchange(tables.definitions, {});
  Named named{std::move(tables), {}};
  for (const Entry& entry : entries)
    Arguments::parse(entry.value, [&](const std::string& text) {
      const bool is_range = split_range(text).size() > 1;
      if (is_range && !allow_ranges)
        throw Error(fmt::format("{} needs one value here, not a range", entry.name));
      if (is_range)
        named.ranges.push_back({entry.name, parse_range(text, named.scope)});
      else
        named.scope.values.emplace(entry.name, parse_finite(text, named.scope));
    });
  named.scope = with_functions(arguments, std::move(named.scope));
  named.scope.definitions = std::move(definitions);
  return named;
}

void read_sweep(const Arguments& arguments, const FormulaScope& tables,
                std::vector<std::string>& names, std::vector<Parameters>& runs) {
  runs.resize(1);
  for (const Entry& entry : real_parameters(arguments, tables))
    Arguments::parse(entry.value, [&](const std::string& text) {
      const auto* given = std::any_cast<std::vector<double>>(&entry.value.object);
      const bool is_swept = given != nullptr || split_range(text).size() > 1;
      if (is_swept) names.push_back(entry.name);
      for (const Parameters& before : std::exchange(runs, {})) {
        const FormulaScope scope{before, tables.tables};
        for (const double value : given != nullptr ? *given
                                  : is_swept       ? parse_steps(text, max_runs, scope)
                                                   : std::vector{parse_finite(text, scope)}) {
          if (runs.size() == max_runs)
            throw Error(fmt::format("a sweep is limited to {} runs", max_runs));
          runs.emplace_back(before).emplace(entry.name, value);
        }
      }
    });
}

}  // namespace primitiva::commands
