#include "problems/tables/data_files.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>

#include "core/files.h"
#include "core/text.h"

namespace primitiva::internal {
namespace {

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

Table read_table(const std::filesystem::path& path, const Selection& selection) {
  return with_text(path, [&](const std::string& text) { return parse_table(text, selection); });
}

Data read_data(const std::filesystem::path& path, const DataOptions& options) {
  Data data = with_text(path, [&](const std::string& text) { return parse_data(text, options); });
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

}  // namespace primitiva::internal
