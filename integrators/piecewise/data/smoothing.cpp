// Promises polynomials that tile the samples' range and leave nothing but noise, each of the lowest
// degree that does. A range that has none is halved, down to a few samples, which are interpolated.

#include "integrators/piecewise/data/smoothing.h"
#include "core/intervals.h"
#include "core/memory.h"

namespace primitiva::internal {
namespace {

/// Two shorter ranges serve better than a higher degree, whose powers begin to cancel.
constexpr std::size_t max_degree = 14;
/// Noise is measured by differences of this order, which a smooth signal hardly enters.
constexpr std::size_t noise_order = 8;
/// Fewer samples than this cannot tell noise from signal, and are interpolated.
constexpr std::size_t min_to_smooth = 12;
/// No polynomial covers more samples than this, which keeps the time linear and the work in cache.
constexpr std::size_t max_to_smooth = 4096;
/// Bounds the size of a model of data that are rough throughout.
constexpr std::size_t max_pieces = 32768;
/// A polynomial has at least this many samples for each degree.
constexpr std::size_t samples_per_degree = 3;
/// In standard deviations, what noise alone may leave: at the worst sample, on average, and in the
/// running integral.
constexpr double worst_noise = 6;
constexpr double mean_noise = 1.2;
constexpr double summed_noise = 0.7;
/// As shares of the largest sample, the round-off in a residual and in their running integral.
constexpr double residual_round_off = 16 * epsilon;
constexpr double summed_round_off = 4 * epsilon;

/// For each run of `noise_order` + 1 samples, the size that its noise appears to have.
std::vector<double> noise_sizes(Samples samples) {
  std::vector<double> sizes;
  reserve_large(sizes, samples.size());
  for (std::size_t first = 0; first + noise_order < samples.size(); ++first) {
    const auto x = samples.x.subspan(first, noise_order + 1);
    const double per_width = 1 / (x.back() - x.front());
    double difference = 0;
    double norm = 0;
    for (std::size_t i = 0; i <= noise_order; ++i) {
      double product = 1;
      for (std::size_t j = 0; j <= noise_order; ++j)
        product *= j == i ? 1 : (x[i] - x[j]) * per_width;
      difference += (samples.f[first + i] - samples.f[first]) / product;
      norm += 1 / (product * product);
    }
    const double size = std::abs(difference) / std::sqrt(norm);
    sizes.push_back(std::isfinite(size) ? size : 0);
  }
  return sizes;
}

/// From the median, so that a jump or a peak does not pass for noise.
double standard_deviation(std::vector<double> sizes) {
  constexpr double median_of_unit_noise = 0.6745;
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, middle);
  return *middle / median_of_unit_noise;
}

/// Least squares under the trapezoid rule's weights, one degree at a time, by the three-term
/// recurrence of the polynomials that are orthogonal on the samples.
class Regression {
public:
  explicit Regression(Samples samples)
      : residual_(samples.f.begin(), samples.f.end()),
        current_(samples.size(), 1),
        previous_(samples.size()) {
    const std::size_t n = samples.size();
    for (const double x : samples.x) t_.push_back(to_local(samples.range(), x));
    for (std::size_t i = 0; i < n; ++i) {
      weight_.push_back(0.5 * (t_[std::min(i + 1, n - 1)] - t_[i > 0 ? i - 1 : 0]));
      weight_norm_ += weight_[i] * weight_[i];
      peak_ = std::max(peak_, std::abs(samples.f[i]));
    }
    weight_norm_ = std::sqrt(weight_norm_);
  }

  /// A polynomial of higher degree could swing freely in the widest gap.
  std::size_t stable_degree() const {
    double gap = 0;  // As an angle, in which polynomials oscillate evenly.
    for (std::size_t i = 1; i < t_.size(); ++i) {
      const double middle = 0.5 * (t_[i] + t_[i - 1]);
      gap = std::max(gap, (t_[i] - t_[i - 1]) / std::sqrt(1 - middle * middle + epsilon));
    }
    return std::min({max_degree, t_.size() / samples_per_degree,
                     static_cast<std::size_t>(std::numbers::pi / gap)});
  }

  void add_degree() {
    double norm = 0;
    double projection = 0;
    double mean = 0;
    for (std::size_t i = 0; i < t_.size(); ++i) {
      const double weighted = weight_[i] * current_[i];
      norm += weighted * current_[i];
      projection += weighted * residual_[i];
      mean += weighted * current_[i] * t_[i];
    }
    const double factor = projection / norm;
    const double shift = mean / norm;
    const double back = norm / previous_norm_;
    for (std::size_t i = 0; i < t_.size(); ++i) {
      residual_[i] -= factor * current_[i];
      previous_[i] = (t_[i] - shift) * current_[i] - back * previous_[i];
    }
    for (std::size_t k = 0; k <= max_degree + 1; ++k) {
      sum_[k] += factor * current_powers_[k];
      previous_powers_[k] = (k > 0 ? current_powers_[k - 1] : 0) - shift * current_powers_[k] -
                            back * previous_powers_[k];
    }
    std::swap(current_, previous_);
    std::swap(current_powers_, previous_powers_);
    previous_norm_ = norm;
  }

