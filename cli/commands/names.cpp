#include "cli/commands/names.h"

#include <fmt/format.h>

#include "cli/commands/data.h"
#include "cli/input/values.h"
#include "core/text.h"
#include "problems/formula/calls.h"

namespace primitiva::cli {
namespace {

struct Entry {
  std::string name;
  Arguments::Value value;
};

std::vector<Entry> read_entries(const Arguments& arguments, const std::string& key) {
  std::vector<Entry> entries;
  for (const Arguments::Value& given : arguments.all(key)) {
    auto [name, text] = Arguments::parse(given, internal::parse_assignment);
    const auto earlier = std::ranges::find(entries, name, &Entry::name);
    const Entry entry{name, {text, given.origin, given.folder}};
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

Scope read_tables(const Arguments& arguments, Reply& reply) {
  Scope scope;
  const std::vector<Entry> parameters = read_entries(arguments, "param");
  for (const Entry& entry : read_entries(arguments, "table"))
    Arguments::parse(entry.value, [&](const std::string& file) {
      if (std::ranges::count(parameters, entry.name, &Entry::name) > 0)
        throw Error(fmt::format("{} is also given by --param", entry.name));
      internal::Data data = read_table_data(arguments, entry.name, entry.value.input(file), reply);
      scope.tables[entry.name] =
          std::make_shared<const internal::Tabulated>(std::move(data.x), std::move(data.f));
    });
  return scope;
}

Named read_named(const Arguments& arguments, Scope tables, bool allow_ranges) {
  Named named{std::move(tables), {}};
  for (const Entry& entry : read_entries(arguments, "param"))
    Arguments::parse(entry.value, [&](const std::string& text) {
      const bool is_range = internal::split_range(text).size() > 1;
      if (is_range && !allow_ranges)
        throw Error(fmt::format("{} needs one value here, not a range", entry.name));
      if (is_range)
        named.ranges.push_back({entry.name, internal::parse_range(text, named.scope)});
      else
        named.scope.values.emplace(entry.name, internal::parse_finite(text, named.scope));
    });
  return named;
}

ParameterSweep read_sweep(const Arguments& arguments, const Scope& tables) {
  ParameterSweep sweep{{}, {tables}};
  for (const Entry& entry : read_entries(arguments, "param"))
    Arguments::parse(entry.value, [&](const std::string& text) {
      const bool is_swept = internal::split_range(text).size() > 1;
      if (is_swept) sweep.names.push_back(entry.name);
      std::vector<Scope> runs;
      for (const Scope& before : sweep.runs)
        for (const double value : is_swept ? internal::parse_steps(text, max_runs, before)
                                           : std::vector{internal::parse_finite(text, before)}) {
          if (runs.size() == max_runs)
            throw Error(fmt::format("a sweep is limited to {} runs", max_runs));
          runs.emplace_back(before).values.emplace(entry.name, value);
        }
      sweep.runs = std::move(runs);
    });
  return sweep;
}

std::vector<double> point_in(const Family& family, const Parameters& values) {
  std::vector<double> point;
  for (const auto& [name, range] : family.parameters()) {
    if (!values.contains(name))
      throw Error(fmt::format("the model needs --param {}=V, with V from {} to {}", name, range.lo,
                              range.hi));
    point.push_back(values.at(name));
  }
  return point;
}

std::string with_table_ranges(std::string message, const Scope& scope) {
  if (message.find("NaN") == std::string::npos && message.find("not finite") == std::string::npos)
    return message;
  for (const auto& [name, table] : scope.tables)
    message += fmt::format("; the table {} covers only [{}, {}]", name, table->x().front(),
                           table->x().back());
  return message;
}

}  // namespace primitiva::cli
