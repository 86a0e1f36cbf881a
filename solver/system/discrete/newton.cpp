// Each iteration factorises the Jacobian J, and takes the share λ of the step J⁻¹F for which the
// next step, by the same J, is shorter by λ/4 or more. While steps shrink quickly, J is kept.

#include "solver/system/discrete/newton.h"

#include <primitiva/interruption.h>

#include <random>

#include "core/doubles.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal::typed {
namespace {

/// An exponential that starts too high falls by one e-fold a step.
constexpr unsigned max_iterations = 80;
constexpr double least_damping = 1e-7;
/// The Jacobian is kept while it shrinks each step to this share of the one before.
constexpr double quick_contraction = 0.03;
/// Steps under this share of the unknowns have stalled, rather than diverged.
constexpr double small_step = 1e-2;
/// Round-off is rarely more than this many times what random signs make of it.
constexpr double round_off_margin = 8;
/// An unknown that is truly 0 picks up this share of the others' steps.
constexpr double faint_share = 1e-13;
/// It then falls to this share of them.
constexpr double nothing_share = 1e-28;

std::vector<double> sizes_in(const CollocationScheme& scheme, std::span<const Powers> powers,
                             std::span<const double> values) {
  std::vector<double> sizes(scheme.probes.size());
  for (std::size_t j = 0; j < sizes.size(); ++j)
    sizes[j] = scheme.probes[j].extent(values.data(), powers).largest;
  share_sizes(scheme.system, sizes);
  return sizes;
}

class Newton {
public:
  Newton(Discretisation& discrete, std::vector<double>& values, double tolerance, Effort& effort)
      : discrete_(discrete),
        values_(values),
        tolerance_(tolerance),
        effort_(effort),
        step_(values.size()),
        next_step_(values.size()),
        trial_(values.size()),
        sizes_(sizes(values)),
        first_sizes_(sizes_) {}

  Verdict run() {
    double damping = 1;
    double last_length = 0;
    for (unsigned iteration = 0; iteration < max_iterations; ++iteration) {
      if (const Verdict verdict = linearise(); verdict != Verdict::converged)
        return iteration == 0 ? verdict : Verdict::diverged;
      const Step step = measured(step_);
      if (step.is_done) return finish(step_);
      if (iteration > 0)
        damping = std::clamp(damping * last_length * measured(next_step_).length /
                                 (distance(next_step_, step_, 1) * step.length),
                             0.1 * damping, 1.0);
      if (std::isnan(damping)) damping = 1;

      std::optional<Step> next = search(step, damping);
      if (!next) return is_round_off(step) ? Verdict::converged : failure(step);
      last_length = step.length;
      if (damping == 1 && coast(step, *next)) return finish(next_step_);
    }
    return failure(measured(step_));
  }

private:
  struct Step {
    std::vector<double> sizes;
    double length = 0;
    bool is_done = true;
  };

  std::vector<double> sizes(std::span<const double> values) const {
    return sizes_in(discrete_.scheme(), discrete_.powers(), values);
  }

  /// A link has converged once the others have.
  bool follows(std::size_t unknown) const {
    return discrete_.scheme().system.unknowns[unknown].kind == Unknown::Kind::link;
  }

  /// Finds the step, which is to be subtracted, and the weights of the unknowns in its length.
  Verdict linearise() {
    InterruptionScope::poll();
    ++effort_.iterations;
    effort_.count(discrete_, true);
    noise_.clear();
    const auto health = discrete_.linearise(values_.data(), sizes_, step_);
    if (health != Discretisation::Health::sound)
      return health == Discretisation::Health::singular ? Verdict::singular : Verdict::undefined;
    discrete_.solve(step_);
    if (!simd::all_finite(step_)) return Verdict::singular;

    weights_ = sizes(step_);
    for (std::size_t j = 0; j < weights_.size(); ++j)
      weights_[j] = std::max(weights_[j], sizes_[j]);
    const double largest = std::ranges::max(weights_);
    nothing_ = std::max(nothing_, nothing_share * std::ranges::max(sizes_));
    for (std::size_t j = 0; j < weights_.size(); ++j) {
      const bool is_faint = weights_[j] <= faint_share * largest &&
                            first_sizes_[j] <= nothing_share / faint_share * largest;
      // A flux may be 0 but for round-off, and follows from the other unknowns in any case.
      const Unknown& unknown = discrete_.scheme().system.unknowns[j];
      if (is_faint || !unknown.is_named()) weights_[j] = infinity;
    }
    return Verdict::converged;
  }

  Step measured(std::span<const double> values) const {
    Step step{std::vector<double>(sizes_.size())};
    for (std::size_t j = 0; j < sizes_.size(); ++j) {
      const auto [largest, mean_square] =
          discrete_.scheme().probes[j].extent(values.data(), discrete_.powers(), 1 / weights_[j]);
      step.sizes[j] = largest;
      step.length += mean_square;
      step.is_done &= largest <= tolerance_ * sizes_[j] + nothing_ || follows(j);
    }
    step.length = std::sqrt(step.length);
    return step;
  }

  /// The length of a − factor · b.
  double distance(const std::vector<double>& a, const std::vector<double>& b, double factor) {
    for (std::size_t i = 0; i < a.size(); ++i) trial_[i] = a[i] - factor * b[i];
    return measured(trial_).length;
  }

