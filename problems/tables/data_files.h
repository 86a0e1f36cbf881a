#pragma once

#include <filesystem>

#include "problems/tables/samples.h"

/// The tables that users hand over. Messages name the file and the line.
namespace primitiva::internal {

Table read_table(const std::filesystem::path& path, const Selection& selection);
Data read_data(const std::filesystem::path& path, const DataOptions& options);

/// The first column, which must strictly rise or fall, in ascending order.
std::vector<double> read_nodes(const std::filesystem::path& path);

}  // namespace primitiva::internal
