#pragma once

#include "problems/tables/table.h"

namespace primitiva::internal {

/// The x and f of a JCAMP-DX spectrum, scaled by its factors; nothing if the text is none. Throws
/// on what is no single curve, such as a table of peaks, and where the file's own checks fail.
std::optional<Table> parse_jcamp(std::string_view text);

}  // namespace primitiva::internal
