#include "integrators/data/smoothing.h"
#include "integrators/numerics.h"

namespace primitiva::internal {
namespace {

constexpr std::size_t max_points = 10;
/// Beyond this, the samples' own errors would be amplified more than a higher degree can gain.
constexpr double max_amplification = 1e4;

/// Newton's form, in the coordinate t of one interval, over a stencil that grows to either side.
class Stencil {
public:
  Stencil(Samples samples, std::size_t i)
      : samples_(samples), range_{samples.x[i], samples.x[i + 1]}, first_(i), last_(i + 1) {
    sum_[0] = 0.5 * (samples.f[i] + samples.f[i + 1]);
    sum_[1] = 0.5 * (samples.f[i + 1] - samples.f[i]);
  }

  const Polynomial& polynomial() const { return sum_; }

  /// Takes in the neighbour that changes the polynomial least, and returns roughly by how much.
  /// Infinite if there is none.
  double grow() {
    const Term left = first_ > 0 ? term(first_ - 1, last_) : Term{};
    const Term right = last_ + 1 < samples_.size() ? term(first_, last_ + 1) : Term{};
    // A stencil that stays centred is the more accurate, so the other side must be clearly better.
    const bool left_is_nearer = -t(first_) < t(last_);
    const double bias = left_is_nearer ? 4 : 0.25;
    const bool to_left = std::abs(left.difference) < bias * std::abs(right.difference);
    const Term& chosen = to_left ? left : right;
    if (!(chosen.amplification * std::abs(roots_[0]) <= max_amplification)) return infinity;

    for (std::size_t k = 0; k <= max_points; ++k) sum_[k] += chosen.difference * roots_[k];
    const double change = std::abs(chosen.difference * roots_[0]);
    const double root = t(to_left ? --first_ : ++last_);
    for (std::size_t k = max_points + 1; k-- > 0;)
      roots_[k] = (k > 0 ? roots_[k - 1] : 0) - root * roots_[k];
    return change;
  }

private:
  struct Term {
    double difference = infinity;
    double amplification = infinity;
  };

  double t(std::size_t i) const { return to_local(range_, samples_.x[i]); }

  Term term(std::size_t first, std::size_t last) const {
    Term result{0, 0};
    for (std::size_t i = first; i <= last; ++i) {
      double product = 1;
      for (std::size_t j = first; j <= last; ++j)
        if (j != i) product *= 2 * (samples_.x[i] - samples_.x[j]) / range_.width();
      result.difference += (samples_.f[i] - samples_.f[first]) / product;
      result.amplification += 1 / std::abs(product);
    }
    return result;
  }

  Samples samples_;
  Interval range_;
  std::size_t first_;
  std::size_t last_;
  Polynomial sum_{};
  Polynomial roots_{-1, 0, 1};  ///< Vanishes at every point of the stencil.
};

}  // namespace

Segment interpolate(Samples samples, std::size_t i) {
  Stencil stencil(samples, i);
  std::array<Polynomial, max_points - 1> stages{stencil.polynomial()};
  std::array<double, max_points> changes{};
  std::size_t n_stages = 1;
  for (; n_stages < stages.size(); ++n_stages) {
    changes[n_stages] = stencil.grow();
    if (!std::isfinite(changes[n_stages])) break;
    stages[n_stages] = stencil.polynomial();
  }

  // Stop where the changes are smallest. Two in a row are judged, as one can vanish by chance.
  const Interval range{samples.x[i], samples.x[i + 1]};
  changes[0] = std::abs(stages[0][1]);
  std::size_t best = 0;
  double error = n_stages > 1 ? 4 * changes[1] + changes[0] : 0;
  for (std::size_t stage = 1; stage < n_stages; ++stage)
    if (const double recent = changes[stage] + changes[stage - 1]; recent < error) {
      best = stage;
      error = recent;
    }
  // Where the samples are flat, nothing is gained by looking past them.
  if (n_stages > 1 && changes[1] == 0 && changes[0] == 0) best = 0;
  return {range, stages[best], best > 0 ? changes[best] * range.width() : 0, std::nullopt};
}

}  // namespace primitiva::internal
