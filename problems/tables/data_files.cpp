#include "problems/tables/data_files.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>
#include <numeric>

#include "integrators/core/files.h"

namespace primitiva::internal {
namespace {

/// Calls `use` on the file's table, and puts the file's name before any error.
template <class Use>
auto with_table(const std::filesystem::path& path, const Selection& selection, const Use& use) {
  std::string bytes = read_file(path, max_table_bytes);
  try {
    return use(parse_table(std::move(bytes), selection));
  } catch (const Error& error) {
    throw Error(fmt::format("'{}': {}", path.string(), error.what()));
  }
}

}  // namespace

Table read_table(const std::filesystem::path& path, const Selection& selection) {
  return with_table(path, selection, [](Table table) { return table; });
}

Data order_samples(const Table& table) {
  const std::vector<double>& x = table.columns[0];
  const std::vector<double>& f = table.columns[1];
  std::vector<std::size_t> order(x.size());
  std::iota(order.begin(), order.end(), 0);
  Data data;
  if (std::ranges::is_sorted(x, std::greater())) {
    std::ranges::reverse(order);
  } else if (!std::ranges::is_sorted(x)) {
    std::ranges::stable_sort(order, {}, [&](std::size_t row) { return x[row]; });
    data.was_unordered = true;
  }

  std::size_t previous = order.front();
  for (const std::size_t row : order) {
    if (data.x.empty() || x[row] != x[previous]) {
      data.x.push_back(x[row]);
      data.f.push_back(f[row]);
    } else if (f[row] != f[previous]) {
      throw Error(
          fmt::format("line {}: x = {} is also on line {}, with another value; average "
                      "repeated measurements, or move one x a little to mark a jump",
                      table.lines[row], x[row], table.lines[previous]));
    }
    previous = row;
  }
  if (data.x.size() < 2)
    throw Error(
        fmt::format("line {}: this is the only x, and at least two are needed", table.lines[0]));
  return data;
}

Data read_data(const std::filesystem::path& path, const std::vector<std::string>& columns) {
  return with_table(path, columns.empty() ? Selection{{"1", "2"}, true} : Selection{columns},
                    order_samples);
}

std::vector<double> read_nodes(const std::filesystem::path& path) {
  return with_table(path, {{"1"}, true}, [](Table table) {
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
