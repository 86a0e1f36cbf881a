#include "problems/equations/fluxes.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <primitiva/status.h>

#include <numeric>

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;

/// c and g such that the node is c · g, with a constant c.
std::pair<Id, Id> split_factor(Algebra& algebra, Id id) {
  if (algebra.is_constant(id)) return {id, algebra.constant(1)};
  const std::map<Id, Id> terms = algebra.terms(id);
  if (terms.size() != 1) return {algebra.constant(1), id};
  return {terms.begin()->second, terms.begin()->first};
}

class FluxFinder {
public:
  FluxFinder(Algebra& algebra, const std::vector<unsigned>& typed_orders, std::size_t n_functions)
      : algebra_(algebra), typed_orders_(typed_orders), n_functions_(n_functions) {}

  FluxForm find(const std::vector<Id>& equations) {
    FluxForm form{.rows = equations, .depths = std::vector<unsigned>(equations.size())};
    auto next = static_cast<unsigned>(typed_orders_.size());
    for (std::size_t i = 0; i < form.rows.size(); ++i) {
      const std::optional<Id> flux = take_flux(form.rows[i], form.depths[i], next);
      form.rows[i] = expand_primes(algebra_, form.rows[i], false);
      form.fluxes.push_back(flux ? std::optional(next) : std::nullopt);
      if (!flux) continue;
      form.rows.push_back(algebra_.minus(*flux, node_of(algebra_, {next++})));
      form.depths.push_back(form.depths[i] + 1);
    }
    return form;
  }

private:
  /// The highest order in the term of a function whose highest derivative it holds, or 0.
  unsigned leading_order(Id term, unsigned depth) {
    unsigned found = 0;
    for (const Jet jet : jets_in(algebra_, expand_primes(algebra_, term, true)))
      if (jet.unknown < n_functions_ && jet.order + depth == typed_orders_[jet.unknown])
        found = std::max(found, jet.order);
    return found;
  }

  /// What the term is the derivative of.
  Id primitive_of(Id term) {
    if (algebra_[term].op == Op::prime) return algebra_[term].a;
    Jet jet = jet_of(algebra_[term]);
    --jet.order;
    return node_of(algebra_, jet);
  }

  /// The primes that are not to be expanded, and then the highest derivatives that go with them.
  std::vector<Id> flux_terms(Id row, unsigned depth) {
    const std::vector<Id> leaves = algebra_.outermost(
        row, [&](Id id) { return algebra_[id].op == Op::prime || is_jet(algebra_[id]); });
    std::vector<Id> terms;
    unsigned order = 1;
    for (const Id id : leaves) {
      if (algebra_[id].op != Op::prime) continue;
      const unsigned own = leading_order(id, depth);
      order = std::max(order, own);
      if (own > 1 || (own == 1 && depth > 0) ||
          algebra_.uses(expand_primes(algebra_, algebra_[id].a, true), Uses::jump))
        terms.push_back(id);
    }
    if (terms.empty()) return terms;
    for (const Id id : leaves)
      if (is_jet(algebra_[id]) && !jet_of(algebra_[id]).is_rate &&
          leading_order(id, depth) >= order)
        terms.push_back(id);
    return terms;
  }

  /// Gathers the terms whose factors are in constant ratios under one prime, and puts the
  /// derivative of the unknown `flux` in their place. Returns what it stands for.
  std::optional<Id> take_flux(Id& row, unsigned depth, unsigned flux) {
    const std::vector<Id> terms = flux_terms(row, depth);
    if (terms.empty()) return std::nullopt;
    const Id first = terms.front();
    const auto [factor, shape] = split_factor(algebra_, algebra_.slope(row, first));
    const std::vector<Id> in_shape = algebra_.nodes_of(shape);
    const bool is_plain =
        std::ranges::find_first_of(in_shape, terms) == in_shape.end() && !algebra_.is(factor, 0);
    std::map<Id, Id> replaced{{first, node_of(algebra_, {flux, 1})}};
    Id sum = primitive_of(first);
    for (const Id term : std::span(terms).subspan(1))
      if (const auto [own, own_shape] = split_factor(algebra_, algebra_.slope(row, term));
          is_plain && own_shape == shape) {
        sum = algebra_.plus(sum, algebra_.times(algebra_.over(own, factor), primitive_of(term)));
        replaced[term] = algebra_.constant(0);
      }
    row = replace_outside_primes(row, replaced);
    return sum;
  }

  Id replace_outside_primes(Id row, std::map<Id, Id> replaced) {
    for (const Id id :
         algebra_.outermost(row, [&](Id own) { return algebra_[own].op == Op::prime; }))
      replaced.emplace(id, id);
    return algebra_.replace(row, replaced);
  }

  Algebra& algebra_;
  const std::vector<unsigned>& typed_orders_;
  std::size_t n_functions_;
};

