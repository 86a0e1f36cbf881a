#pragma once

#include <nvector/nvector_serial.h>

#include <span>

namespace primitiva::internal::typed {

inline std::span<double> span_of(N_Vector vector) {
  return {NV_DATA_S(vector), static_cast<std::size_t>(NV_LENGTH_S(vector))};
}

/// Gives a serial vector, and all its later clones, our own build of the operations in each step.
/// Debian builds SUNDIALS without optimisation, and its own took a third of a run.
void set_operations(N_Vector vector);

}  // namespace primitiva::internal::typed
