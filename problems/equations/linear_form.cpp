#include "problems/equations/linear_form.h"

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;

/// What is left of a linear formula where all unknowns are 0.
Id rest_of(Algebra& algebra, Id root) {
  std::map<Id, Id> zeros;
  for (const Jet jet : jets_in(algebra, root)) zeros[node_of(algebra, jet)] = algebra.constant(0);
  return algebra.replace(root, zeros);
}

Id factor_of(Algebra& algebra, Id root, Jet jet) {
  return algebra.slope(root, node_of(algebra, jet));
}

std::optional<BoundaryCondition> condition_of(Algebra& algebra, const std::vector<Id>& conditions,
                                              double end, unsigned order) {
  if (conditions.empty()) return BoundaryCondition();
  const Id root = algebra.replace(conditions[0], {{algebra.x(x_axis), algebra.constant(end)}});
  if (conditions.size() > 1 || !algebra.is_linear(root) ||
      orders_in(algebra, {&root, 1}, 1)[0] >= order)
    return std::nullopt;
  const BoundaryCondition condition{algebra[factor_of(algebra, root, {0, 0})].value,
                                    algebra[factor_of(algebra, root, {0, 1})].value,
                                    0.0 - algebra[rest_of(algebra, root)].value};
  return condition.is_none() ? std::nullopt : std::optional(condition);
}

}  // namespace

std::optional<LinearForm> linear_form(Algebra& algebra, const FluxForm& form,
                                      const Formulas& formulas, Interval domain) {
  const unsigned order = form.typed_order(0);
  const bool has_flux = form.rows.size() == 2;
  if (formulas.names.size() > 1 || form.rows.size() > 2 || std::isinf(domain.width()) ||
      (order != 2 && (order != 1 || has_flux || algebra.uses(form.rows[0], Uses::delta))) ||
      !std::ranges::all_of(form.rows, [&](Id row) { return algebra.is_linear(row); }))
    return std::nullopt;

  const Id row = form.rows[0];
  Id alpha = factor_of(algebra, row, has_flux ? Jet{1, 1} : Jet{0, 2});
  if (has_flux) {
    const Id flux = form.rows[1];
    if (!algebra.is_constant(alpha) || !algebra.is(factor_of(algebra, flux, {0, 0}), 0) ||
        !algebra.is(rest_of(algebra, flux), 0))
      return std::nullopt;
    alpha = algebra.times(alpha, factor_of(algebra, flux, {0, 1}));
  }
  const std::array factors{alpha, factor_of(algebra, row, {0, 1}), factor_of(algebra, row, {0, 0})};
  const auto left = condition_of(algebra, formulas.left, domain.lo, order);
  const auto right = condition_of(algebra, formulas.right, domain.hi, order);
  const Id source = algebra.minus(algebra.constant(0), rest_of(algebra, row));
  if (!left || !right ||
      std::ranges::any_of(factors, [&](Id id) { return algebra.uses(id, Uses::delta); }))
    return std::nullopt;
  const auto integrand = [&](Id id) { return integrand_of(algebra.finish(id)); };
  return LinearForm{{.alpha = integrand(factors[0]),
                     .beta = integrand(factors[1]),
                     .gamma = integrand(factors[2]),
                     .domain = domain,
                     .left = *left,
                     .right = *right,
                     .conservative = has_flux},
                    algebra.finish(source)};
}

}  // namespace primitiva::internal::typed
