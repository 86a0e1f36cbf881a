#pragma once

#include "solver/system/system_solution.h"

namespace primitiva::internal::typed {

/// CSV with the columns t, x, and each function with its derivative.
void write_history(std::span<const SystemSolution> answers, const std::filesystem::path& path);

/// For NAME.pvd or NAME.vtu: a file NAME_0000.vtu and so on for each time, and last of all
/// NAME.pvd, which ParaView opens.
void write_series(std::span<const SystemSolution> answers, const std::filesystem::path& path);

}  // namespace primitiva::internal::typed
