#include "problems/formula/interpolant.h"

#include <fmt/format.h>
#include <primitiva/interruption.h>

#include "core/intervals.h"
#include "core/polynomial.h"
#include "integrators/piecewise/chebyshev_fit.h"

namespace primitiva::internal {
namespace {

/// Of the size of f beside a point: a few hundred roundings.
constexpr double interpolation_tolerance = 1e-13;
/// Halving that gains less than this factor has met the noise in f.
constexpr double least_gain = 0.25;
/// That noise may be up to this share of the largest |f|, or else f is refused.
constexpr double noise_share = 1e-11;
/// A piece this narrow, as a share of the range, holds a jump or a singular point.
constexpr double narrowest_share = 1e-14;
/// There, |f| may exceed what the first samples showed by this factor.
constexpr double max_growth = 2;
/// Two pieces meet with a jump if they differ by this share of the largest |f|.
constexpr double jump_share = 1e-9;
constexpr std::size_t max_polynomials = 20'000;
constexpr std::size_t n_checks = n_terms + 1;

struct LocalPolynomial {
  Interval range;
  Polynomial powers{};  ///< Of the range's own t.
};

Polynomial slope_by_t(const Polynomial& powers) {
  Polynomial slope{};
  for (std::size_t k = 1; k < n_terms; ++k) slope[k - 1] = static_cast<double>(k) * powers[k];
  return slope;
}

/// By Taylor's formula about the middle of t.
Special::Range bounds_of(const Polynomial& powers, Interval t) {
  Polynomial shifted = powers;
  for (std::size_t i = 0; i < n_terms; ++i)
    for (std::size_t k = n_terms - 1; k > i; --k) shifted[k - 1] += centre(t) * shifted[k];
  double reach = 0;
  for (std::size_t k = n_terms - 1; k > 0; --k)
    reach = (reach + std::abs(shifted[k])) * t.width() / 2;
  return {shifted[0] - reach, shifted[0] + reach};
}

class Interpolant final : public Tabulated {
public:
  Interpolant(std::vector<double> landmarks, std::vector<LocalPolynomial> pieces, bool jumps)
      : Tabulated(std::move(landmarks)), pieces_(std::move(pieces)), jumps_(jumps) {}

  std::shared_ptr<const Special> slope() const override {
    std::vector<LocalPolynomial> slopes = pieces_;
    for (auto& [range, powers] : slopes) {
      powers = slope_by_t(powers);
      for (double& power : powers) power *= 2 / range.width();
    }
    return std::make_shared<const Interpolant>(x(), std::move(slopes), x().size() > 2);
  }
  bool may_jump() const override { return jumps_; }

  long double in_wide(double order, long double x) const override {
    const auto at = static_cast<double>(x);
    if (!domain(order).contains(at)) return not_a_number;
    const LocalPolynomial& piece = *piece_at(at);
    return value_at(piece.powers, local(piece, at));
  }
  Quad in_quad(double order, Quad x) const override {
    return in_wide(order, static_cast<long double>(x));
  }
  Part survey(double /*order*/, Range range) const override {
    const Interval asked{static_cast<double>(range.lo), static_cast<double>(range.hi)};
    Part part{{infinity, -infinity}};
    for (auto piece = piece_at(asked.lo), last = piece_at(asked.hi); piece <= last; ++piece) {
      const Range own =
          bounds_of(piece->powers, {local(*piece, asked.lo), local(*piece, asked.hi)});
      part.bounds = {std::min(part.bounds.lo, own.lo), std::max(part.bounds.hi, own.hi)};
    }
    const auto next = std::upper_bound(x().begin() + 1, x().end() - 1, asked.lo);
    if (next != x().end() - 1 && *next < asked.hi) part.behaviour = Behaviour::switches;
    return part;
  }

private:
  static double local(const LocalPolynomial& piece, double x) {
    return std::clamp(to_local(piece.range, x), -1.0, 1.0);
  }
  std::vector<LocalPolynomial>::const_iterator piece_at(double x) const {
    return std::partition_point(pieces_.begin(), pieces_.end() - 1,
                                [x](const LocalPolynomial& piece) { return piece.range.hi <= x; });
  }

  std::vector<LocalPolynomial> pieces_;
  bool jumps_;
};

/// Halves each range between two landmarks until a polynomial matches f on it, at fresh points.
class Interpolator {
public:
  Interpolator(const Integrand& f, Interval range, const std::string& name)
      : f_(f), name_(name), narrowest_(std::max(narrowest_share * range.width(), 64 * ulp(range))) {
    for (const double value : sample(range, n_checks))
      first_size_ = size_ = std::max(size_, std::abs(value));
  }

