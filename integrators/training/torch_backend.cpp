#include "integrators/training/torch_backend.h"

#include "integrators/module_loader.h"

namespace primitiva::internal {

const TorchBackend& torch_backend() {
  static const TorchBackend* const backend = reinterpret_cast<decltype(&primitiva_torch_backend)>(
      load_symbol(PRIMITIVA_TORCH_MODULE, "primitiva_torch_backend"))();
  return *backend;
}

}  // namespace primitiva::internal
