#include "solver/nonlinear/space/layout.h"

namespace primitiva::internal::typed {

Layout::Layout(const System& system, unsigned own_degree) : degree(own_degree) {
  for (const Unknown& unknown : system.unknowns) stride = n_states += unknown.order;
  for (std::size_t state = 0; const Unknown& unknown : system.unknowns) {
    slots.push_back(
        {unknown.order, unknown.varies() ? degree + unknown.spare_order : 0, state, stride});
    state += unknown.order;
    stride += slots.back().n_terms;
  }
}

Series Layout::series(const double* cell, double half, unsigned unknown, unsigned order) const {
  const Slot& slot = slots[unknown];
  Series result{.size = slot.n_terms};
  std::copy_n(cell + slot.first_term, slot.n_terms, result.terms.begin());
  for (unsigned d = slot.order; d-- > order;) result.integrate(half, cell[slot.first_state + d]);
  for (unsigned d = slot.order; d < order; ++d) result.differentiate(half);
  return result;
}

Powers::Powers(double half) {
  values_[reach] = 1;
  const double inverse = 1 / half;
  for (std::size_t k = 1; k <= reach; ++k) {
    values_[reach + k] = values_[reach + k - 1] * half;
    values_[reach - k] = values_[reach - k + 1] * inverse;
  }
}

Stencil::Stencil(const Layout& layout, unsigned unknown, unsigned order,
                 std::span<const double> places)
    : n_places_(places.size()) {
  const Layout::Slot& slot = layout.slots[unknown];
  const auto power = [&](unsigned own) { return static_cast<int>(own) - static_cast<int>(order); };
  for (unsigned d = order; d < slot.order; ++d)
    columns_.push_back({slot.first_state + d, power(d)});
  for (unsigned m = 0; m < slot.n_terms; ++m)
    columns_.push_back({slot.first_term + m, power(slot.order)});
  std::vector<double> cell(layout.stride);
  weights_.reserve(columns_.size() * n_places_);
  for (const Column& column : columns_) {
    cell[column.index] = 1;
    const Series shape = layout.series(cell.data(), 1, unknown, order);
    for (const double s : places) {
      // Each shape is exactly 0 at the left end, unless it is that of the state itself.
      const bool is_zero = s == -1 && column.power > 0;
      weights_.push_back(is_zero ? 0 : shape(s));
    }
    cell[column.index] = 0;
  }
}

Stencil Stencil::at_end(const Layout& layout, unsigned unknown, unsigned order, bool is_right) {
  const double place = is_right ? 1 : -1;
  Stencil stencil(layout, unknown, order, {&place, 1});
  if (const Layout::Slot& slot = layout.slots[unknown]; order < slot.order) {
    stencil.columns_ = {{slot.first_state + order + (is_right ? layout.stride : 0), 0}};
    stencil.weights_ = {1};
  }
  return stencil;
}

void Stencil::apply(const double* cell, const Powers& powers, double* values) const {
  std::fill_n(values, n_places_, 0.0);
  // From the small terms to the large ones.
  for (std::size_t c = columns_.size(); c-- > 0;) {
    const double factor = cell[columns_[c].index] * powers[columns_[c].power];
    const double* weights = &weights_[c * n_places_];
    for (std::size_t q = 0; q < n_places_; ++q) values[q] += factor * weights[q];
  }
}

void Stencil::add_to(const Powers& powers, const double* factors, double* rows,
                     std::size_t width) const {
  for (const double* weights = weights_.data(); const Column& column : columns_) {
    const double power = powers[column.power];
    for (std::size_t q = 0; q < n_places_; ++q)
      rows[q * width + column.index] += factors[q] * (power * *weights++);
  }
}

}  // namespace primitiva::internal::typed
