// Levenberg–Marquardt on the paper's loss, Σ (∂N/∂t − target)², over the weights of every layer.
// The loss has a long, curved valley, in which plain steps stall near 1e-7. So each step is bent
// back into it twice: by the geodesic correction, and by solving again for the output layer, in
// which the loss is quadratic. Some 25 steps then reach 1e-10.

#include "integrators/training/torch/marquardt.h"

#include <ATen/ops/addmm.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/eye.h>
#include <ATen/ops/geqrf.h>
#include <ATen/ops/linalg_solve_triangular.h>
#include <ATen/ops/ormqr.h>
#include <ATen/ops/tensor.h>
#include <ATen/ops/zeros.h>
#include <ATen/ops/zeros_like.h>
#include <c10/core/InferenceMode.h>

#include <cmath>

#include "integrators/training/torch/tensors.h"

namespace primitiva::internal {
namespace {

/// For each point of importance 1, as the loss grows with their number.
constexpr double first_damping = 0.01;
/// What a step that lowers the loss, and one that does not, do to the damping.
constexpr double after_success = 1.0 / 5;
constexpr double after_failure = 3;
/// Output weights are damped as if they were this many times smaller. More than this lets them grow
/// until they cancel.
constexpr double output_freedom = 10;
/// With less, the steps are round-off; with more, they are nothing.
constexpr double least_damping = 1e-30;
constexpr double most_damping = 1e12;

/// For any r, the x that minimises |A x + r|² + damping |x|². It is found by QR, since the normal
/// equations would lose half of the digits, and from the smaller of A's two sides.
class DampedLeastSquares {
public:
  DampedLeastSquares(const at::Tensor& matrix, double damping)
      : n_unknowns_(matrix.size(1)), is_wide_(matrix.size(0) < n_unknowns_) {
    const at::Tensor tall = is_wide_ ? matrix.t() : matrix;
    std::tie(reflectors_, factors_) =
        at::geqrf(at::cat({tall, at::eye(tall.size(1), at::kDouble).mul_(std::sqrt(damping))}));
    triangle_ = reflectors_.narrow(0, 0, tall.size(1)).triu();
  }

  at::Tensor operator()(const at::Tensor& residuals) const {
    const at::Tensor target = residuals.neg().unsqueeze(1);
    const at::Tensor step =
        is_wide_ ? times_q(at::linalg_solve_triangular(triangle_.t(), target, false), false)
                 : at::linalg_solve_triangular(triangle_, times_q(target, true), true);
    return step.squeeze(1);
  }

private:
  /// The leading entries of Q, or of its transpose, times the column with zeros beneath it.
  at::Tensor times_q(const at::Tensor& column, bool transposed) const {
    const at::Tensor zeros = at::zeros({reflectors_.size(0) - column.size(0), 1}, at::kDouble);
    return at::ormqr(reflectors_, factors_, at::cat({column, zeros}), true, transposed)
        .narrow(0, 0, n_unknowns_);
  }

  std::int64_t n_unknowns_;
  bool is_wide_;
  at::Tensor reflectors_;
  at::Tensor factors_;
  at::Tensor triangle_;
};

/// A network at all training points at once. Its weights are one vector: each hidden layer's matrix
/// and biases in turn, then the output weights.
class Evaluation {
public:
  Evaluation(const at::Tensor& weights, const std::vector<unsigned>& widths,
             const at::Tensor& inputs)
      : weights_(weights), values_(inputs), slopes_(at::zeros_like(inputs)) {
    slopes_.select(1, 0).fill_(1);
    std::int64_t first = 0;
    for (const std::int64_t width : widths) {
      const std::int64_t n_inputs = values_.size(1);
      Step step{weights.narrow(0, first, width * n_inputs).view({width, n_inputs}),
                weights.narrow(0, first + width * n_inputs, width), values_, slopes_};
      first += width * (n_inputs + 1);
      values_ = step.outputs = at::addmm(step.biases, values_, step.matrix.t()).tanh_();
      step.gains = values_.square().neg_().add_(1);
      slopes_ = step.output_slopes = slopes_.mm(step.matrix.t()).mul_(step.gains);
      steps_.push_back(step);
    }
    output_ = weights.narrow(0, first, widths.back());
  }

  const at::Tensor& weights() const { return weights_; }
  /// The last hidden layer's derivatives by t, a row for each point.
  const at::Tensor& unit_slopes() const { return slopes_; }
  at::Tensor slopes() const { return slopes_.mv(output_); }
  void add_to_output(const at::Tensor& change) { output_.add_(change); }

