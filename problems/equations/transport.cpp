#include "problems/equations/transport.h"

#include "core/intervals.h"

namespace primitiva::internal::typed {

bool Transport::may_form_shocks(const std::vector<Id>& equations) {
  const std::size_t n = system_.n_functions;
  const auto is_quasilinear = [&](Id equation) {
    const Id plain = expand_primes(algebra_, equation, true);
    return std::ranges::any_of(jets_in(algebra_, plain), [&](Jet jet) {
      return jet.order == 2 &&
             algebra_.uses(algebra_.slope(plain, node_of(algebra_, jet)), Uses::unknown);
    });
  };
  return system_.has_time && !system_.is_linear && std::isfinite(system_.domain.width()) &&
         system_.jumps.empty() &&
         std::ranges::all_of(std::span(system_.unknowns).first(n),
                             [&](const Unknown& own) {
                               return own.evolves &&
                                      own.order + own.spare_order == form_.typed_order(0);
                             }) &&
         (form_.typed_order(0) == 1 ||
          (form_.typed_order(0) == 2 && std::ranges::any_of(equations, is_quasilinear)));
}

void Transport::add_viscosity(std::vector<Id>& equations, double viscosity) {
  std::map<Id, Id> rates;
  for (unsigned j = 0; j < formulas_.n_functions; ++j)
    rates[node_of(algebra_, {j, 0, true})] =
        algebra_.minus(node_of(algebra_, {j, 0, true}),
                       algebra_.times(algebra_.constant(viscosity), node_of(algebra_, {j, 2})));
  for (Id& equation : equations) equation = algebra_.replace(equation, rates);
  for (auto* conditions : {&formulas_.left, &formulas_.right}) {
    std::vector<unsigned> free;
    for (unsigned j = 0; j < formulas_.n_functions && !system_.is_periodic; ++j)
      free.insert(std::ranges::any_of(*conditions, [&](Id id) { return holds(algebra_, id, j); })
                      ? free.end()
                      : free.begin(),
                  j);
    free.resize(free.size() - std::min(free.size(), conditions->size()));
    for (const unsigned j : free) conditions->push_back(node_of(algebra_, {j, 1}));
  }
}

std::vector<double> Transport::values_at_start(Id formula) {
  std::map<Id, Id> starts{{algebra_.x(t_axis), algebra_.constant(0)}};
  for (unsigned j = 0; j < formulas_.n_functions; ++j)
    if (const auto start = formulas_.names[j].start)
      starts[node_of(algebra_, {j})] = expand_primes(algebra_, *start, true);
  formula = algebra_.replace(formula, starts);
  if (algebra_.uses(formula, Uses::unknown | Uses::t) || std::isinf(system_.domain.width()))
    return {};
  constexpr std::size_t n_samples = 257;
  std::vector<double> values(n_samples);
  evaluate(algebra_.finish(formula), even_steps(system_.domain, n_samples), values);
  return values;
}

std::optional<Algebra::Id> Transport::speed_of(Id row, unsigned j) {
  std::vector<Jet> jets = jets_in(algebra_, row);
  std::erase_if(jets, [&](Jet jet) {
    return (jet.order == 0 && !jet.is_rate) || !system_.unknowns[jet.unknown].varies();
  });
  const std::array own{Jet{j, 1}, Jet{j, 0, true}};
  if (form_.typed_order(j) != 1 || !std::ranges::is_permutation(jets, own)) return std::nullopt;
  return algebra_.over(algebra_.slope(row, node_of(algebra_, own[0])),
                       algebra_.slope(row, node_of(algebra_, own[1])));
}

bool Transport::flows_both_ways(Id equation) {
  const auto speed = formulas_.names.size() == 1
                         ? speed_of(expand_primes(algebra_, equation, true), 0)
                         : std::nullopt;
  const std::vector<double> speeds = speed ? values_at_start(*speed) : std::vector<double>();
  if (!speed || speeds.empty()) return false;
  const auto [least, most] = std::ranges::minmax(speeds);
  if (system_.is_periodic) return (least <= 0 && most >= 0) || algebra_.uses(*speed, Uses::t);
  const double still = 1e-12 * (most - least);
  const auto fits = [&](const std::vector<Id>& conditions, double inflow) {
    return conditions.size() == 1 ? inflow >= -still
                                  : conditions.empty() && inflow <= still &&
                                        !algebra_.uses(*speed, Uses::t | Uses::unknown);
  };
  return least < -still && most > still && fits(formulas_.left, speeds.front()) &&
         fits(formulas_.right, -speeds.back());
}

int Transport::drift_of(Id row, unsigned j) {
  const std::optional<Id> speed = speed_of(row, j);
  if (!speed) return 0;
  if (const std::vector<double> speeds = values_at_start(*speed); system_.is_periodic)
    return speeds.empty()
               ? 0
               : (std::ranges::min(speeds) > 0 ? 1 : 0) - (std::ranges::max(speeds) < 0 ? 1 : 0);
  // The condition stands where the flow enters.
  const auto has_it = [&](const std::vector<Id>& conditions) {
    return std::ranges::any_of(conditions, [&](Id id) { return holds(algebra_, id, j); }) ? 1 : 0;
  };
  return has_it(formulas_.left) - has_it(formulas_.right);
}

}  // namespace primitiva::internal::typed
