#include <fmt/format.h>
#include <fmt/ranges.h>
#include <primitiva/data_files.h>
#include <primitiva/status.h>

#include <algorithm>

#include "core/files.h"
#include "core/text.h"
#include "problems/tables/samples.h"

namespace primitiva {
namespace {

using namespace internal;

/// Calls `use` on the file's text, and puts the file's name before any error.
template <class Use>
auto with_text(const std::filesystem::path& path, const Use& use) {
  std::string bytes = read_file(path, max_table_bytes);
  try {
    return use(decode_text(std::move(bytes)));
  } catch (const Error& error) {
    throw Error(fmt::format("'{}': {}", path.string(), error.what()));
  }
}

}  // namespace

PointTable read_point_table(const std::filesystem::path& path,
                            const std::vector<std::string>& names,
                            const std::vector<std::string>& chosen) {
  if (names.empty() || (!chosen.empty() && chosen.size() != names.size()))
    throw Error(fmt::format("--columns: expected a column for each of {}", fmt::join(names, ", ")));
  return with_text(path, [&](const std::string& text) {
    Table table = parse_table(text, {.columns = chosen.empty() ? names : chosen,
                                     .may_lack_names = chosen.empty(),
                                     .else_first = chosen.empty() && names.size() == 1,
                                     .allows_infinity = true});
    if (table.columns[0].empty() && !table.unread.empty())
      throw Error(
          "no column is named x, and it is not known which holds it; give --columns, by name "
          "or by number, for x and each parameter that has no value");
    PointTable points;
    for (std::size_t j = 0; j < names.size(); ++j)
      if (!table.columns[j].empty()) points.columns[names[j]] = std::move(table.columns[j]);
    if (points.columns.empty())
      throw Error(fmt::format("the table's header names none of {}", fmt::join(names, ", ")));
    for (const std::string& warning : table.warnings)
      points.warnings.push_back(fmt::format("'{}': {}", path.string(), warning));
    return points;
  });
}

MeasuredData read_data(const std::filesystem::path& path, const DataOptions& options) {
  MeasuredData data =
      with_text(path, [&](const std::string& text) { return parse_data(text, options); });
  for (std::string& warning : data.warnings)
    warning = fmt::format("'{}': {}", path.string(), warning);
  return data;
}

std::vector<double> read_nodes(const std::filesystem::path& path) {
  return with_text(path, [](const std::string& text) {
    Table table = parse_table(text, {{"1"}, true});
    std::vector<double> nodes = std::move(table.columns[0]);
    if (nodes.size() < 2) throw Error("a mesh needs at least two nodes, one on each line");
    const bool falls = nodes.back() < nodes.front();
    for (std::size_t i = 1; i < nodes.size(); ++i)
      if (falls ? nodes[i] >= nodes[i - 1] : nodes[i] <= nodes[i - 1])
        throw Error(fmt::format("line {}: the node {} is repeated or out of order", table.lines[i],
                                nodes[i]));
    if (falls) std::ranges::reverse(nodes);
    return nodes;
  });
}

std::vector<std::string> parse_column_names(const std::string& text) {
  const std::string plain = decode_text(text);
  const Fields names =
      plain.find('"') != std::string::npos ? split_fields(plain, ',') : split_list(plain, ',');
  return {names.begin(), names.end()};
}

}  // namespace primitiva
