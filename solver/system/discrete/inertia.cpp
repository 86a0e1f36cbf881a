#include "solver/system/discrete/inertia.h"

namespace primitiva::internal::typed {

std::optional<Inertia> Inertia::of(const CollocationScheme& scheme, std::size_t row,
                                   const Profile& before, double rate) {
  const System& system = scheme.system;
  if (row >= system.n_functions) return std::nullopt;
  // The row, and those that define the fluxes which stand in it for primes.
  std::vector<const Row*> chain{&system.rows[row]};
  const auto first_flux = system.first_flux;
  while (chain.back()->partner >= first_flux && chain.size() <= system.rows.size())
    chain.push_back(&system.rows[system.n_functions + chain.back()->partner - first_flux]);
  const unsigned unknown = chain.back()->partner;
  const unsigned order = system.unknowns[unknown].order + system.unknowns[unknown].spare_order;
  if (unknown >= system.n_functions || order == 0 || order % 2 != 0) return std::nullopt;

  const std::vector<double>& places = scheme.rows[row].rule->points;
  const std::size_t n = places.size() * before.n_cells();
  const double scale = (order % 4 == 0 ? rate : -rate) / std::pow(before.range().width(), order);
  Inertia inertia{Stencil(scheme.layout, unknown, 0, places), std::vector(n, scale),
                  std::vector<double>(n)};
  inertia.values.apply(before.values.data(), powers_of(before.nodes), inertia.before.data());
  for (const Row* link : chain) {
    const Relation& relation = link->relation;
    const auto highest =
        std::ranges::find(relation.jets, Jet{link->partner, system.unknowns[link->partner].order});
    if (highest == relation.jets.end()) return std::nullopt;
    const std::size_t step =
        relation.slopes[static_cast<std::size_t>(highest - relation.jets.begin())];
    for (std::size_t cell = 0; cell < before.n_cells(); ++cell) {
      const simd::Operand slope = steps_of(relation, before, 0, cell, places)[step];
      for (std::size_t q = 0; q < places.size(); ++q)
        inertia.weights[cell * places.size() + q] *= value_of(slope, q);
    }
  }
  return inertia;
}

}  // namespace primitiva::internal::typed
