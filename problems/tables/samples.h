#pragma once

#include "problems/tables/table.h"

/// Measured values of f, from any kind of file.
namespace primitiva::internal {

/// From text that `decode_text` gave. Throws, with the line, on all that is ambiguous.
MeasuredData parse_data(std::string_view text, const DataOptions& options = {});

}  // namespace primitiva::internal
