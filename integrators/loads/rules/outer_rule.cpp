#include "integrators/loads/rules/outer_rule.h"

#include <primitiva/interruption.h>

#include "core/intervals.h"

namespace primitiva::internal {
namespace {

constexpr std::size_t least_steps = 8;
constexpr std::size_t most_steps = 64;
/// A range that has been halved this often holds a singular point, where more points help little.
constexpr int singular_depth = 3;
constexpr int max_range_depth = 44;
constexpr std::size_t max_open_ranges = 400;
/// The error of a rule is taken as this share of its last three terms. That holds for a kink too.
constexpr std::size_t n_last_terms = 3;
constexpr double last_terms_share = 0.15;
/// The ends are sampled this far inside, as the integrand may jump there.
constexpr double end_offset = 1e-12;
/// The inner integrals' share of the absolute error.
constexpr double inner_share = 0.3;

struct CurtisTables {
  std::array<double, 2 * most_steps> cosines{};
  /// Of the rule with 8, 16, 32 or 64 steps, on [0, 1].
  std::array<std::array<double, most_steps + 1>, 4> weights{};

  CurtisTables() {
    for (std::size_t i = 0; i < cosines.size(); ++i)
      cosines[i] = std::cos(std::numbers::pi * static_cast<double>(i) / most_steps);
    for (std::size_t level = 0, n = least_steps; n <= most_steps; ++level, n *= 2)
      for (std::size_t i = 0; i <= most_steps; i += most_steps / n)
        for (std::size_t k = 0; k <= n; k += 2)
          weights[level][i] +=
              (k % n == 0 ? 0.5 : 1) * term_weight(k, i, n) / (1 - static_cast<double>(k * k));
  }

  /// Of point i in Chebyshev term k.
  double term_weight(std::size_t k, std::size_t i, std::size_t n) const {
    return (i % most_steps == 0 ? 1 : 2) * cosines[k * i % cosines.size()] / static_cast<double>(n);
  }
};

struct CurtisRange {
  Breakpoint lo;
  Breakpoint hi;
  double absolute = 0;
  int depth = 0;

  double offset() const { return std::min(end_offset, 1e-3 * (hi.at - lo.at)); }
  /// The point for t in [0, 1], and its derivative. That is 0 at a tangent end, which turns a
  /// square root there into a smooth function.
  std::pair<double, double> point(double t) const {
    const Interval own{lo.at + (lo.is_tangent ? 0 : offset()),
                       hi.at - (hi.is_tangent ? 0 : offset())};
    constexpr double pi = std::numbers::pi;
    const auto [share, slope] =
        lo.is_tangent && hi.is_tangent
            ? std::pair(0.5 - 0.5 * std::cos(pi * t), 0.5 * pi * std::sin(pi * t))
        : lo.is_tangent ? std::pair(t * t, 2 * t)
        : hi.is_tangent ? std::pair(t * (2 - t), 2 - 2 * t)
                        : std::pair(t, 1.0);
    return {own.lo + share * own.width(), slope * own.width()};
  }
};

class CurtisRule {
public:
  CurtisRule(const InnerSums& inner, std::size_t width)
      : inner_(inner), width_(width), sums_(width), term_(width) {}

  /// Of the rule of the next level, which has the points of those before it.
  std::span<const double> integrate(const CurtisRange& range, std::size_t level) {
    const std::size_t n = least_steps << level;
    const std::size_t stride = most_steps / n;
    // The first row is 0, for the points that have no weight.
    if (level == 0) values_.assign(width_, 0);
    InterruptionScope::poll();
    at_.clear();
    for (std::size_t i = level == 0 ? 0 : stride; i <= most_steps;
         i += level == 0 ? stride : 2 * stride) {
      const bool is_idle =
          (i == 0 && range.lo.is_tangent) || (i == most_steps && range.hi.is_tangent);
      rows_[i] = is_idle ? 0 : values_.size() + at_.size() * width_;
      if (!is_idle)
        std::tie(at_.emplace_back(), slopes_[i]) = range.point(0.5 - 0.5 * tables().cosines[i]);
    }
    values_.resize(values_.size() + at_.size() * width_);
    inner_(at_, inner_share * range.absolute / (range.hi.at - range.lo.at),
           std::span(values_).last(at_.size() * width_));

    combine(stride, sums_, [&](std::size_t i) {
      const bool is_offset =
          (i == 0 && !range.lo.is_tangent) || (i == most_steps && !range.hi.is_tangent);
      return tables().weights[level][i] * slopes_[i] + (is_offset ? range.offset() : 0);
    });
    error_ = 0;
    for (std::size_t k = n + 1 - n_last_terms; k <= n; ++k) {
      combine(stride, term_,
              [&](std::size_t i) { return tables().term_weight(k, i, n) * slopes_[i]; });
      double largest = 0;
      for (const double value : std::span(term_).first(width_ - n_tail_sums))
        largest = max_or_nan(largest, std::abs(value));
      error_ += last_terms_share * largest;
    }
    return sums_;
  }

