#include "solver/dealii/vtu.h"

#include "integrators/core/memory.h"
#include "integrators/core/module_loader.h"

namespace primitiva::internal {
namespace {

/// deal.II's debug and release builds define the same globals, and a process that holds both
/// crashes. So there is a module for each, and the build that the process has already decides.
const char* vtu_module() {
#ifdef PRIMITIVA_DEALII_DEBUG_LIBRARY
  if (is_loaded(PRIMITIVA_DEALII_DEBUG_LIBRARY)) return PRIMITIVA_VTU_DEBUG_MODULE;
#endif
  return PRIMITIVA_VTU_MODULE;
}

}  // namespace

void write_vtu(const Profile& profile, std::ostream& stream) {
  // Roughly what a triangulation and its patches take for each cell, in doubles.
  constexpr double doubles_per_cell = 80;
  check_memory(doubles_per_cell * static_cast<double>(profile.x.size()));
  reinterpret_cast<decltype(&primitiva_write_vtu)>(
      load_symbol(vtu_module(), "primitiva_write_vtu"))(profile, stream);
}

}  // namespace primitiva::internal
