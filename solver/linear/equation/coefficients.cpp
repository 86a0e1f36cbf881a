// Promises landmarks at which a coefficient jumps, peaks, changes sign or dips towards 0, and
// refuses a leading coefficient that changes sign.

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "integrators/integrand/sampler.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/simd/kernels.h"
#include "solver/linear/equation/equation.h"

namespace primitiva::internal {
namespace {

/// Twice the degree of what lies between two landmarks, which is enough to see its sign changes.
constexpr std::size_t samples_per_piece = 48;
/// A piece of fewer doubles is only the blur around a jump, and is not sampled.
constexpr std::uint64_t min_doubles_to_sample = 1U << 16U;
/// The leading coefficient is a weight if its size changes by this factor.
constexpr double weight_ratio = 1e4;
/// All coefficients are then searched again, between points at which it has changed by this one.
constexpr double weight_step = 100;
/// A dip falls to this share of the samples beside it, and its lowest sample to
/// `sampled_dip_share`.
constexpr double dip_share = 1e-3;
constexpr double sampled_dip_share = 0.5;

void sample(const Integrand& f, const char* name, std::span<const double> x,
            std::vector<double>& out) {
  out.resize(x.size());
  Sampler(f, name).sample_with_retry(x, out, Sampler::Retry::failed);
  if (simd::all_finite(out)) return;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!std::isfinite(out[i]))
      throw Error(fmt::format("{} is {} at x = {:.9g}", name,
                              std::isnan(out[i]) ? "not a number (NaN)" : "infinite", x[i]));
  }
}

/// The points at which f changes sign, given its values at the ascending x.
std::vector<double> sign_changes(const Integrand& f, const std::vector<double>& x,
                                 const std::vector<double>& values) {
  std::vector<double> points;
  std::size_t last = 0;  // The last sample that was not 0.
  for (std::size_t i = 1; i < x.size(); ++i) {
    if (values[i] == 0) continue;
    if (values[last] != 0 && (values[last] > 0) != (values[i] > 0)) {
      Interval bracket{x[last], x[i]};
      while (doubles_between(bracket) > 1 && bracket.width() > epsilon * (x[i] - x[last])) {
        const double middle = centre(bracket);
        ((f(middle) > 0) == (values[i] > 0) ? bracket.hi : bracket.lo) = middle;
      }
      points.push_back(largest_abs(bracket) <= 2 * epsilon * (x[i] - x[last]) ? 0 : bracket.hi);
    }
    last = i;
  }
  return points;
}

/// The points between which a weight keeps its size, or none if it is no weight. What is faint
/// beside the other places matters there as much as anywhere.
std::vector<double> weight_steps(const std::vector<double>& x, const std::vector<double>& values) {
  if (x.empty()) return {};
  const auto [least, most] =
      std::ranges::minmax(values, {}, [](double value) { return std::abs(value); });
  if (!(std::abs(most) > weight_ratio * std::abs(least))) return {};
  std::vector<double> steps;
  double size = std::abs(values.front());
  for (std::size_t i = 1; i < x.size(); ++i)
    if (const double next = std::abs(values[i]);
        next > weight_step * size || size > weight_step * next) {
      steps.push_back(x[i]);
      size = next;
    }
  return steps;
}

/// The points at which |f| falls steeply and rises again, as at a double zero.
std::vector<double> dips(const Integrand& f, const std::vector<double>& x,
                         const std::vector<double>& values) {
  std::vector<double> points;
  Sampler source(f);
  const auto size_at = [&](double point) { return std::abs(source.sample_closely(point)); };
  for (std::size_t i = 1; i + 1 < x.size(); ++i) {
    const Interval beside = between(std::abs(values[i - 1]), std::abs(values[i + 1]));
    if (std::abs(values[i]) > std::min(beside.lo, sampled_dip_share * beside.hi)) continue;
    const Interval range{x[i - 1], x[i + 1]};
    const double lowest = range.contains(0) && size_at(0) == 0 ? 0 : lowest_point(range, size_at);
    if (size_at(lowest) < dip_share * beside.hi) points.push_back(lowest);
  }
  return points;
}

}  // namespace

