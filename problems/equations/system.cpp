#include "problems/equations/system.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <primitiva/status.h>

#include "core/arguments.h"
#include "problems/equations/bounded.h"
#include "problems/equations/jumps.h"
#include "problems/equations/linear_form.h"
#include "problems/equations/numbers.h"
#include "problems/equations/pencil.h"
#include "problems/equations/transport.h"

namespace primitiva::internal::typed {
namespace {

using Id = Algebra::Id;
using Kind = Unknown::Kind;

class SystemBuilder {
public:
  SystemBuilder(const Statement& statement, const Scope& scope, Algebra& algebra, Formulas formulas)
      : statement_(statement),
        scope_(scope),
        algebra_(algebra),
        formulas_(std::move(formulas)),
        system_{.domain = statement.domain,
                .has_time = statement.has_time,
                .is_periodic = statement.is_periodic,
                .n_functions = formulas_.n_functions,
                .n_named = formulas_.names.size(),
                .variable = statement.variable,
                .is_complex = formulas_.is_complex,
                .warnings = formulas_.warnings},
        numbers_(algebra_, formulas_, statement.domain) {}

  System build(double viscosity = 0) {
    std::vector<Id> equations;
    equations.reserve(formulas_.equations.size());
    for (auto& [sides, content] : formulas_.equations) {
      const bool is_turned = highest_order(sides[1]) > highest_order(sides[0]);
      equations.push_back(is_turned ? algebra_.minus(sides[1], sides[0])
                                    : algebra_.minus(sides[0], sides[1]));
      if (content && is_turned) content = algebra_.negate(*content);
    }
    if (viscosity > 0) transport().add_viscosity(equations, viscosity);
    std::vector<std::string> functions(formulas_.n_functions);
    std::ranges::transform(std::span(formulas_.names).first(functions.size()), functions.begin(),
                           &Formulas::Name::text);
    form_ = flux_form(algebra_, equations, functions, system_.first_flux = formulas_.names.size());
    list_unknowns();
    add_bounded(equations);
    system_.flows_both_ways = system_.has_time && transport().flows_both_ways(equations[0]);
    if (!system_.flows_both_ways) count_conditions();
    if (system_.has_time) prepare_time();
    if (system_.has_time || !statement_.eigenvalue.empty()) {
      hold_fluxes(equations);
      expand(equations);
    }
    if (statement_.may_be_linear && !system_.has_time && !system_.is_periodic &&
        numbers_.is_empty() && formulas_.is_bounded == std::array{false, false})
      system_.linear = linear_form(algebra_, form_, formulas_, system_.domain);
    if (system_.linear) return std::move(system_);

    note_given_values(formulas_.left, system_.domain.lo);
    note_given_values(formulas_.right, system_.domain.hi);
    for (const Id id : all_formulas()) system_.is_linear &= algebra_.is_linear(id);
    take_jumps(algebra_, form_, system_);
    for (const Id id : formulas_.left) system_.left.push_back(relation_of(algebra_, id));
    for (const Id id : formulas_.right) system_.right.push_back(relation_of(algebra_, id));
    if (system_.is_periodic) link_ends();
    system_.flux = relation_of(algebra_, system_.is_complex ? algebra_.constant(0) : first_flux());
    numbers_.add_to(system_, form_);
    for (std::size_t i = 0; i < form_.rows.size(); ++i) add_row(i);
    if (viscosity == 0 && (system_.flows_both_ways || transport().may_form_shocks(equations)))
      system_.with_viscosity = [statement = statement_, scope = scope_](double own) {
        Algebra algebra;
        return SystemBuilder(statement, scope, algebra, read_statement(statement, scope, algebra))
            .build(own);
      };
    return std::move(system_);
  }

private:
  Transport transport() { return {algebra_, formulas_, form_, system_}; }

  /// At a single point, where a constant's derivatives are 0.
  Id without_primes(Id root) { return expand_primes(algebra_, root, true); }

  unsigned highest_order(Id side) {
    const Id plain = without_primes(side);
    return std::ranges::max(orders_in(algebra_, {&plain, 1}, formulas_.names.size()));
  }