/// Gives each row a partner, by augmenting paths. Returns whether each has one.
bool find_partners(const Algebra& algebra, FluxForm& form, std::size_t n_functions,
                   std::size_t n_unknowns) {
  std::vector<std::optional<std::size_t>> owners(form.orders.size());
  std::vector<bool> is_tried;
  form.partners.resize(form.rows.size());
  const std::function<bool(std::size_t)> place = [&](std::size_t row) {
    std::vector<Jet> jets = jets_in(algebra, form.rows[row]);
    std::ranges::stable_sort(jets, std::greater(), &Jet::order);
    return std::ranges::any_of(jets, [&](const Jet& jet) {
      const unsigned j = jet.unknown;
      if ((j >= n_functions && j < n_unknowns) || jet.order < form.orders[j] || is_tried[j])
        return false;
      is_tried[j] = true;
      if (const auto owner = owners[j]; owner && !place(*owner)) return false;
      owners[j] = row;
      form.partners[row] = j;
      return true;
    });
  };
  for (std::size_t row = 0; row < form.rows.size(); ++row) {
    is_tried.assign(owners.size(), false);
    if (!place(row)) return false;
  }
  return true;
}

}  // namespace

Id expand_primes(Algebra& algebra, Id root, bool may_jump) {
  if (!algebra.uses(root, Uses::prime)) return root;
  const auto of_leaf = [&](Id id) {
    if (algebra[id].op == Op::delta) throw Error("a delta cannot stand under a prime");
    if (!is_jet(algebra[id])) return algebra.constant(axis_of(algebra[id]) == x_axis ? 1 : 0);
    Jet jet = jet_of(algebra[id]);
    if (++jet.order > max_derivative)
      throw Error(fmt::format("derivatives are limited to the order {}", max_derivative));
    return node_of(algebra, jet);
  };
  std::map<Id, Id> expanded;
  for (const Id id : algebra.nodes_of(root)) {
    if (algebra[id].op != Op::prime) continue;
    const Id inside = algebra.replace(algebra[id].a, expanded);
    if (!may_jump && algebra.uses(inside, Uses::jump))
      throw Error(
          "something that may jump stands under a prime; put it under the same prime as the "
          "highest derivative, as in (k*u' - v*u)', or use delta");
    expanded[id] = algebra.derivative(inside, of_leaf);
  }
  return algebra.replace(root, expanded);
}

std::vector<unsigned> orders_in(const Algebra& algebra, std::span<const Id> rows,
                                std::size_t n_unknowns) {
  std::vector<unsigned> orders(n_unknowns);
  for (const Id row : rows)
    for (const Jet jet : jets_in(algebra, row))
      orders[jet.unknown] = std::max(orders[jet.unknown], jet.order);
  return orders;
}

FluxForm flux_form(Algebra& algebra, const std::vector<Id>& equations,
                   std::span<const std::string> functions, std::size_t n_unknowns) {
  const auto expanded = [&](bool may_jump) {
    std::vector<Id> rows = equations;
    for (Id& row : rows) row = expand_primes(algebra, row, may_jump);
    return rows;
  };
  const std::vector<unsigned> typed = orders_in(algebra, expanded(true), n_unknowns);
  const auto is_sound = [&](FluxForm& form) {
    form.orders = orders_in(algebra, form.rows, n_unknowns + form.rows.size() - equations.size());
    return std::reduce(form.orders.begin(), form.orders.end()) ==
               std::reduce(typed.begin(), typed.end()) &&
           find_partners(algebra, form, functions.size(), n_unknowns);
  };

  FluxForm form = FluxFinder(algebra, typed, functions.size()).find(equations);
  if (!is_sound(form)) {
    form = {.rows = expanded(false),
            .depths = std::vector<unsigned>(equations.size()),
            .fluxes = std::vector<std::optional<unsigned>>(equations.size())};
    if (!is_sound(form)) {
      std::vector<std::string> highest;
      highest.reserve(functions.size());
      for (std::size_t j = 0; j < functions.size(); ++j)
        highest.push_back(functions[j] + std::string(typed[j], '\''));
      throw Error(fmt::format(
          "the equations cannot be solved for the highest derivatives ({}); differentiate an "
          "equation that holds none of them, or use it to remove an unknown",
          fmt::join(highest, ", ")));
    }
  }
  form.spare_orders.resize(form.orders.size());
  for (std::size_t j = 0; j < n_unknowns; ++j) form.spare_orders[j] = typed[j] - form.orders[j];
  for (std::size_t i = 0; i < form.rows.size(); ++i)
    if (const auto flux = form.fluxes[i]) form.spare_orders[*flux] = form.depths[i];
  return form;
}

}  // namespace primitiva::internal::typed