  /// Whether the residual could be noise of this size: on average, at its worst, and summed up,
  /// which is how a bias too small for the other two would enter the antiderivative.
  bool leaves_only(double noise) const {
    noise += residual_round_off * peak_;
    double mean = 0;
    double running = 0;
    for (std::size_t i = 0; i < t_.size(); ++i) {
      mean += 0.5 * weight_[i] * std::abs(residual_[i]);
      running += weight_[i] * residual_[i];
      if (std::abs(residual_[i]) > worst_noise * noise ||
          std::abs(running) > summed_noise * noise * weight_norm_ + summed_round_off * peak_)
        return false;
    }
    return mean <= mean_noise * noise;
  }

  PolynomialPiece piece(Interval range) const {
    double mean = 0;
    for (const double value : residual_) mean += std::abs(value) / static_cast<double>(t_.size());
    constexpr double mean_of_unit_noise = 0.8;
    return {range, sum_, 0.5 * range.width() * weight_norm_ * mean / mean_of_unit_noise,
            std::nullopt};
  }

private:
  std::vector<double> t_;
  std::vector<double> weight_;
  std::vector<double> residual_;
  std::vector<double> current_;
  std::vector<double> previous_;
  Polynomial current_powers_{1};
  Polynomial previous_powers_{};
  Polynomial sum_{};
  double previous_norm_ = 1;
  double weight_norm_ = 0;
  double peak_ = 0;
};

class Smoother {
public:
  explicit Smoother(Samples samples)
      : samples_(samples),
        noise_(noise_sizes(samples)),
        min_intervals_(
            samples.size() > max_pieces ? 2 * min_to_smooth + samples.size() * 2 / max_pieces : 0) {
  }

  /// Covers the range from sample `first` to sample `last`.
  void cover(std::size_t first, std::size_t last, std::vector<PolynomialPiece>& pieces) const {
    const std::size_t count = last - first + 1;
    if (count < min_to_smooth) {
      for (std::size_t i = first; i < last; ++i) pieces.push_back(interpolate(samples_, i));
      return;
    }
    if (count <= max_to_smooth)
      if (const auto piece = fit(first, count)) return pieces.push_back(*piece);
    cover(first, first + count / 2, pieces);
    cover(first + count / 2, last, pieces);
  }

private:
  std::optional<PolynomialPiece> fit(std::size_t first, std::size_t count) const {
    const Samples part{samples_.x.subspan(first, count), samples_.f.subspan(first, count)};
    const auto sizes = std::span(noise_).subspan(first, count - noise_order);
    const double noise = standard_deviation({sizes.begin(), sizes.end()});
    Regression regression(part);
    const std::size_t highest = regression.stable_degree();
    for (std::size_t degree = 0; degree <= highest; ++degree) {
      regression.add_degree();
      if (regression.leaves_only(noise)) return regression.piece(part.range());
    }
    if (count <= min_intervals_) return regression.piece(part.range());
    return std::nullopt;
  }

  Samples samples_;
  std::vector<double> noise_;
  std::size_t min_intervals_;  ///< A range no longer than this is not split again.
};

}  // namespace

std::vector<PolynomialPiece> smooth(Samples samples) {
  std::vector<PolynomialPiece> pieces;
  Smoother(samples).cover(0, samples.size() - 1, pieces);
  return pieces;
}

std::vector<PolynomialPiece> join(Samples samples) {
  // The noise is measured on this many samples at a time.
  constexpr std::size_t stretch = 256;
  const std::vector<double> sizes = noise_sizes(samples);
  std::vector<PolynomialPiece> pieces;
  pieces.reserve(samples.size() - 1);
  double noise = 0;
  for (std::size_t i = 0; i + 1 < samples.size(); ++i) {
    if (i % stretch == 0 && samples.size() >= min_to_smooth) {
      const std::size_t end = std::min(i + stretch, sizes.size());
      const auto near = std::span(sizes).first(end).last(std::min(end, stretch));
      noise = standard_deviation({near.begin(), near.end()});
    }
    pieces.push_back(chord(samples, i));
    pieces.back().error = noise * pieces.back().range.width();
  }
  return pieces;
}

}  // namespace primitiva::internal
