#pragma once

#include <functional>
#include <ostream>

namespace primitiva::internal {

/// Calls its argument with x, u and u' at each of some ascending points, the same ones each time.
using Trace = std::function<void(const std::function<void(double x, double u, double du)>&)>;

/// The points, joined by lines, with every digit. deal.II's own writer has only single precision,
/// in which the nodes of a fine or a far mesh merge.
void write_vtu(const Trace& trace, std::ostream& stream);

}  // namespace primitiva::internal
