#pragma once

#include <primitiva/box.h>

namespace primitiva::internal {

struct Bulk {
  Box box;
  double tails = 0;  ///< ∫|f| outside it.
};

/// The finite part of an infinite box that holds all but about `share` of ∫|f|. f is a formula.
/// Throws if there is none.
Bulk find_bulk(const BoxIntegrand& f, const Box& box, double share);

/// The same model on a domain that is infinite at one end or both, and 0 there.
Antiderivative with_empty_tails(const Antiderivative& model, Interval domain);

}  // namespace primitiva::internal
