#pragma once

#include <filesystem>

#include "problems/tables/table.h"

/// The tables that users hand over. Messages name the file and the line.
namespace primitiva::internal {

Table read_table(const std::filesystem::path& path, const Selection& selection);

/// Samples with x strictly ascending.
struct Data {
  std::vector<double> x;
  std::vector<double> f;
  bool was_unordered = false;  ///< x neither rose nor fell throughout, so the rows were sorted.
};

/// From a table of x and f. Throws if one x has two values.
Data order_samples(const Table& table);
/// `columns` is empty for the first two.
Data read_data(const std::filesystem::path& path, const std::vector<std::string>& columns);

/// The first column, which must strictly rise or fall, in ascending order.
std::vector<double> read_nodes(const std::filesystem::path& path);

}  // namespace primitiva::internal
