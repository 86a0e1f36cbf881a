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

}  // namespace

FormulaScope read_tables(const Arguments& arguments, Reply& reply) {
  FormulaScope scope;
  const std::vector<Entry> parameters = read_entries(arguments, "param");
  for (const Entry& entry : read_entries(arguments, "table"))
    Arguments::parse(entry.value, [&](const std::string& file) {
      if (std::ranges::count(parameters, entry.name, &Entry::name) > 0)
        throw Error(fmt::format("{} is also given by --param", entry.name));
      if (entry.value.object.type() == typeid(Callable)) return;
      const auto* given = std::any_cast<MeasuredData>(&entry.value.object);
      MeasuredData data =
          given != nullptr ? *given
                           : read_table_data(arguments, entry.name, entry.value.input(file), reply);
      scope.add_table(entry.name, std::move(data.x), std::move(data.f));
    });
  return scope;
}

FormulaScope with_functions(const Arguments& arguments, FormulaScope scope) {
  for (const Entry& entry : read_entries(arguments, "table"))
    if (const auto* f = std::any_cast<Callable>(&entry.value.object))
      scope.add_function(entry.name, f->on_interval(scope.values),
                         f->range ? *f->range : read_domain(arguments, scope));
  return scope;
}

Named read_named(const Arguments& arguments, FormulaScope tables, bool allow_ranges) {
  Named named{std::move(tables), {}};
  for (const Entry& entry : read_entries(arguments, "param"))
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
  return named;
}

void read_sweep(const Arguments& arguments, const FormulaScope& tables,
                std::vector<std::string>& names, std::vector<Parameters>& runs) {
  runs.resize(1);
  for (const Entry& entry : read_entries(arguments, "param"))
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
