#pragma once

#include "integrators/training/torch/backend.h"

namespace primitiva::internal {

/// That of this thread's `TorchProcessScope`, with a helper ready; null outside of one.
const TorchBackend* remote_backend();

}  // namespace primitiva::internal
