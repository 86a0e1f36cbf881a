#include "solver/transient/semidiscrete.h"

namespace primitiva::internal::typed {

Semidiscrete::Semidiscrete(Discretisation& discrete, std::vector<double> scales, double tolerance,
                           Effort& effort)
    : discrete_(discrete),
      scales_(std::move(scales)),
      sizes_(scales_.size()),
      tolerance_(tolerance),
      effort_(effort),
      reaches_(discrete.size()),
      owners_(discrete.scheme().layout.stride),
      scratch_(discrete.size()) {
  const Layout& layout = discrete.scheme().layout;
  for (std::size_t j = 0; j < layout.slots.size(); ++j) {
    const Layout::Slot& slot = layout.slots[j];
    std::fill_n(owners_.data() + slot.first_state, slot.order, j);
    std::fill_n(owners_.data() + slot.first_term, slot.n_terms, j);
    // Fluxes and links follow from the functions.
    if (!discrete.scheme().system.unknowns[j].is_named()) continue;
    for (std::size_t i = 0; i < discrete.n_cells(); ++i) {
      const double half = 0.5 * (discrete.nodes()[i + 1] - discrete.nodes()[i]);
      double* reaches = &reaches_[i * layout.stride];
      for (unsigned d = 0; d < slot.order; ++d)
        reaches[slot.first_state + d] = std::pow(0.5 * half, d);
      for (unsigned m = 0; m < slot.n_terms; ++m)
        reaches[slot.first_term + m] = std::pow(half / (m + 2), slot.order);
      if (slot.order > 0) reaches[layout.stride + slot.first_state] = 1;
    }
  }
}

template <class Work>
bool Semidiscrete::guarded(const Work& work) {
  try {
    return !thrown_ && work();
  } catch (...) {
    thrown_ = std::current_exception();
    return false;
  }
}

void Semidiscrete::rethrow() const {
  if (thrown_) std::rethrow_exception(thrown_);
}

bool Semidiscrete::residual(double t, const double* y, const double* rates, std::span<double> out) {
  effort_.count(discrete_, false);
  return guarded([&] { return discrete_.residual({y, rates, t}, out); });
}

bool Semidiscrete::linearise(double t, const double* y, const double* rates, double factor) {
  effort_.count(discrete_, true);
  return guarded([&] {
    return discrete_.linearise({y, rates, t, factor}, scales_, scratch_) ==
           Discretisation::Health::sound;
  });
}

void Semidiscrete::weigh(const double* /*y*/, std::span<double> weights) {
  std::vector<double>& factors = scratch_;
  for (std::size_t k = 0; k < owners_.size(); ++k)
    factors[k] = 1 / (tolerance_ * scales_[owners_[k]]);
  for (std::size_t first = 0; first < weights.size(); first += owners_.size())
    for (std::size_t k = 0; k < std::min(owners_.size(), weights.size() - first); ++k)
      weights[first + k] = reaches_[first + k] * factors[k];
}

void Semidiscrete::observe(std::span<const double> y) {
  const Layout& layout = discrete_.scheme().layout;
  for (std::size_t j = 0; j < layout.slots.size(); ++j) {
    // A value at each node, or else the mean of each cell.
    const Layout::Slot& slot = layout.slots[j];
    for (std::size_t i = slot.order > 0 ? slot.first_state : slot.first_term; i < y.size();
         i += layout.stride)
      sizes_[j] = std::max(sizes_[j], std::abs(y[i]));
    scales_[j] = std::max(scales_[j], sizes_[j]);
  }
}

}  // namespace primitiva::internal::typed
