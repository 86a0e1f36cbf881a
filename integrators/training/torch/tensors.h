#pragma once

#include <ATen/core/Tensor.h>

#include "integrators/training/torch/backend.h"

namespace primitiva::internal {

at::Tensor to_tensor(const Matrix& matrix);
std::vector<double> to_vector(const at::Tensor& tensor);

/// Weights and biases by turns, of the hidden layers and then of the one output, drawn from
/// Xavier's uniform range.
std::vector<at::Tensor> initial_parameters(std::size_t n_inputs,
                                           const std::vector<unsigned>& widths, std::uint64_t seed);

}  // namespace primitiva::internal
