// Promises a polynomial through the two samples of an interval that does not swing between them. It
// takes in neighbours one by one, and keeps the degree at which they changed it least.

#include <utility>

#include "core/intervals.h"
#include "integrators/piecewise/data/smoothing.h"

namespace primitiva::internal {
namespace {

/// On even samples, a wider stencil gains nothing that their rounding does not take back.
constexpr std::size_t max_points = 10;
/// Beyond this, the samples' own errors would be amplified more than a higher degree can gain.
constexpr double max_amplification = 1e4;
/// Beyond this, a higher degree is taken only if its terms are seen to converge.
constexpr double harmless_amplification = 2.5;
/// They converge if the latest changes are below this share of the largest.
constexpr double converged_share = 0.1;
/// A stencil that stays centred is the more accurate, so the other side must be this much better.
constexpr double centring_bias = 4;

/// Newton's form, in the coordinate t of one interval, over a stencil that grows to either side.
class Stencil {
public:
  Stencil(Samples samples, std::size_t i)
      : samples_(samples),
        range_{samples.x[i], samples.x[i + 1]},
        first_(i),
        last_(i + 1),
        sum_(chord(samples, i).polynomial) {}

  const Polynomial& polynomial() const { return sum_; }
  double amplification() const { return amplification_; }

  /// Takes in the neighbour that changes the polynomial least, and returns roughly by how much.
  /// Infinite if there is none.
  double grow() {
    const Term left = first_ > 0 ? term(first_ - 1, last_) : Term{};
    const Term right = last_ + 1 < samples_.size() ? term(first_, last_ + 1) : Term{};
    const bool left_is_nearer = -t(first_) < t(last_);
    const double bias = left_is_nearer ? centring_bias : 1 / centring_bias;
    const bool to_left = std::abs(left.difference) < bias * std::abs(right.difference);
    const Term& chosen = to_left ? left : right;
    amplification_ = std::max(amplification_, chosen.amplification * std::abs(roots_[0]));
    if (!(amplification_ <= max_amplification)) return infinity;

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
  double amplification_ = 0;
  Polynomial sum_;
  Polynomial roots_{-1, 0, 1};  ///< Vanishes at every point of the stencil.
};

}  // namespace

PolynomialPiece interpolate(Samples samples, std::size_t i) {
  Stencil stencil(samples, i);
  const Interval range{samples.x[i], samples.x[i + 1]};
  PolynomialPiece best{range, stencil.polynomial(), 0, std::nullopt};
  // Stop where the changes are smallest. Two in a row are judged, as one can vanish by chance.
  double previous = std::abs(best.polynomial[1]);
  double largest = previous;
  double smallest = infinity;
  for (std::size_t n_points = 3; n_points <= max_points; ++n_points) {
    const double change = stencil.grow();
    if (!std::isfinite(change)) break;
    const double recent = change + std::exchange(previous, change);
    largest = std::max(largest, change);
    if (recent < smallest && (stencil.amplification() <= harmless_amplification ||
                              recent <= converged_share * largest)) {
      smallest = recent;
      best = {range, stencil.polynomial(), change * range.width(), std::nullopt};
    }
  }
  return best;
}

}  // namespace primitiva::internal