  /// Of `slopes()` by the weights, by one backward pass for all points.
  at::Tensor jacobian() const {
    std::vector<at::Tensor> columns{slopes_};
    at::Tensor by_value = at::zeros_like(values_);
    at::Tensor by_slope = output_.expand_as(slopes_);
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      const at::Tensor by_sum =
          by_value.mul(step->gains).sub_(by_slope.mul(step->outputs).mul_(step->output_slopes), 2);
      const at::Tensor by_sum_slope = by_slope.mul(step->gains);
      const at::Tensor by_matrix =
          by_sum.unsqueeze(2)
              .mul(step->inputs.unsqueeze(1))
              .addcmul_(by_sum_slope.unsqueeze(2), step->input_slopes.unsqueeze(1));
      columns.insert(columns.begin(), {by_matrix.flatten(1), by_sum});
      by_value = by_sum.mm(step->matrix);
      by_slope = by_sum_slope.mm(step->matrix);
    }
    return at::cat(columns, 1);
  }

  std::vector<DenseLayer> layers() const {
    std::vector<DenseLayer> layers;
    layers.reserve(steps_.size() + 1);
    for (const Step& step : steps_)
      layers.push_back({to_vector(step.matrix), to_vector(step.biases)});
    layers.push_back({to_vector(output_), {0.0}});
    return layers;
  }

private:
  struct Step {
    at::Tensor matrix;
    at::Tensor biases;
    at::Tensor inputs;
    at::Tensor input_slopes;
    at::Tensor outputs;
    at::Tensor gains;  ///< tanh′.
    at::Tensor output_slopes;
  };

  at::Tensor weights_;
  at::Tensor values_;
  at::Tensor slopes_;
  at::Tensor output_;
  std::vector<Step> steps_;
};

at::Tensor initial_weights(const MarquardtJob& job) {
  std::vector<at::Tensor> parts = initial_parameters(job.inputs.n_columns, job.widths, job.seed);
  parts.pop_back();  // The output's bias has no effect on a derivative.
  for (at::Tensor& part : parts) part = part.flatten();
  parts[0].mul_(job.steepness);
  parts[1].mul_(job.steepness);
  return at::cat(parts);
}

}  // namespace

std::vector<DenseLayer> train_by_marquardt(const MarquardtJob& job) {
  const c10::InferenceMode without_autograd;
  const at::Tensor inputs = to_tensor(job.inputs);
  const at::Tensor targets = at::tensor(job.targets, at::kDouble);
  const at::Tensor importance = at::tensor(job.importance, at::kDouble);
  const at::Tensor row_factors = importance.unsqueeze(1);
  const auto evaluate = [&](const at::Tensor& weights) {
    return Evaluation(weights, job.widths, inputs);
  };
  const auto residuals_of = [&](const Evaluation& network) {
    return network.slopes().sub_(targets).mul_(importance);
  };

  Evaluation best = evaluate(initial_weights(job));
  at::Tensor residuals = residuals_of(best);
  const std::int64_t n_outputs = job.widths.back();
  const at::Tensor freedom = at::zeros_like(best.weights()).add_(1);
  freedom.narrow(0, -n_outputs, n_outputs).fill_(output_freedom);
  at::Tensor jacobian = best.jacobian().mul_(freedom).mul_(row_factors);

  for (double damping = first_damping * importance.square().sum().item<double>();
       damping < most_damping &&
       job.go_on(residuals.abs().max().item<double>(), residuals.norm().item<double>());) {
    const DampedLeastSquares step_for(jacobian, damping);
    const at::Tensor step = step_for(residuals);
    const at::Tensor straight = best.weights().addcmul(step, freedom);
    const at::Tensor curvature =
        residuals_of(evaluate(straight)).sub_(residuals).sub_(jacobian.mv(step));
    Evaluation trial = evaluate(straight.addcmul(step_for(curvature), freedom));
    const DampedLeastSquares output_for(trial.unit_slopes().mul(row_factors),
                                        damping / std::pow(output_freedom, 2));
    trial.add_to_output(output_for(residuals_of(trial)));

    const at::Tensor trial_residuals = residuals_of(trial);
    if (!(trial_residuals.norm().item<double>() < residuals.norm().item<double>())) {
      damping *= after_failure;
      continue;
    }
    best = std::move(trial);
    residuals = trial_residuals;
    jacobian = best.jacobian().mul_(freedom).mul_(row_factors);
    damping = std::max(damping * after_success, least_damping);
  }
  return best.layers();
}

}  // namespace primitiva::internal
