#pragma once

#include <functional>
#include <ostream>
#include <span>
#include <string>
#include <vector>

namespace primitiva::internal {

/// Calls its argument with x and the values there, at each of some ascending points, the same ones
/// each time.
using Trace =
    std::function<void(const std::function<void(double x, std::span<const double> values)>&)>;

/// The points, joined by lines, with every digit. deal.II's own writer has only single precision,
/// in which the nodes of a fine or a far mesh merge. The names need no escaping.
void write_vtu(const std::vector<std::string>& names, const Trace& trace, std::ostream& stream);

}  // namespace primitiva::internal
