#include <ATen/ATen.h>
#include <torch/csrc/autograd/autograd.h>
#include <torch/csrc/jit/api/module.h>
#include <torch/optim/adam.h>

#include <cmath>
#include <sstream>

#include "integrators/training/torch/marquardt.h"
#include "integrators/training/torch/tensors.h"

namespace primitiva::internal {
namespace {

/// The paper's schedule: the rate starts here and falls after each fifth of the epochs.
constexpr double first_rate = 1e-2;
constexpr double rate_decay = 0.4;
constexpr unsigned n_stages = 5;
/// A short memory of squared gradients: the full-batch loss falls by many orders of magnitude.
constexpr double second_moment_decay = 0.95;

class Backend final : public TorchBackend {
public:
  Svd svd(const Matrix& matrix) const override { return thin_svd(matrix); }

  std::vector<DenseLayer> adam(const AdamJob& job) const override {
    const at::AutoGradMode with_gradients(true);
    const std::vector<at::Tensor> parameters =
        initial_parameters(job.inputs.n_columns, std::vector(job.depth, job.width), job.seed);
    for (const at::Tensor& parameter : parameters) parameter.requires_grad_();
    const at::Tensor inputs = to_tensor(job.inputs).requires_grad_();
    const at::Tensor targets = at::tensor(job.targets, at::kDouble);
    torch::optim::Adam optimiser(
        parameters, torch::optim::AdamOptions(first_rate).betas({0.9, second_moment_decay}));

    for (unsigned epoch = 0; epoch < job.epochs; ++epoch) {
      const unsigned stage = epoch * n_stages / job.epochs;
      optimiser.param_groups()[0].options().set_lr(first_rate * std::pow(rate_decay, stage));
      at::Tensor output = inputs;
      for (std::size_t i = 0; i < parameters.size(); i += 2) {
        if (i > 0) output = job.sigmoid ? output.sigmoid() : output.tanh();
        output = at::linear(output, parameters[i], parameters[i + 1]);
      }
      const at::Tensor slopes = torch::autograd::grad({output.sum()}, {inputs}, {}, true, true)[0];
      optimiser.zero_grad();
      at::mse_loss(slopes.select(1, 0), targets).backward();
      optimiser.step();
      if (job.progress) job.progress((epoch + 1.0) / job.epochs);
    }

    std::vector<DenseLayer> layers;
    for (std::size_t i = 0; i < parameters.size(); i += 2)
      layers.push_back({to_vector(parameters[i]), to_vector(parameters[i + 1])});
    return layers;
  }

  std::vector<DenseLayer> marquardt(const MarquardtJob& job) const override {
    return train_by_marquardt(job);
  }

  std::string compile(const Script& script) const override {
    torch::jit::Module module("Antiderivative");
    module.register_attribute("training", c10::BoolType::get(), false);
    module.register_attribute("info", c10::StringType::get(), script.info);
    for (const Script::Buffer& buffer : script.buffers) {
      const std::vector<std::int64_t> shape(buffer.shape.begin(), buffer.shape.end());
      module.register_buffer(buffer.name, at::tensor(buffer.values, at::kDouble).reshape(shape));
    }
    module.define(script.methods);
    std::ostringstream bytes;
    module.save(bytes);
    return bytes.str();
  }
};

}  // namespace
}  // namespace primitiva::internal

const primitiva::internal::TorchBackend* primitiva_torch_backend() {
  static const primitiva::internal::Backend backend;
  return &backend;
}
