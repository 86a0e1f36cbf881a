#include "solver/system/space/layout.h"

namespace primitiva::internal::typed {

CellLayout::CellLayout(const System& system, unsigned own_degree) : degree(own_degree) {
  for (const Unknown& unknown : system.unknowns) stride = n_states += unknown.order;
  for (std::size_t state = 0; const Unknown& unknown : system.unknowns) {
    slots.push_back(
        {unknown.order, unknown.varies() ? degree + unknown.spare_order : 0, state, stride});
    state += unknown.order;
    stride += slots.back().n_terms;
  }
}

LegendreSeries CellLayout::series(const double* cell, double half, unsigned unknown,
                                  unsigned order) const {
  const Slot& slot = slots[unknown];
  LegendreSeries result{.size = slot.n_terms};
  std::copy_n(cell + slot.first_term, slot.n_terms, result.terms.begin());
  for (unsigned d = slot.order; d-- > order;) result.integrate(half, cell[slot.first_state + d]);
  for (unsigned d = slot.order; d < order; ++d) result.differentiate(half);
  return result;
}

}  // namespace primitiva::internal::typed
