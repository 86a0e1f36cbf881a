#pragma once

#include "problems/tables/table.h"

namespace primitiva::internal {

/// The x and f of a scan that gives its start, step and end on one line, and then only the values;
/// nothing if the text is none. Throws unless there is just one value for each step.
std::optional<Table> parse_scan(std::string_view text);

}  // namespace primitiva::internal
