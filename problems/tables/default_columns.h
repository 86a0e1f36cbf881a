#pragma once

#include "problems/tables/layout.h"

namespace primitiva::internal {

/// Throws if the table speaks against x and f being its first two columns.
void check_default_columns(const TableLayout& layout, const Table& table);

}  // namespace primitiva::internal