  bool is_round_off(const Step& step) {
    if (noise_.empty()) noise_ = round_off_of(discrete_);
    for (std::size_t j = 0; j < sizes_.size(); ++j)
      if (!(step.sizes[j] <= tolerance_ * sizes_[j] + nothing_ + noise_[j]) && !follows(j))
        return false;
    return true;
  }

  Verdict failure(const Step& step) const {
    return step.length < small_step ? Verdict::stalled : Verdict::diverged;
  }

  /// The step that would follow that share of `step_`, by the same Jacobian.
  std::optional<Step> look_ahead(double share) {
    effort_.count(discrete_, false);
    for (std::size_t i = 0; i < trial_.size(); ++i) trial_[i] = values_[i] - share * step_[i];
    if (!discrete_.residual(trial_.data(), next_step_)) return std::nullopt;
    discrete_.solve(next_step_);
    return measured(next_step_);
  }

  void accept_trial() {
    values_.swap(trial_);
    sizes_ = sizes(values_);
  }

  /// Takes as much of the step as comes closer, and returns the one that would follow.
  std::optional<Step> search(const Step& step, double& damping) {
    while (damping >= least_damping) {
      const std::optional<Step> next = look_ahead(damping);
      if (next && next->length <= (1 - damping / 4) * step.length) {
        accept_trial();
        return measured(next_step_);
      }
      if (is_round_off(step)) break;
      const double best =
          next ? 0.5 * step.length * damping * damping / distance(next_step_, step_, 1 - damping)
               : 0;
      damping = best > 0.1 * damping ? std::min(best, 0.5 * damping) : 0.1 * damping;
    }
    return std::nullopt;
  }

  /// Goes on with the same Jacobian while that is quick. Returns whether `next_step_` is the last.
  bool coast(Step step, Step next) {
    while (!next.is_done && next.length < quick_contraction * step.length) {
      step_.swap(next_step_);
      step = std::move(next);
      const std::optional<Step> further = look_ahead(1);
      if (!further || !(further->length < step.length)) {
        next_step_ = step_;
        return is_round_off(step);
      }
      accept_trial();
      next = *further;
    }
    return next.is_done ||
           (next.length < small_step && next.length > 0.5 * step.length && is_round_off(next));
  }

  Verdict finish(const std::vector<double>& last) {
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i] -= last[i];
    if (nothing_ > 0 && std::ranges::max(sizes(values_)) <= nothing_) {
      std::ranges::fill(values_, 0);
      std::ranges::fill(sizes_, 0);
      return linearise();
    }
    return Verdict::converged;
  }

  Discretisation& discrete_;
  std::vector<double>& values_;
  double tolerance_;
  Effort& effort_;
  std::vector<double> step_;
  std::vector<double> next_step_;
  std::vector<double> trial_;
  std::vector<double> sizes_;
  std::vector<double> first_sizes_;
  std::vector<double> weights_;
  std::vector<double> noise_;
  double nothing_ = 0;  ///< An unknown that moves by less has converged, whatever its size.
};

}  // namespace

void Effort::count(const Discretisation& discrete, bool factorises) {
  const CollocationScheme& scheme = discrete.scheme();
  const auto stride = static_cast<double>(scheme.layout.stride);
  double per_cell = 500 + stride * stride * (factorises ? 10 + stride / 2 : 5);
  for (const Row& row : scheme.system.rows)
    per_cell += 4.0 * scheme.layout.degree * static_cast<double>(row.relation.tape.size());
  operations += per_cell * static_cast<double>(discrete.n_cells() + 2);
}

void share_sizes(const System& system, std::span<double> sizes) {
  for (std::size_t j = 0; system.is_complex && j < system.n_named; ++j)
    if (const auto twin = system.unknowns[j].twin) sizes[j] = max_or_nan(sizes[j], sizes[*twin]);
}

std::vector<double> sizes_of(const CollocationScheme& scheme, std::span<const double> nodes,
                             std::span<const double> values) {
  return sizes_in(scheme, powers_of(nodes), values);
}

std::vector<double> response_to(const Discretisation& discrete, std::span<const double> bounds,
                                bool with_even_signs) {
  std::vector<double> errors(bounds.begin(), bounds.end());
  // Sizes vary too, or a few signs could cancel exactly.
  std::minstd_rand random;  // NOLINT(bugprone-random-generator-seed): results must repeat.
  for (std::size_t i = 0; i < errors.size() && !with_even_signs; ++i) {
    const auto bits = random() >> 12U;
    errors[i] *= (bits % 2 == 0 ? 1 : -1) * (0.5 + static_cast<double>(bits % 1024) / 2048);
  }
  discrete.solve(errors);
  return sizes_in(discrete.scheme(), discrete.powers(), errors);
}

std::vector<double> round_off_of(const Discretisation& discrete) {
  std::vector<double> noise = response_to(discrete, discrete.magnitudes(), false);
  for (double& value : noise) value *= round_off_margin * epsilon;
  return noise;
}

Verdict newton(Discretisation& discrete, std::vector<double>& values, double tolerance,
               Effort& effort) {
  return Newton(discrete, values, tolerance, effort).run();
}

}  // namespace primitiva::internal::typed
