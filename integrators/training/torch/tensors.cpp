#include "integrators/training/torch/tensors.h"

#include <ATen/CPUGeneratorImpl.h>
#include <ATen/ops/empty.h>
#include <ATen/ops/linalg_svd.h>
#include <ATen/ops/tensor.h>

#include <cmath>

namespace primitiva::internal {
namespace {

Matrix to_matrix(const at::Tensor& tensor) {
  Matrix matrix(static_cast<std::size_t>(tensor.size(0)), static_cast<std::size_t>(tensor.size(1)));
  matrix.values = to_vector(tensor);
  return matrix;
}

}  // namespace

at::Tensor to_tensor(const Matrix& matrix) {
  return at::tensor(matrix.values, at::kDouble)
      .reshape({static_cast<std::int64_t>(matrix.n_rows), -1});
}

std::vector<double> to_vector(const at::Tensor& tensor) {
  const at::Tensor dense = tensor.detach().contiguous();
  return {dense.data_ptr<double>(), dense.data_ptr<double>() + dense.numel()};
}

Svd thin_svd(const Matrix& matrix) {
  const auto [u, values, vt] = at::linalg_svd(to_tensor(matrix), false);
  return {to_matrix(u), to_vector(values), to_matrix(vt)};
}

std::vector<at::Tensor> initial_parameters(std::size_t n_inputs,
                                           const std::vector<unsigned>& widths,
                                           std::uint64_t seed) {
  const auto generator = at::make_generator<at::CPUGeneratorImpl>(seed);
  std::vector<at::Tensor> parameters;
  auto fan_in = static_cast<std::int64_t>(n_inputs);
  for (std::size_t layer = 0; layer <= widths.size(); ++layer) {
    const std::int64_t fan_out = layer < widths.size() ? widths[layer] : 1;
    const double bound = std::sqrt(6.0 / static_cast<double>(fan_in + fan_out));
    parameters.push_back(
        at::empty({fan_out, fan_in}, at::kDouble).uniform_(-bound, bound, generator));
    parameters.push_back(at::empty({fan_out}, at::kDouble).uniform_(-bound, bound, generator));
    fan_in = fan_out;
  }
  return parameters;
}

}  // namespace primitiva::internal
