#pragma once

#include "cli/arguments.h"
#include "cli/reply.h"
#include "integrators/piecewise/data/smoothing.h"
#include "problems/tables/data_files.h"

/// The options that say how a table of measured values is read.
namespace primitiva::cli {

/// Those of --data. Its x and f are named, if only as "x" and "f".
internal::Data read_data(const Arguments& arguments, Reply& reply);
/// The file of --table NAME=FILE. --columns is for it only where there is no --data.
internal::Data read_table_data(const Arguments& arguments, const std::string& name,
                               const std::filesystem::path& file, Reply& reply);
internal::Interpolation read_interpolation(const Arguments& arguments);

/// Empty if --columns is not given.
std::vector<std::string> read_columns(const Arguments& arguments);

}  // namespace primitiva::cli