void Equation::evaluate(std::span<const double> x, Coefficients& out) const {
  sample(problem_.alpha, "alpha", x, out.a);
  sample(problem_.beta, "beta", x, out.b);
  sample(problem_.gamma, "gamma", x, out.c);
  out.w.resize(is_divided() ? x.size() : 0);
  for (std::size_t i = 0; i < out.w.size(); ++i) {
    out.w[i] = 1 / out.a[i];
    if (std::isinf(out.w[i]))
      throw Error(fmt::format("alpha is 0 at x = {:.9g}; it may vanish only at an end", x[i]));
    out.a[i] = 1;
    out.b[i] *= out.w[i];
    out.c[i] *= out.w[i];
  }
}

double Equation::alpha_beside(double x, Side side) const {
  // A jump that was typed as 0.2 + 0.08 lies a double or two from 0.28.
  const double distance = std::max(same_point_doubles * ulp(x), nearest_share * domain().width());
  const bool to_left = (side == Side::left && x > domain().lo) || x == domain().hi;
  const double point = std::clamp(x + (to_left ? -distance : distance), domain().lo, domain().hi);
  return Sampler(problem_.alpha).sample_closely(point);
}

std::optional<std::string> jump_warning(const Problem& problem, std::span<const double> landmarks) {
  // A jump is as large seen from far as from near, and a steep slope is not.
  constexpr double near_share = 1e-10;
  constexpr double further = 16;
  constexpr double least_jump = 1e-6;
  if (!is_divided(problem)) return std::nullopt;
  for (const double x : landmarks) {
    const double near =
        std::max(near_share * problem.domain.width(), min_doubles_to_sample * ulp(x));
    const std::array points{x - further * near, x - near, x + near, x + further * near};
    if (!problem.domain.contains(points.front()) || !problem.domain.contains(points.back()))
      continue;
    std::array<double, 4> alpha{};
    problem.alpha(points, alpha);
    if (const double jump = std::abs(alpha[2] - alpha[1]);
        jump > least_jump * std::abs(alpha[1]) && jump > 0.5 * std::abs(alpha[3] - alpha[0]))
      return fmt::format(
          "alpha jumps at x = {:.9g}, so as the equation is written, the flux alpha u' jumps there "
          "too; between two materials, pass --conservative",
          x);
  }
  return std::nullopt;
}

void Equation::check_coefficients() {
  const std::array<std::pair<Integrand*, const char*>, 3> coefficients{
      {{&problem_.alpha, "alpha"}, {&problem_.beta, "beta"}, {&problem_.gamma, "gamma"}}};
  bool is_leading = true;
  std::vector<double> steps;
  for (const auto& [f, name] : coefficients) {
    if (const auto value = f->constant()) {
      if (!std::isfinite(*value))
        throw Error(
            fmt::format("{} is {}", name, std::isnan(*value) ? "not a number (NaN)" : "infinite"));
      is_leading &= *value == 0;
      continue;
    }
    std::vector<double> ends = find_landmarks(f->with_breaks(steps), domain(), name);
    landmarks_.insert(landmarks_.end(), ends.begin(), ends.end());
    ends.push_back(domain().hi);
    std::vector<double> x;
    for (double start = domain().lo; const double end : ends) {
      if (doubles_between({start, end}) > min_doubles_to_sample)
        for (std::size_t i = 0; i < samples_per_piece; ++i)
          x.push_back(from_local({start, end}, chebyshev_point(i, samples_per_piece)));
      start = end;
    }
    std::vector<double> values;
    sample(*f, name, x, values);
    const std::vector<double> zeros = sign_changes(*f, x, values);
    landmarks_.insert(landmarks_.end(), zeros.begin(), zeros.end());

    if (is_leading) {
      std::ranges::copy(dips(*f, x, values), std::back_inserter(landmarks_));
      steps = weight_steps(x, values);
      if (!steps.empty())
        std::ranges::copy(find_landmarks(f->with_breaks(steps), domain(), name),
                          std::back_inserter(landmarks_));
    }

    const auto n_zero = std::ranges::count(values, 0.0);
    if (!x.empty() && n_zero == std::ssize(x)) {
      *f = 0;
    } else if (std::exchange(is_leading, false) && (!zeros.empty() || n_zero > 1)) {
      throw Error(fmt::format(
          "{}, the leading coefficient, {} at x = {:.9g}, so there may be no solution or no unique "
          "one; solve on each side of that point",
          name, zeros.empty() ? "is 0 around" : "changes sign",
          zeros.empty()
              ? x[static_cast<std::size_t>(std::ranges::find(values, 0.0) - values.begin())]
              : zeros.front()));
    }
  }
  std::ranges::sort(landmarks_);
}

}  // namespace primitiva::internal
