// At a distance d from a singular end, the solutions of a u'' + b u' + c u = 0 go as d^s, where
// s (s − 1) + p s + q = 0, and p and q are the limits of d b / a and d² c / a. That of the larger
// root is meant. It is 0 at the end if s > 0, and has no flux there if s = 0.

#include "problems/equations/bounded.h"

#include <fmt/format.h>

#include "core/intervals.h"
#include "problems/formula/complex_parts.h"

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;

/// The limits are taken at this share of the domain from the end, and are 0 if they are smaller
/// than the second.
constexpr double near_share = 1e-13;
constexpr double negligible = 1e-5;
/// Doubles come far nearer to an end at 0.
constexpr double near_zero_share = 1e-30;
/// A factor is unbounded if it is larger there than this many times further in, by the second
/// ratio.
constexpr double further = 1e6;
constexpr double unbounded_ratio = 3;

/// With the unknowns at 1.
double value_at(Algebra& algebra, Id root, Quad x, double t) {
  std::map<Id, Id> values{{algebra.x(x_axis), algebra.constant(x)},
                          {algebra.x(t_axis), algebra.constant(t)}};
  for (const Id id : algebra.nodes_of(root))
    if (is_jet(algebra[id]) || algebra[id].op == Op::delta)
      values[id] = algebra.constant(is_jet(algebra[id]) ? 1 : 0);
  return algebra[ComplexParts(algebra).of(algebra.replace(root, values)).re].value;
}

}  // namespace

std::vector<Id> bounded_conditions(Algebra& algebra, const Statement& statement,
                                   const System& system, const FluxForm& form,
                                   std::span<const Id> equations, unsigned unknown, bool is_right) {
  const double end = is_right ? system.domain.hi : system.domain.lo;
  const std::string& name = system.unknowns[unknown].name;
  const unsigned order = form.typed_order(unknown);
  const auto refusal = [&](std::string_view cause) {
    return Error(fmt::format("bounded is no condition for {} at x = {}: {}", name, end, cause));
  };
  if (order == 0) return {};
  if (order % 2 == 1 || (order > 2 && std::isfinite(end)))
    throw refusal(fmt::format("its order is {}; give the conditions there as equations", order));
  if (std::isinf(end)) {
    // A mode dies away, and any other solution levels out.
    std::vector<Id> conditions;
    conditions.reserve(order / 2);
    for (unsigned d = 0; d < order / 2; ++d)
      conditions.push_back(node_of(algebra, {unknown, statement.eigenvalue.empty() ? d + 1 : d}));
    return conditions;
  }

  const auto factor = [&](Id equation, unsigned d) {
    return algebra.slope(equation, node_of(algebra, {unknown, d}));
  };
  const Id equation =
      *std::ranges::find_if(equations, [&](Id own) { return !algebra.is(factor(own, 2), 0); });
  const Id first = algebra.over(factor(equation, 1), factor(equation, 2));
  const Id zeroth = algebra.over(factor(equation, 0), factor(equation, 2));
  const double reach = std::isfinite(system.domain.width()) ? system.domain.width() : 1;
  const double d = (is_right ? -1 : 1) * (end == 0 ? near_zero_share : near_share) *
                   std::max(reach, std::abs(end));
  // Any time will do. An eigenvalue of 1 could outweigh all else, in some units.
  const auto value_near = [&](Id root, Quad x) {
    return value_at(algebra, root, x, system.has_time ? 1 : 0);
  };
  const Quad near = static_cast<Quad>(end) + d;
  if (std::ranges::none_of(std::array{first, zeroth}, [&](Id own) {
        const double nearer = std::abs(value_near(own, near));
        return !std::isfinite(nearer) ||
               nearer > unbounded_ratio * std::abs(value_near(own, end + further * d));
      }))
    throw refusal("the equation is not singular there, so all its solutions are bounded");
  const double p = d * value_near(first, near);
  const double q = d * d * value_near(zeroth, near);
  const double spread = (1 - p) * (1 - p) / 4 - q;
  if (spread < -negligible) throw refusal("all solutions oscillate without end there");
  const double larger = (1 - p) / 2 + std::sqrt(std::max(spread, 0.0));
  if (larger < -negligible) throw refusal("no solution is bounded there");
  if (larger > negligible && std::abs(q) < negligible && std::abs(p) > negligible)
    throw refusal(fmt::format("all solutions are bounded there; give {} = 0, or a flux", name));
  // Where the conductance falls faster than the distance, a value at the end has no hold on the
  // rest.
  const auto row =
      static_cast<std::size_t>(std::ranges::find(form.partners, unknown) - form.partners.begin());
  if (row >= system.n_functions && (larger <= negligible || p > 1 + negligible))
    return {
        node_of(algebra, {static_cast<unsigned>(system.first_flux + row - system.n_functions)})};
  if (!(larger <= negligible)) return {node_of(algebra, {unknown})};
  // The equation itself, times the distance.
  Id ratio = algebra.times(algebra.constant(d / p),
                           algebra.replace(zeroth, {{algebra.x(x_axis), algebra.constant(near)}}));
  if (algebra.uses(ratio, Uses::unknown | Uses::delta) ||
      (statement.eigenvalue.empty() && std::abs(value_near(ratio, near)) * reach < 1e-9))
    ratio = algebra.constant(0);
  return {algebra.plus(node_of(algebra, {unknown, 1}),
                       algebra.times(ratio, node_of(algebra, {unknown})))};
}

}  // namespace primitiva::internal::typed
