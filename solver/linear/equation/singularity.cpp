// Promises the power law of the coefficients beside a point, where doubles come near enough to show
// it.

#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/doubles.h"
#include "solver/linear/equation/equation.h"

namespace primitiva::internal {
namespace {

/// To see the coefficients' power law takes this many doubles from a point, and if that is beyond
/// this share of the domain, it cannot be seen.
constexpr double doubles_for_a_law = 1024;
constexpr double furthest_share = 1e-6;
/// A bounded coefficient is measured as this smooth at least.
constexpr double bounded_smoothness = 0.99;
/// A landmark may lie just beside a singular point, and look like one from a single distance.
constexpr double second_zoom = 1024;
/// A potential or a flow below this is a coefficient's round-off at one of its zeros.
constexpr double negligible_term = 1e-20;
/// A damping below this is the round-off in measuring it.
constexpr double negligible_damping = 1e-9;
/// A damping or a potential belongs to a singular point if it is the same at half the distance, to
/// this share and to what moving it by this many doubles would do. In a thin but regular
/// layer, and at a milder singular point, it shrinks with the distance.
constexpr double lasting_slack = 1e-3;
constexpr double blur_doubles = 16;
}  // namespace

Singularity Equation::singularity(double point, double direction, double zoom) const {
  const double distance =
      zoom * std::max(nearest_share * domain().width(), doubles_for_a_law * ulp(point));
  const double step = direction * distance;
  const std::array x{point + step, point + 2 * step, point + 4 * step};
  if (has_constant_coefficients() || distance > furthest_share * domain().width() ||
      !domain().contains(x[2]))
    return {};
  Coefficients at;
  evaluate(x, at);

  const double blur = ulp(point) / distance;
  const Side side = direction > 0 ? Side::left : Side::right;
  const double is_pinned =
      point == end(side) && given(side).b == 0 ? 1 : 0;  // Test functions vanish there.
  const auto limit = [&](const auto& at_distance, double negligible) {
    const double near = at_distance(0);
    const double least = (1 - lasting_slack - blur_doubles * blur) * std::abs(at_distance(1));
    return std::abs(near) > std::max(negligible, least) ? near : 0;
  };
  const auto d = [&](std::size_t i) { return x[i] - point; };
  // Of `top` over `bottom`, which is 1 if it is empty.
  const auto smoothness = [&](const std::vector<double>& top, const std::vector<double>& bottom) {
    if (top.empty()) return 1.0;
    return std::fmin(1 + std::log2(top[1] / top[0] * (bottom.empty() ? 1 : bottom[0] / bottom[1])),
                     1);
  };
  if (is_first_order()) {
    const double potential =
        limit([&](std::size_t i) { return d(i) * at.c[i] / at.b[i]; }, negligible_term);
    return {.potential = potential,
            .smoothness = potential == 0 ? smoothness(at.c, at.b) : 1,
            .all_vanish = potential < 0};
  }
  const auto flow = [&](std::size_t i) { return d(i) * at.b[i] / at.a[i]; };
  const auto damping = [&](std::size_t i) { return flow(i) + std::log2(at.a[i + 1] / at.a[i]); };
  Singularity result{
      .damping = limit(damping, negligible_damping),
      .potential =
          limit([&](std::size_t i) { return d(i) * at.c[i] / at.a[i] * d(i); }, negligible_term),
      .has_singular_flow = limit(flow, negligible_term) != 0};
  // 1 divides two kinds of point, so a damping that cannot be told from it is 1.
  if (std::abs(result.damping - 1) <=
      negligible_damping + std::abs(damping(0) - damping(1)) + 2 * blur)
    result.damping = 1;
  // Beyond these, u itself takes a power that makes up for the coefficient.
  if (result.damping < 1 && result.potential == 0)
    result.smoothness =
        std::min({1 - result.damping, result.has_singular_flow ? 1 : smoothness(at.b, at.a),
                  is_pinned + smoothness(at.c, {}), is_pinned + smoothness(at.w, {})});
  result.all_vanish = result.potential > 0 && result.damping < 1;
  return result;
}

void Equation::check_singular_points() {
  const auto add_if_rough = [&](double point, double direction, double smoothness) {
    if (smoothness < bounded_smoothness) rough_points_.push_back({point, direction, smoothness});
  };
  add_if_rough(domain().lo, 1, singularity(Side::left).smoothness);
  add_if_rough(domain().hi, -1, singularity(Side::right).smoothness);

  // An inner point joins its sides by two conditions, or in first order hands one on. Where all
  // solutions meet them, or nothing ties the fluxes together, some are left free.
  const auto frees_a_solution = [&](const Singularity& singular, double direction) {
    if (is_first_order())
      return singular.all_vanish && (direction > 0) != given(Side::left).is_none();
    return singular.all_vanish ||
           (singular.has_singular_flow && singular.potential == 0 && singular.damping < 1);
  };
  const auto view = [&](double point, double direction, double zoom) -> Singularity {
    try {
      return singularity(point, direction, zoom);
    } catch (const Error&) {
      return {};  // A coefficient cancels to 0 that near. The solve itself may never come there.
    }
  };
  for (const double point : landmarks_)
    for (const double direction : {-1.0, 1.0}) {
      const Singularity near = view(point, direction, 1);
      if (near.smoothness >= bounded_smoothness && !frees_a_solution(near, direction)) continue;
      const Singularity far = view(point, direction, second_zoom);
      add_if_rough(point, direction, std::max(near.smoothness, far.smoothness));
      if (frees_a_solution(near, direction) && frees_a_solution(far, direction))
        throw Error(fmt::format(
            "there is no unique solution: the equation is singular at x = {:.9g}, and does not "
            "say how u goes on from there; solve on each side of that point",
            point));
    }
}

}  // namespace primitiva::internal