  std::vector<Id> all_formulas() const {
    std::vector<Id> all = numbers_.formulas();
    for (const auto* list : {&form_.rows, &formulas_.left, &formulas_.right})
      all.insert(all.end(), list->begin(), list->end());
    return all;
  }

  void list_unknowns() {
    for (unsigned j = 0; j < form_.orders.size(); ++j) {
      Unknown& unknown = system_.unknowns.emplace_back(Unknown{
          .kind = Kind::flux, .order = form_.orders[j], .spare_order = form_.spare_orders[j]});
      if (j >= formulas_.names.size()) continue;
      const auto& [name, is_hidden, start] = formulas_.names[j];
      if (j >= formulas_.n_functions)
        unknown = {.kind = j < system_.n_named ? Kind::constant : Kind::link, .order = 1};
      else
        unknown.kind = Kind::function;
      unknown.name = name;
      unknown.is_hidden = is_hidden;
      if (start) unknown.start = algebra_.finish(without_primes(*start));
      if (system_.is_complex && statement_.eigenvalue.empty() && j < system_.n_named)
        unknown.twin = j ^ 1U;
      if (unknown.kind == Kind::constant &&
          std::ranges::none_of(all_formulas(), [&](Id id) { return holds(algebra_, id, j); }))
        throw Error(fmt::format("the unknown constant {} is in no equation or condition", name));
    }
  }

  /// It is for each function that has no other condition at that end.
  void add_bounded(std::vector<Id> equations) {
    for (const bool is_right : {false, true}) {
      if (!formulas_.is_bounded.at(is_right ? 1 : 0)) continue;
      for (Id& equation : equations) equation = without_primes(equation);
      std::vector<Id>& conditions = is_right ? formulas_.right : formulas_.left;
      const std::vector<Id> typed = conditions;
      for (unsigned j = 0; j < system_.n_functions; ++j)
        if (std::ranges::none_of(typed, [&](Id id) { return holds(algebra_, id, j); }))
          std::ranges::copy(
              bounded_conditions(algebra_, statement_, system_, form_, equations, j, is_right),
              std::back_inserter(conditions));
    }
  }

  void note_given_values(const std::vector<Id>& conditions, double end) {
    for (const Id condition : conditions) {
      const std::vector<Jet> jets = jets_in(algebra_, condition);
      std::map<Id, Id> at_zero{{algebra_.x(x_axis), algebra_.constant(end)}};
      for (const Jet jet : jets)
        if (jet.unknown == jets[0].unknown) at_zero[node_of(algebra_, jet)] = algebra_.constant(0);
      if (const Id rest = algebra_.replace(condition, at_zero);
          !jets.empty() && algebra_.is_constant(rest) && std::abs(algebra_[rest].value) > 0)
        system_.unknowns[jets[0].unknown].is_given_a_value = true;
    }
  }

  void count_conditions() const {
    if (system_.is_periodic && std::isinf(system_.domain.width()))
      throw Error("periodic ends need a finite domain");
    const std::size_t n_counted = system_.is_periodic ? 0 : formulas_.n_functions;
    std::size_t needed = system_.n_named - system_.n_functions;
    for (std::size_t j = 0; j < n_counted; ++j) needed += form_.typed_order(j);
    const std::size_t given =
        formulas_.left.size() + formulas_.right.size() + numbers_.n_conditions();
    if (given == needed) return;

    std::vector<std::string> reasons;
    for (std::size_t j = 0; j < n_counted; ++j)
      if (form_.typed_order(j) > 0 || !system_.unknowns[j].is_hidden)
        reasons.push_back(fmt::format("{} for {}{}", form_.typed_order(j), formulas_.names[j].text,
                                      std::string(form_.typed_order(j), '\'')));
    if (system_.is_periodic) reasons.emplace_back("none for periodic ends");
    // The equation of a hidden one is not the user's either.
    std::size_t n_hidden = 0;
    for (std::size_t j = system_.n_functions; j < system_.n_named; ++j)
      if (system_.unknowns[j].is_hidden)
        ++n_hidden;
      else
        reasons.push_back("1 for " + formulas_.names[j].text);
    const std::size_t n_others =
        numbers_.n_conditions() - std::min(n_hidden, numbers_.n_conditions());
    throw Error(fmt::format(
        "too {} conditions: the problem takes {} ({}), and has {} on the left and {} on the "
        "right{}{}",
        given < needed ? "few" : "many", counted(needed - n_hidden, "condition"),
        fmt::join(reasons, ", "), formulas_.left.size(), formulas_.right.size(),
        n_others > 0 ? fmt::format(", and {} of numbers alone", counted(n_others, "equation")) : "",
        system_.unknowns[0].twin                           ? "; a complex one counts as two"
        : given > needed && !statement_.eigenvalue.empty() ? "; a mode needs no normalisation"
        : given > needed && !formulas_.of_numbers.empty()
            ? "; each --unknown takes one more, and an equation that holds both sides of a point "
              "counts for none"
            : ""));
  }

