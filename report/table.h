#pragma once

#include <string>
#include <vector>

namespace primitiva::report {

/// The first row is the header.
using Table = std::vector<std::vector<std::string>>;

/// The columns padded to one width each, numbers to the right.
std::string as_text(const Table& table);

/// With a unit that suits it, such as "12.3 µs".
std::string format_seconds(double seconds);

}  // namespace primitiva::report
