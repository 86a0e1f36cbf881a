#include "problems/equations/velocities.h"

#include <primitiva/status.h>

namespace primitiva::internal::typed {

Algebra::Id introduce_velocity(Algebra& algebra, unsigned unknown, unsigned velocity,
                               std::span<Algebra::Id* const> sides,
                               std::span<Algebra::Id* const> others, Algebra::Id& start) {
  using Id = Algebra::Id;
  const auto holds = [&](const Id* root, unsigned least_order) {
    return std::ranges::any_of(jets_in(algebra, *root), [&](Jet jet) {
      return jet.unknown == velocity && jet.order >= least_order;
    });
  };
  const Id rate = node_of(algebra, {unknown, 0, true});
  const auto mixed = std::ranges::find_if(sides, [&](const Id* side) { return holds(side, 1); });
  if (mixed == sides.end()) {
    for (const auto roots : {sides, others})
      for (Id* root : roots) *root = algebra.replace(*root, {{rate, node_of(algebra, {velocity})}});
    return rate;
  }

  const auto pair = sides.subspan(static_cast<std::size_t>(mixed - sides.begin()) / 2 * 2, 2);
  const Id equation = algebra.minus(*pair[0], *pair[1]);
  Id momentum = algebra.constant(0);
  Id at_start = momentum;
  bool is_plain = true;
  for (const Id id : algebra.nodes_of(equation))
    is_plain &= algebra[id].op != Op::prime || !holds(&id, 0);
  *pair[1] = algebra.constant(0);
  *pair[0] = with_jets(algebra, equation, [&](Jet jet) -> std::optional<Id> {
    if (jet.unknown != velocity) return std::nullopt;
    const Id factor = algebra.slope(equation, node_of(algebra, jet));
    is_plain &= !algebra.uses(factor, Uses::t | Uses::unknown | Uses::delta);
    momentum =
        algebra.plus(momentum, algebra.times(factor, node_of(algebra, {unknown, jet.order, true})));
    Id derivative = start;
    for (unsigned d = 0; d < jet.order; ++d) derivative = algebra.prime(derivative);
    at_start = algebra.plus(at_start, algebra.times(factor, derivative));
    return algebra.constant(0);
  });
  for (const auto roots : {sides, others})
    is_plain &= std::ranges::none_of(roots, [&](const Id* root) { return holds(root, 0); });
  if (!is_plain)
    throw Error(
        "terms such as u_xxtt must all be in one equation, outside other derivatives, and "
        "have factors in x alone");
  *pair[0] = algebra.plus(*pair[0], node_of(algebra, {velocity, 0, true}));
  start = at_start;
  return momentum;
}

}  // namespace primitiva::internal::typed