  void prepare_time() {
    const auto is_function = [&](Jet jet) { return system_.unknowns[jet.unknown].varies(); };
    std::vector<bool> has_rate(form_.rows.size());
    for (std::size_t i = 0; i < form_.rows.size(); ++i)
      for (const Jet jet : jets_in(algebra_, form_.rows[i]))
        if (jet.is_rate && is_function(jet))
          has_rate[i] = system_.unknowns[jet.unknown].evolves = true;
    for (const Id id : all_formulas())
      for (const Jet jet : jets_in(algebra_, id))
        system_.unknowns[jet.unknown].evolves |= jet.is_rate && !is_function(jet);
    if (std::ranges::none_of(system_.unknowns, &Unknown::evolves))
      throw Error("a problem in time needs a derivative by t, such as u_t");
    for (const Unknown& unknown : system_.unknowns)
      if (unknown.evolves && !unknown.start)
        throw Error(fmt::format(
            "the initial value of {0} is missing, as in \"{0} = 0\"",
            unknown.twin ? unknown.name.substr(3, unknown.name.size() - 4) : unknown.name));
    // A row such as q = k u' stands for a prime. At the degree of the others, it would leave u a
    // mode that no equation moves.
    for (std::size_t i = 0; i < form_.rows.size(); ++i)
      if (Unknown& partner = system_.unknowns[form_.partners[i]];
          !has_rate[i] && form_.depths[i] == 0 && partner.evolves && partner.order == 1 &&
          partner.spare_order == 0)
        form_.depths[i] = partner.spare_order = 1;

    for (std::size_t i = 0; i < form_.rows.size(); ++i)
      system_.unknowns[form_.partners[i]].drift =
          transport().drift_of(form_.rows[i], form_.partners[i]);
    system_.may_move = true;
    for (const auto& list : {form_.rows, numbers_.formulas()})
      for (const Id row : list)
        for (const Jet jet : jets_in(algebra_, row))
          system_.may_move &= !jet.is_rate || !is_function(jet) ||
                              (jet.order == 0 && form_.typed_order(jet.unknown) > 1);
    system_.is_transport = form_.rows.size() == 1 && system_.unknowns[0].drift != 0 &&
                           algebra_.is_linear(form_.rows[0]) && numbers_.formulas().empty();
    system_.may_move |= system_.is_transport;
  }

  /// A condition on a flux, as typed under the prime, holds for the very flux that is conserved.
  void hold_fluxes(const std::vector<Id>& equations) {
    for (const Id row : std::span(form_.rows).subspan(equations.size()))
      if (const Node node = algebra_[row];
          node.op == Op::subtract && !is_jet(algebra_[node.a]) && is_jet(algebra_[node.b]) &&
          std::ranges::any_of(jets_in(algebra_, node.a), [](Jet jet) { return jet.order > 0; }))
        for (auto* conditions : {&formulas_.left, &formulas_.right})
          for (Id& condition : *conditions)
            condition = algebra_.replace(condition, {{node.a, node.b}});
  }

  void expand(const std::vector<Id>& equations) {
    for (const Id equation : equations) {
      std::map<Id, Id> deltas;
      for (const Id id : algebra_.nodes_of(equation))
        if (algebra_[id].op == Op::delta) deltas[id] = algebra_.constant(0);
      system_.expanded.push_back(
          relation_of(algebra_, without_primes(algebra_.replace(equation, deltas))));
    }
  }

