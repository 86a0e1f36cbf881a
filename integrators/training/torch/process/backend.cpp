#include "integrators/training/torch/backend.h"

#include "core/module_loader.h"
#include "integrators/training/torch/process/remote_backend.h"

namespace primitiva::internal {

const TorchBackend& torch_backend() {
  if (const TorchBackend* remote = remote_backend()) return *remote;
  static const TorchBackend* const backend = reinterpret_cast<decltype(&primitiva_torch_backend)>(
      load_symbol(PRIMITIVA_TORCH_MODULE, "primitiva_torch_backend"))();
  return *backend;
}

}  // namespace primitiva::internal
