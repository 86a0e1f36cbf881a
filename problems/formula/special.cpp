// Promises bounds that hold every value on a range. Where a function is monotone they are its
// values at the ends; where it oscillates, they follow from its envelope and that of its slope.

#include "problems/formula/special.h"

#include <array>

#include "problems/formula/boost_math.h"

namespace primitiva::internal {
namespace {

using Range = Special::Range;
using Part = Special::Part;
using enum Boosted;

constexpr Interval all{-infinity, infinity};
constexpr Interval positive{0, infinity};

Range join(Range a, Range b) { return hull({a.lo, a.hi, b.lo, b.hi}); }

/// For values `ends` at the ends of a range of this width.
Range swinging(Range ends, long double width, long double height, long double slope) {
  const long double reach = width > 0 ? slope * width / 2 : 0;
  return {std::max(ends.lo - reach, -height), std::min(ends.hi + reach, height)};
}

template <Boosted Which>
class FromBoost : public Special {
public:
  long double in_wide(double order, long double x) const final {
    return boost_math().in_wide(Which, order, x);
  }
  Quad in_quad(double order, Quad x) const final { return boost_math().in_quad(Which, order, x); }

protected:
  Range ends(double order, Range a) const {
    return hull({in_wide(order, a.lo), in_wide(order, a.hi)});
  }
};

template <Boosted Of>
class Bessel final : public FromBoost<Of> {
public:
  Interval domain(double order) const override { return is_entire(order) ? all : positive; }

  Part survey(double order, Range a) const override {
    if (a.lo >= 0) return {bounds(order, a), behaviour(order, a)};
    // A whole order is even or odd.
    const Range mirrored = bounds(order, {std::max(-a.hi, 0.0L), -a.lo});
    const Range left = std::fmod(order, 2) == 0 ? mirrored : Range{-mirrored.hi, -mirrored.lo};
    return {a.hi > 0 ? join(left, bounds(order, {0, a.hi})) : left, behaviour(order, a)};
  }

  std::optional<double> phase(double x) const override {
    return oscillates ? std::optional(x) : std::nullopt;
  }

private:
  static constexpr bool oscillates = Of == bessel_j || Of == bessel_y;
  static constexpr bool has_pole = Of == bessel_y || Of == bessel_k;
  /// From max(order, 1) on, |J|, |Y| and their slopes are under 1, and |J| and |Y| under this over
  /// (x² − order²)^(1/4).
  static constexpr long double envelope = 0.8;
  /// A piece's own samples resolve a power up to this.
  static constexpr double low_order = 8;

  static bool is_entire(double order) { return !has_pole && order == std::floor(order); }

  Range bounds(double order, Range a) const {
    const long double turn = std::max(order, 1.0);
    if (oscillates && a.lo < turn && turn < a.hi)
      return join(bounds(order, {a.lo, turn}), bounds(order, {turn, a.hi}));
    const Range ends = this->ends(order, a);
    if (oscillates && a.lo >= turn) {
      const long double root = std::sqrt(std::sqrt((a.lo - order) * (a.lo + order)));
      return swinging(ends, a.width(), std::min(1.0L, envelope / root), 1);
    }
    // Only here can there be a maximum before the turn. J / x^order falls.
    if (Of == bessel_j && order > 0 && order < 1 && a.hi > order)
      return {ends.lo, std::fmin(1.0L, this->in_wide(order, a.lo) * std::pow(a.hi / a.lo, order))};
    return ends;
  }

  static Behaviour behaviour(double order, Range a) {
    const Behaviour at_zero = is_entire(order) ? near_turn(a) : near_singular_point(a, 0, has_pole);
    // Up to x = order, each goes as a power.
    const bool is_steep = order > low_order && !a.is_point() &&
                          (a.contains(0) || (std::min(std::abs(a.lo), std::abs(a.hi)) < order &&
                                             order * std::log(distance_ratio(a)) > smooth_folds));
    return std::max({at_zero, is_steep ? Behaviour::sharp : Behaviour::smooth,
                     oscillates ? Behaviour::smooth : exponential_behaviour(a)});
  }
};

/// Monotone from 0 on.
template <Boosted Of>
class Airy final : public FromBoost<Of> {
public:
  Interval domain(double /*order*/) const override { return all; }

  Part survey(double order, Range a) const override {
    if (a.lo < 0 && 0 < a.hi) {
      const Part right = survey(order, {0, a.hi});
      return {join(survey(order, {a.lo, 0}).bounds, right.bounds),
              std::max(right.behaviour, near_turn(a))};
    }
    const Range ends = this->ends(order, a);
    if (a.lo >= 0) return {ends, exponential_behaviour(Range{folds(a.lo), folds(a.hi)})};
    const long double height = std::min(peak, envelope / std::pow(-a.hi, 0.25L));
    const long double slope = envelope * std::pow(1 - a.lo, 0.25L);
    return {Of == airy_ai_prime || Of == airy_bi_prime
                ? swinging(ends, a.width(), slope, -a.lo * height)
                : swinging(ends, a.width(), height, slope),
            near_turn(a)};
  }

  std::optional<double> phase(double x) const override {
    return static_cast<double>(folds(std::max(-x, 0.0)));
  }

private:
  /// For x ≤ 0, Ai and Bi are under `peak` and under `envelope` / |x|^(1/4), and their slopes under
  /// `envelope` · (1 + |x|)^(1/4).
  static constexpr long double peak = 0.72;
  static constexpr long double envelope = 0.565;

  static long double folds(long double x) { return 2 * x * std::sqrt(x) / 3; }
};

/// Ei falls to its pole at 0, and rises from there.
class Ei final : public FromBoost<expint> {
public:
  Interval domain(double /*order*/) const override { return all; }
  Part survey(double order, Range a) const override {
    Range bounds = ends(order, a);
    if (a.contains(0)) bounds.lo = -infinity;
    return {bounds, std::max(near_singular_point(a, 0, true), exponential_behaviour(a))};
  }
};

class En final : public FromBoost<expint_n> {
public:
  Interval domain(double /*order*/) const override { return positive; }
  Part survey(double order, Range a) const override {
    return {ends(order, a),
            std::max(near_singular_point(a, 0, order <= 1), exponential_behaviour(a))};
  }
};

template <class Type>
std::shared_ptr<const Special> the_one() {
  static const auto function = std::make_shared<const Type>();
  return function;
}

constexpr auto table = std::to_array<std::pair<std::string_view, decltype(&the_one<Ei>)>>({
    {"besselj", the_one<Bessel<bessel_j>>},
    {"bessely", the_one<Bessel<bessel_y>>},
    {"besseli", the_one<Bessel<bessel_i>>},
    {"besselk", the_one<Bessel<bessel_k>>},
    {"airyai", the_one<Airy<airy_ai>>},
    {"airybi", the_one<Airy<airy_bi>>},
    {"airyaiprime", the_one<Airy<airy_ai_prime>>},
    {"airybiprime", the_one<Airy<airy_bi_prime>>},
    {"expint", the_one<Ei>},
    {"expn", the_one<En>},
});

}  // namespace

std::shared_ptr<const Special> find_special(std::string_view name) {
  for (const auto& [known, make] : table)
    if (name == known) return make();
  return nullptr;
}

std::string_view name_of(const Special& function) {
  for (const auto& [name, make] : table)
    if (make().get() == &function) return name;
  return {};
}

}  // namespace primitiva::internal