  std::shared_ptr<const Tabulated> run(Interval range) {
    std::vector<double> landmarks{range.lo};
    for (const double x : find_landmarks(f_, range, name_.c_str()))
      if (x - landmarks.back() > narrowest_ && range.hi - x > narrowest_) landmarks.push_back(x);
    landmarks.push_back(range.hi);
    for (std::size_t i = 1; i < landmarks.size(); ++i)
      if (const Interval part{landmarks[i - 1], landmarks[i]};
          part.width() > std::sqrt(narrowest_share) * range.width())
        for (const double value : sample(part, 1))
          first_size_ = size_ = std::max(size_, std::abs(value));
    for (std::size_t i = 1; i < landmarks.size(); ++i)
      cover({landmarks[i - 1], landmarks[i]}, infinity);
    bool jumps = false;
    for (std::size_t i = 1; i < pieces_.size(); ++i)
      jumps |= std::abs(value_at(pieces_[i - 1].powers, 1) - value_at(pieces_[i].powers, -1)) >
               jump_share * size_;
    return std::make_shared<const Interpolant>(std::move(landmarks), std::move(pieces_), jumps);
  }

private:
  std::vector<double> sample(Interval range, std::size_t count) const {
    std::vector<double> x(count);
    for (std::size_t i = 0; i < count; ++i) x[i] = from_local(range, chebyshev_point(i, count));
    std::vector<double> values(count);
    f_(x, values);
    for (std::size_t i = 0; i < count; ++i)
      if (!std::isfinite(values[i]))
        throw Error(fmt::format("{} is not finite at x = {:.9g}", name_, x[i]));
    return values;
  }

  /// `before` is the largest misfit on the range that this one is a half of.
  void cover(Interval range, double before) {
    InterruptionScope::poll();
    if (pieces_.size() == max_polynomials)
      throw Error(fmt::format(
          "{} is too rough or too noisy near x = {:.6g} to stand in a formula; give samples of it",
          name_, range.lo));
    const std::vector<double> values = sample(range, n_terms);
    const double largest =
        std::abs(std::ranges::max(values, {}, [](double v) { return std::abs(v); }));
    if (range.width() <= narrowest_) {
      if (largest > max_growth * first_size_)
        throw Error(
            fmt::format("{} is unbounded near x = {:.9g}; type it as a formula", name_, range.lo));
      pieces_.push_back({range, {values[n_terms / 2]}});
      return;
    }
    size_ = std::max(size_, std::min(largest, max_growth * first_size_));
    auto series = chebyshev_series(std::vector<long double>(values.begin(), values.end()));
    // Terms of round-off would grow in the change to powers.
    for (std::size_t k = n_terms - 1; k > 0 && std::abs(series[k]) < 2 * epsilon * largest; --k)
      series[k] = 0;
    const Polynomial powers = from_chebyshev(series);

    const std::vector<double> checks = sample(range, n_checks);
    double worst = 0;  // As a share of |f| beside the point.
    double largest_misfit = 0;
    for (std::size_t i = 0; i < n_checks; ++i) {
      const double misfit = std::abs(value_at(powers, chebyshev_point(i, n_checks)) - checks[i]);
      const double beside = std::max({std::abs(checks[i > 1 ? i - 2 : i + 4]), std::abs(checks[i]),
                                      std::abs(checks[i + 2 < n_checks ? i + 2 : i - 4]),
                                      std::numeric_limits<double>::min() / epsilon});
      worst = std::max(worst, misfit / beside);
      largest_misfit = std::max(largest_misfit, misfit);
    }
    // Unlike what a polynomial cannot follow, noise is as strong in the last terms as before them.
    const auto strongest = [&](std::size_t first) {
      long double most = 0;
      for (const long double term : std::span(series).subspan(first, n_terms / 4))
        most = std::max(most, std::abs(term));
      return most;
    };
    const bool is_noise = worst > least_gain * before && largest_misfit <= noise_share * size_ &&
                          strongest(3 * n_terms / 4) > least_gain * strongest(n_terms / 2);
    if (worst <= interpolation_tolerance || is_noise) {
      pieces_.push_back({range, powers});
      return;
    }
    cover({range.lo, centre(range)}, worst);
    cover({centre(range), range.hi}, worst);
  }

  const Integrand& f_;
  const std::string& name_;
  double narrowest_;
  double first_size_ = 0;
  double size_ = 0;  ///< The largest |f| so far.
  std::vector<LocalPolynomial> pieces_;
};

}  // namespace

std::shared_ptr<const Tabulated> interpolant_of(const Integrand& f, Interval range,
                                                const std::string& name) {
  if (!(range.lo < range.hi && std::isfinite(range.width())))
    throw Error(fmt::format("the function {} needs a finite range that ascends, not [{}, {}]", name,
                            range.lo, range.hi));
  return Interpolator(f, range, name).run(range);
}

}  // namespace primitiva::internal
