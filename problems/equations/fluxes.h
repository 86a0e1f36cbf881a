#pragma once

#include "problems/equations/jet.h"

namespace primitiva::internal::typed {

/// `root` with each prime worked out by the chain rule. Where `may_jump`, as at a single point, a
/// jump under a prime is ignored; otherwise it throws.
Algebra::Id expand_primes(Algebra& algebra, Algebra::Id root, bool may_jump);

/// The highest derivative of each of `n_unknowns` in the rows, which hold no prime.
std::vector<unsigned> orders_in(const Algebra& algebra, std::span<const Algebra::Id> rows,
                                std::size_t n_unknowns);

/// Equations without primes. Each flux is a further unknown, and a further row defines it.
struct FluxForm {
  std::vector<Algebra::Id> rows;  ///< Those that were typed come first.
  /// For each row, how many primes stood over it.
  std::vector<unsigned> depths;
  /// For each row, the flux whose derivative took the place of its primes, if one did.
  std::vector<std::optional<unsigned>> fluxes;
  /// For each row, an unknown of its own whose highest derivative it holds.
  std::vector<unsigned> partners;
  std::vector<unsigned> orders;  ///< Of each unknown here.
  /// For each unknown, how many more derivatives the typed equations take of it.
  std::vector<unsigned> spare_orders;

  unsigned typed_order(std::size_t j) const { return orders[j] + spare_orders[j]; }
};

/// What stands under the highest primes stays continuous, though its factors may jump. The first
/// unknowns are the `functions`; fluxes are numbered from `n_unknowns` on. Throws if the equations
/// cannot be solved for the highest derivatives.
FluxForm flux_form(Algebra& algebra, const std::vector<Algebra::Id>& equations,
                   std::span<const std::string> functions, std::size_t n_unknowns);

}  // namespace primitiva::internal::typed
