#include "problems/equations/pencil.h"

#include <fmt/format.h>

#include "problems/equations/fluxes.h"
#include "problems/formula/complex_parts.h"

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;

bool vanishes_with_unknowns(Algebra& algebra, Id root) {
  return algebra.is(
      with_jets(algebra, root, [&](Jet) { return std::optional(algebra.constant(0)); }), 0);
}

[[noreturn]] void refuse_free_term(std::string_view what) {
  throw Error(
      fmt::format("--eigenvalue needs homogeneous equations and conditions, and {} has a "
                  "term without an unknown. A mode needs no normalisation",
                  what));
}

Pencil::Sum sum_of(const Relation& relation, const std::string& eigenvalue, std::string_view what) {
  Algebra algebra;
  const Id whole = formula_of(algebra, relation, relation.value);
  if (!algebra.is_linear(whole))
    throw Error(
        fmt::format("--eigenvalue needs a problem that is linear in its unknowns, and {} is "
                    "not; --unknown finds one constant of a nonlinear problem",
                    what));
  if (!vanishes_with_unknowns(algebra, whole)) refuse_free_term(what);
  const Id lambda = algebra.x(t_axis);
  Pencil::Sum sum;
  for (const Jet jet : relation.jets) {
    const Id factor = algebra.slope(whole, node_of(algebra, jet));
    // With the eigenvalue in the place of an unknown, the same test serves.
    if (!algebra.is_linear(algebra.replace(factor, {{lambda, node_of(algebra, {0})}})))
      throw Error(fmt::format(
          "the eigenvalue {0} must enter linearly, and in {1} it does not. For 1/{0}, multiply "
          "through; for {0}^2, give the square a name; or use --unknown for one value",
          eigenvalue, what));
    ComplexParts parts(algebra);
    const auto [a_re, a_im] =
        parts.both_of(algebra.replace(factor, {{lambda, algebra.constant(0)}}));
    const auto [b_re, b_im] = parts.both_of(algebra.negate(algebra.slope(factor, lambda)));
    sum.push_back(
        {jet,
         {algebra.finish(a_re), algebra.finish(a_im), algebra.finish(b_re), algebra.finish(b_im)}});
  }
  return sum;
}

}  // namespace

Pencil::Pencil(std::shared_ptr<const System> own_system, const std::string& eigenvalue)
    : system(std::move(own_system)) {
  for (const Row& row : system->rows) {
    rows.push_back(sum_of(row.relation, eigenvalue, "an equation"));
    if (row.source) refuse_free_term("an equation");
  }
  for (const Relation& own : system->expanded)
    expanded.push_back(sum_of(own, eigenvalue, "an equation"));
  for (const Relation& own : system->left) left.push_back(sum_of(own, eigenvalue, "a condition"));
  for (const Relation& own : system->right) right.push_back(sum_of(own, eigenvalue, "a condition"));
  for (const Jump& own : system->jumps)
    jumps.push_back(sum_of(own.size, eigenvalue, "a point load or an inner condition"));
  for (const auto* sums : {&rows, &left, &right, &jumps})
    for (const Sum& sum : *sums)
      if (std::ranges::any_of(sum, holds_eigenvalue)) return;
  throw Error(fmt::format("the eigenvalue {} is in no equation or condition", eigenvalue));
}

std::ptrdiff_t Pencil::n_massive_rows() const {
  return std::ranges::count_if(
      rows, [](const Sum& row) { return std::ranges::any_of(row, holds_eigenvalue); });
}

bool drop_normalisation(Algebra& algebra, Formulas& formulas) {
  const std::function<bool(Id)> is_homogeneous = [&](Id root) {
    root = expand_primes(algebra, root, true);
    return algebra.is_linear(root) && vanishes_with_unknowns(algebra, root) &&
           std::ranges::all_of(jets_in(algebra, root), [&](Jet jet) {
             return jet.unknown < first_number ||
                    is_homogeneous(formulas.numbers[jet.unknown - first_number].formula);
           });
  };
  const auto difference = [&](const Formulas::Equation& own) {
    return algebra.minus(own.sides[0], own.sides[1]);
  };
  const auto odd = std::ranges::find_if_not(formulas.equations, is_homogeneous, difference);
  if (odd != formulas.equations.end()) {
    // N' = u^2 becomes N' = 0, and of its two conditions one is left, as N = 0.
    const std::vector<Jet> jets = jets_in(algebra, difference(*odd));
    const auto norm = std::ranges::find_if(jets, [&](Jet jet) {
      return jet.order == 1 &&
             std::ranges::count_if(
                 formulas.equations, [&](Id id) { return holds(algebra, id, jet.unknown); },
                 difference) == 1;
    });
    if (norm == jets.end()) return false;
    odd->sides = {node_of(algebra, *norm), algebra.constant(0)};
    for (auto* conditions : {&formulas.left, &formulas.right})
      if (std::erase_if(*conditions, [&](Id id) { return holds(algebra, id, norm->unknown); }) != 1)
        return false;
    formulas.left.push_back(node_of(algebra, {norm->unknown}));
  }
  std::size_t n_dropped = std::erase_if(formulas.of_numbers, [&](const Formulas::OfNumbers& own) {
    return !is_homogeneous(own.formula);
  });
  for (auto* conditions : {&formulas.left, &formulas.right})
    n_dropped += std::erase_if(*conditions, std::not_fn(is_homogeneous));
  return n_dropped == (odd == formulas.equations.end() ? 1 : 0) &&
         std::ranges::all_of(formulas.equations, is_homogeneous, difference);
}

}  // namespace primitiva::internal::typed
