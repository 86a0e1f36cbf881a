#pragma once

#include <primitiva/data_files.h>

#include "commands/options/arguments.h"
#include "commands/options/reply.h"

/// The options that say how a table of measured values is read.
namespace primitiva::commands {

/// Those of --data. Its x and f are named, if only as "x" and "f".
MeasuredData read_data(const Arguments& arguments, Reply& reply);
/// The file of --table NAME=FILE. --columns is for it only where there is no --data.
MeasuredData read_table_data(const Arguments& arguments, const std::string& name,
                             const std::filesystem::path& file, Reply& reply);

/// Empty if --columns is not given.
std::vector<std::string> read_columns(const Arguments& arguments);

}  // namespace primitiva::commands
