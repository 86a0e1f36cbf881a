#pragma once

#include "integrators/training/torch/backend.h"

namespace primitiva::internal {

std::vector<DenseLayer> train_by_marquardt(const MarquardtJob& job);

}  // namespace primitiva::internal