  /// The terms without an unknown go to the right. A constant alone needs no integrator, and has no
  /// integral over an infinite domain.
  void add_row(std::size_t i) {
    Id rest = algebra_.constant(0);
    Id source = rest;
    Id constant = rest;
    for (const auto& [term, factor] : algebra_.terms(form_.rows[i])) {
      Id& sum = algebra_.uses(term, Uses::unknown) ? rest
                : algebra_.uses(term, Uses::x)     ? source
                                                   : constant;
      sum = algebra_.plus(sum, algebra_.times(factor, term));
    }
    const bool has_source = form_.depths[i] == 0 && !algebra_.is(source, 0);
    // The rate of what is carried is that of an upwind polynomial, which conserves by itself.
    const bool stores = i < system_.n_functions && system_.unknowns[form_.partners[i]].drift == 0;
    system_.rows.push_back(
        {relation_of(algebra_, has_source ? algebra_.plus(rest, constant) : form_.rows[i],
                     stores ? formulas_.equations[i].content : std::nullopt),
         has_source ? std::optional(algebra_.finish(algebra_.negate(source))) : std::nullopt,
         form_.depths[i], form_.partners[i]});
    const Jet highest{form_.partners[i], form_.orders[form_.partners[i]]};
    const Id factor = algebra_.slope(form_.rows[i], node_of(algebra_, highest));
    system_.rows.back().is_implicit = std::ranges::count(jets_in(algebra_, factor), highest) > 0;
    system_.rows.back().may_switch = std::ranges::any_of(algebra_.nodes_of(rest), [&](Id id) {
      const Node node = algebra_[id];
      return (node.op == Op::less || node.op == Op::less_equal ||
              (node.op == Op::call && node.function->shape == Shape::steps)) &&
             algebra_.uses(id, Uses::unknown);
    });
  }

  void link_ends() {
    const auto n_unknowns = static_cast<unsigned>(system_.unknowns.size());
    for (unsigned j = 0; j < n_unknowns; ++j)
      for (unsigned order = 0; system_.unknowns[j].varies() && order < form_.orders[j]; ++order) {
        const Jet link{static_cast<unsigned>(system_.unknowns.size())};
        system_.unknowns.push_back({.kind = Kind::link, .order = 1});
        system_.left.push_back(relation_of(
            algebra_, algebra_.minus(node_of(algebra_, {j, order}), node_of(algebra_, link))));
        system_.right.push_back(system_.left.back());
      }
  }

  Id first_flux() {
    auto row =
        static_cast<std::size_t>(std::ranges::find(form_.partners, 0U) - form_.partners.begin());
    // Back from the row that defines a flux to the one that was typed.
    while (row >= formulas_.n_functions) {
      const auto flux = static_cast<unsigned>(formulas_.names.size() + row - formulas_.n_functions);
      row = static_cast<std::size_t>(std::ranges::find(form_.fluxes, flux) - form_.fluxes.begin());
    }
    if (form_.typed_order(0) < 2 && !form_.fluxes[row]) return algebra_.constant(0);
    const unsigned unknown = form_.fluxes[row].value_or(0);
    const unsigned order = std::max(form_.orders[unknown], 1U);
    return algebra_.times(algebra_.slope(form_.rows[row], node_of(algebra_, {unknown, order})),
                          node_of(algebra_, {unknown, order - 1}));
  }

  const Statement& statement_;
  const Scope& scope_;
  Algebra& algebra_;
  Formulas formulas_;
  FluxForm form_;
  System system_;
  Numbers numbers_;
};

}  // namespace

System system_of(const Statement& statement, const Scope& scope) {
  check_domain(statement.domain);
  Algebra algebra;
  return SystemBuilder(statement, scope, algebra, read_statement(statement, scope, algebra))
      .build();
}

std::optional<System> eigenproblem_of(Statement statement, const Scope& scope) {
  if (statement.constants.size() != 1 || statement.has_time || !statement.guesses.empty())
    return std::nullopt;
  statement.eigenvalue = std::exchange(statement.constants, {})[0].first;
  statement.may_be_linear = false;
  Algebra algebra;
  Formulas formulas = read_statement(statement, scope, algebra);
  formulas.reports.clear();
  if (!drop_normalisation(algebra, formulas)) return std::nullopt;
  return SystemBuilder(statement, scope, algebra, std::move(formulas)).build();
}

}  // namespace primitiva::internal::typed
