#include "problems/equations/numbers.h"

#include <fmt/format.h>

#include "core/doubles.h"

namespace primitiva::internal::typed {
namespace {

/// Each link makes a cell's block wider, and the work grows as the cube of that.
constexpr std::size_t max_links = 40;

/// The state that holds this derivative of a function, or the flux that stands for it.
std::optional<Jet> state_of(Jet jet, const FluxForm& form, const System& system) {
  while (jet.order >= form.orders[jet.unknown]) {
    const auto row = static_cast<std::size_t>(std::ranges::find(form.partners, jet.unknown) -
                                              form.partners.begin());
    if (row < system.n_functions || row >= form.partners.size()) return std::nullopt;
    jet = {static_cast<unsigned>(system.first_flux + row - system.n_functions),
           jet.order - form.orders[jet.unknown]};
  }
  return jet;
}

}  // namespace

Numbers::Numbers(Algebra& algebra, Formulas& formulas, Interval domain)
    : algebra_(algebra), formulas_(formulas), domain_(domain) {
  for (Formulas::Equation& equation : formulas.equations)
    for (Id& side : equation.sides) side = resolved(side, std::nullopt);
  for (Id& condition : formulas.left) condition = resolved(condition, domain.lo);
  for (Id& condition : formulas.right) condition = resolved(condition, domain.hi);
  for (const Formulas::OfNumbers& equation : formulas.of_numbers) place(equation);
  for (const auto& [name, formula] : formulas.reports)
    reports_.push_back(reading_of(name, formula));
  if (formulas.stop) stop_ = reading_of("the condition of --stop", formulas.stop->gap);
}

bool Numbers::is_empty() const {
  return links_.empty() && conditions_.empty() && reports_.empty() && !stop_;
}

std::vector<Numbers::Id> Numbers::formulas() const {
  std::vector<Id> all;
  all.reserve(conditions_.size() + links_.size());
  for (const Condition& condition : conditions_) all.push_back(condition.formula);
  for (const auto& [unknown, formula] : resolved_formulas_) all.push_back(formula);
  return all;
}

/// The numbers at `home` become what they stand for there, and all others become links.
Numbers::Id Numbers::resolved(Id root, std::optional<double> home) {
  if (home) root = expand_primes(algebra_, root, true);
  return with_jets(algebra_, root, [&](Jet jet) -> std::optional<Id> {
    if (jet.unknown < first_number) return std::nullopt;
    if (jet.order > 0) return algebra_.constant(0);
    const Number& number = formulas_.numbers[jet.unknown - first_number];
    return home && number.position == home ? local(number) : node_of(algebra_, {link_for(number)});
  });
}

Numbers::Id Numbers::local(const Number& number) {
  const double position = number.position.value_or(0);
  Id formula = expand_primes(algebra_, number.formula, true);
  if (is_inner(position))
    formula = number.side != 0 ? from_side(formula, position, number.side)
                               : algebra_.over(algebra_.plus(from_side(formula, position, -1),
                                                             from_side(formula, position, 1)),
                                               algebra_.constant(2));
  return resolved(formula, position);
}

Numbers::Id Numbers::from_side(Id root, double position, int side) {
  const double beside = std::max(2 * same_point_doubles * ulp(position), least_radicand);
  root =
      algebra_.replace(root, {{algebra_.x(x_axis), algebra_.constant(position + side * beside)}});
  return with_jets(algebra_, root, [&](Jet jet) {
    const bool varies = jet.unknown < formulas_.n_functions ||
                        (jet.unknown >= formulas_.names.size() && jet.unknown < first_number);
    jet.is_before = varies && side < 0;
    return std::optional(node_of(algebra_, jet));
  });
}

unsigned Numbers::link_for(const Number& number) {
  if (const auto known = std::ranges::find(links_, number, &Link::number); known != links_.end())
    return known->unknown;
  const Id formula =
      resolved(expand_primes(algebra_, number.formula, number.position.has_value()), std::nullopt);
  const Id value = number.position ? local(number) : formula;
  if (links_.size() == max_links)
    throw Error(fmt::format(
        "the limit is {} integrals, and values that are needed away from their points", max_links));
  const auto unknown = static_cast<unsigned>(formulas_.names.size());
  formulas_.names.emplace_back();
  links_.push_back({unknown, number});
  resolved_formulas_[unknown] = with_jets(algebra_, formula, [&](Jet jet) {
    return jet.unknown >= formulas_.n_functions && jet.order > 0
               ? std::optional(algebra_.constant(0))
               : std::nullopt;
  });
  if (number.position)
    conditions_.push_back({*number.position, algebra_.minus(node_of(algebra_, {unknown}), value)});
  return unknown;
}

/// A derivative that is named alone comes first, the lowest of those, unless only the sum of its
/// sides counts. The highest in any formula come next.
std::vector<Jet> Numbers::held_on_both_sides(const Formulas::OfNumbers& equation, double position) {
  struct Held {
    Jet jet;
    int side;
    std::optional<Id> factor;  ///< If it is named alone.
  };
  std::vector<Held> held;
  for (const std::size_t k : equation.numbers)
    if (const Number& number = formulas_.numbers[k]; number.position == position) {
      const Id formula = expand_primes(algebra_, number.formula, true);
      const Id factor = algebra_.slope(
          equation.formula, node_of(algebra_, {first_number + static_cast<unsigned>(k)}));
      for (const Jet jet : jets_in(algebra_, formula))
        if (jet.unknown < formulas_.n_functions && !jet.is_rate)
          held.push_back(
              {jet, number.side, is_jet(algebra_[formula]) ? std::optional(factor) : std::nullopt});
    }
  std::multimap<int, Jet> ranked;
  for (const Held& left : held)
    for (const Held& right : held)
      if (const auto order = static_cast<int>(left.jet.order); left.side < 0 && right.side > 0) {
        const bool is_alone = left.factor && right.factor &&
                              (left.factor != right.factor || left.factor == algebra_.constant(0));
        ranked.emplace(left.jet != right.jet ? 100 : is_alone ? order : 50 - order, left.jet);
      }
  std::vector<Jet> found;
  found.reserve(ranked.size());
  for (const auto& [rank, jet] : ranked) found.push_back(jet);
  if (!found.empty() && std::ranges::any_of(held, [&](const Held& own) {
        return own.side == 0 && own.jet.unknown == found[0].unknown &&
               own.jet.order >= found[0].order;
      }))
    throw Error(fmt::format(
        "at an interface, a value that may jump needs its side, as in ({0}+) or ({0}-)", position));
  return found;
}

void Numbers::place(const Formulas::OfNumbers& typed) {
  const Id equation = typed.formula;
  std::optional<double> home;
  for (const std::size_t k : typed.numbers) {
    const std::optional<double> position = formulas_.numbers[k].position;
    if (!position) continue;
    if (std::vector<Jet> sided = held_on_both_sides(typed, *position); !sided.empty()) {
      const Id formula = resolved(equation, position);
      conditions_.push_back({*position, formula, std::move(sided)});
      return;
    }
    if (!home || (is_inner(*position) && !is_inner(*home))) home = position;
  }
  const double position = home.value_or(domain_.lo);
  const Id formula = resolved(equation, position);
  if (!is_inner(position) && std::ranges::all_of(jets_in(algebra_, formula), [&](Jet jet) {
        return jet.unknown < formulas_.n_functions;
      })) {
    (position == domain_.lo ? formulas_.left : formulas_.right).push_back(formula);
  } else {
    conditions_.push_back({position, formula});
    ++n_conditions_;
  }
}

/// A solution does not keep its rates, so a number that holds one is a link.
Numbers::Reading Numbers::reading_of(const std::string& name, Id root) {
  Reading reading{name, 0, {}};
  reading.formula = with_jets(algebra_, expand_primes(algebra_, root, true), [&](Jet jet) {
    if (jet.order > 0) return std::optional(algebra_.constant(0));
    Number number = jet.unknown >= first_number ? formulas_.numbers[jet.unknown - first_number]
                                                : Number{node_of(algebra_, jet), domain_.lo};
    if (std::ranges::any_of(jets_in(algebra_, number.formula), &Jet::is_rate))
      number = {node_of(algebra_, {link_for(number)}), domain_.lo};
    else
      number.formula = resolved(
          expand_primes(algebra_, number.formula, number.position.has_value()), std::nullopt);
    reading.measures.push_back(number);
    return std::optional(node_of(algebra_, {static_cast<unsigned>(reading.measures.size() - 1)}));
  });
  return reading;
}

/// A node has only the states of its right side. A highest derivative follows from its flux.
Numbers::Id Numbers::by_states(Id root, double position, const FluxForm& form) {
  return with_jets(algebra_, root, [&](Jet jet) -> std::optional<Id> {
    const auto is_no_state = [&](Jet own) {
      return own.order >= form.orders[own.unknown] &&
             std::ranges::count(form.partners, own.unknown) > 0;
    };
    if (!is_no_state(jet)) return std::nullopt;
    const auto row = static_cast<std::size_t>(std::ranges::find(form.partners, jet.unknown) -
                                              form.partners.begin());
    const Id highest = node_of(algebra_, {jet.unknown, jet.order});
    const Id factor = algebra_.slope(form.rows[row], highest);
    const Id value = algebra_.negate(
        algebra_.over(algebra_.replace(form.rows[row], {{highest, algebra_.constant(0)}}), factor));
    if (row >= formulas_.n_functions && !jet.is_rate && !algebra_.is(factor, 0) &&
        std::ranges::none_of(jets_in(algebra_, value), is_no_state))
      return from_side(value, position, jet.is_before ? -1 : 1);
    if (!jet.is_before && std::ranges::any_of(conditions_, [&](const Condition& own) {
          return own.position == position && !own.sided.empty() &&
                 (!formulas_.names[jet.unknown].is_hidden || own.sided[0].order == 0);
        }))
      throw Error(
          fmt::format("{}{} cannot be taken just right of the interface at {}; state it by "
                      "lower derivatives, or on the left",
                      formulas_.names[jet.unknown].text, std::string(jet.order, '\''), position));
    return std::nullopt;
  });
}

void Numbers::add_interface(const Condition& condition, const FluxForm& form, System& system) {
  std::vector<Jet> candidates = condition.sided;
  for (const Jet jet : condition.sided)
    for (unsigned order = 0; order < max_derivative; ++order)
      candidates.push_back({jet.unknown, order});
  for (const Jet jet : candidates) {
    const std::optional<Jet> state = state_of(jet, form, system);
    const auto taken = std::ranges::find_if(system.jumps, [&](const Jump& jump) {
      return !jump.path && is_same_point(jump.position, condition.position) &&
             state == Jet{jump.unknown, jump.order};
    });
    if (taken != system.jumps.end() && taken->role == Jump::Role::load)
      throw Error(
          fmt::format("the point load at the interface at {} belongs into the equation there",
                      condition.position));
    if (!state || taken != system.jumps.end()) continue;
    system.jumps.push_back(
        {condition.position, state->unknown, state->order,
         relation_of(algebra_, by_states(condition.formula, condition.position, form)),
         std::nullopt, Jump::Role::interface});
    return;
  }
  throw Error(
      fmt::format("there are more equations for the interface at {} than {} has derivatives that "
                  "are continuous",
                  condition.position, formulas_.names[condition.sided[0].unknown].text));
}

/// Where a function jumps, only what stands under its outer prime is sure to pass on.
void Numbers::warn_of_lost_mass(const Condition& condition, const FluxForm& form, System& system) {
  const Jet jet = condition.sided[0];
  if (jet.order > 0 || form.typed_order(jet.unknown) != 2 ||
      std::ranges::count_if(conditions_, [&](const Condition& own) {
        return own.position == condition.position &&
               std::ranges::count(own.sided, jet.unknown, &Jet::unknown) > 0;
      }) > 1)
    return;
  for (const Id row : std::span(form.rows).first(formulas_.n_functions))
    if (const auto factor =
            [&](unsigned order) {
              return algebra_.slope(row, node_of(algebra_, {jet.unknown, order}));
            };
        !algebra_.is(factor(1), 0) || algebra_.uses(factor(2), Uses::jump)) {
      system.warnings.push_back(
          fmt::format("at the interface at {0}, what stays continuous is {1}' times any factor "
                      "under the same prime. If that is not the whole flux, "
                      "write the equation as (k*{1}' - v*{1})', or add one for the flux",
                      condition.position, formulas_.names[jet.unknown].text));
      return;
    }
}

Measure Numbers::measure_of(const Number& number) {
  return {relation_of(algebra_, number.formula), number.position, number.side};
}

Quantity Numbers::quantity_of(const Reading& reading) {
  Quantity quantity{reading.name, relation_of(algebra_, reading.formula), {}};
  for (const Number& number : reading.measures) quantity.measures.push_back(measure_of(number));
  return quantity;
}

void Numbers::add_to(System& system, FluxForm& form) {
  const auto add_unknown = [&](Unknown::Kind kind) {
    system.unknowns.push_back({.kind = kind, .order = 1});
    const Id node = node_of(algebra_, {static_cast<unsigned>(system.unknowns.size() - 1)});
    system.left.push_back(relation_of(algebra_, node));
    return node;
  };
  for (const Condition& condition : conditions_) {
    if (!condition.sided.empty()) {
      add_interface(condition, form, system);
      warn_of_lost_mass(condition, form, system);
    } else if (is_inner(condition.position)) {
      system.right.push_back(relation_of(algebra_, add_unknown(Unknown::Kind::link)));
      system.jumps.push_back(
          {condition.position, static_cast<unsigned>(system.unknowns.size() - 1), 0,
           relation_of(algebra_, by_states(condition.formula, condition.position, form)),
           std::nullopt, Jump::Role::condition});
    } else {
      (condition.position == domain_.lo ? system.left : system.right)
          .push_back(relation_of(algebra_, condition.formula));
    }
  }
  std::ranges::stable_sort(system.jumps, {},
                           [](const Jump& jump) { return jump.path ? infinity : jump.position; });
  for (const auto& [unknown, number] : links_) {
    const Id formula = resolved_formulas_.at(unknown);
    system.numbers.emplace_back(unknown, measure_of({formula, number.position, number.side}));
    if (number.position) continue;
    system.right.push_back(relation_of(
        algebra_, algebra_.minus(add_unknown(Unknown::Kind::flux), node_of(algebra_, {unknown}))));
    const auto running = static_cast<unsigned>(system.unknowns.size() - 1);
    form.rows.push_back(algebra_.minus(node_of(algebra_, {running, 1}), formula));
    form.depths.push_back(0);
    form.partners.push_back(running);
    form.orders.resize(running + 1, 1);
  }
  for (const Reading& report : reports_) system.reports.push_back(quantity_of(report));
  if (stop_) system.stop = quantity_of(*stop_);
  system.stops_at_equality = !formulas_.stop || formulas_.stop->is_equality;
}

}  // namespace primitiva::internal::typed