  double error() const { return error_; }

private:
  static const CurtisTables& tables() {
    static const CurtisTables own;
    return own;
  }

  template <class Weight>
  void combine(std::size_t stride, std::vector<double>& out, const Weight& weight_of) const {
    std::ranges::fill(out, 0);
    for (std::size_t i = 0; i <= most_steps; i += stride) {
      const double weight = weight_of(i);
      for (std::size_t c = 0; c < width_; ++c) out[c] += weight * values_[rows_[i] + c];
    }
  }

  const InnerSums& inner_;
  std::size_t width_;
  std::vector<double> at_;
  std::vector<double> values_;
  std::array<std::size_t, most_steps + 1> rows_{};  ///< Where each point's values start.
  std::array<double, most_steps + 1> slopes_{};
  std::vector<double> sums_;
  std::vector<double> term_;
  double error_ = 0;
};

/// A range on which the highest rule fell short, with what that gave.
struct OpenRange {
  CurtisRange range;
  double error = 0;
  std::vector<double> sums;
};

}  // namespace

void integrate_between(std::span<const Breakpoint> breakpoints, const InnerSums& inner,
                       Accuracy accuracy, const std::function<bool()>& is_spent,
                       std::span<double> sums) {
  CurtisRule rule(inner, sums.size());
  std::vector<OpenRange> open;
  double allowed = accuracy.absolute;  // For the open ranges together.
  const auto share_of = [&](std::span<const double> own) {
    // No rule can do better than the inner integrals.
    const std::span<const double> tail = own.last(n_tail_sums);
    return accuracy.relative * tail[magnitude_sum] + 0.3 * tail[error_sum];
  };
  const auto settle = [&](std::span<const double> own, double error) {
    std::ranges::transform(sums, own, sums.begin(), std::plus());
    sums.last(n_tail_sums)[error_sum] += error;
  };
  const auto add = [&](const CurtisRange& range) {
    const std::size_t n_levels = range.depth == 0 ? 4 : range.depth < singular_depth ? 3 : 2;
    std::span<const double> own;
    for (std::size_t level = 0; level < n_levels; ++level) {
      own = rule.integrate(range, level);
      if (rule.error() > range.absolute + share_of(own) && range.depth < max_range_depth &&
          range.hi.at - range.lo.at >= 64 * epsilon && !is_spent())
        continue;
      allowed += std::fmax(share_of(own) - rule.error(), -range.absolute);
      return settle(own, rule.error());
    }
    open.push_back({range, rule.error(), {own.begin(), own.end()}});
  };
  for (std::size_t i = 1; i < breakpoints.size(); ++i)
    add({breakpoints[i - 1], breakpoints[i],
         accuracy.absolute / static_cast<double>(breakpoints.size() - 1)});

  // The worst range is halved until all together will do, so that noise in one halves no other.
  const auto falls_short = [&] {
    double excess = -std::max(allowed, 0.0);
    for (const OpenRange& own : open) excess += own.error - share_of(own.sums);
    return excess > 0;
  };
  while (falls_short() && open.size() < max_open_ranges && !is_spent()) {
    std::swap(*std::ranges::max_element(open, {}, &OpenRange::error), open.back());
    const CurtisRange range = open.back().range;
    open.pop_back();
    const Breakpoint middle{centre({range.lo.at, range.hi.at})};
    add({range.lo, middle, 0.5 * range.absolute, range.depth + 1});
    add({middle, range.hi, 0.5 * range.absolute, range.depth + 1});
  }
  for (const OpenRange& own : open) settle(own.sums, own.error);
}

}  // namespace primitiva::internal
