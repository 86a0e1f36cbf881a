#pragma once

#include <primitiva/solution.h>

#include "solver/field/vtu.h"

namespace primitiva::internal {

/// x and the named columns, as VTU or as CSV. An earlier file stays whole if this fails.
void write_trace(const std::vector<std::string>& names, const Trace& trace, bool as_vtu,
                 const std::filesystem::path& path);

/// The solution and its derivative, at the nodes and at `degree` − 1 even steps between them.
void write_solution(const Solution& solution, const std::string& name, bool as_vtu,
                    const std::filesystem::path& path);

}  // namespace primitiva::internal
