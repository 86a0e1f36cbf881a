#include "solver/transient/semidiscrete.h"

#include "integrators/core/doubles.h"

namespace primitiva::internal::typed {

Semidiscrete::Semidiscrete(Discretisation& discrete, std::vector<double> scales, double tolerance,
                           Effort& effort)
    : discrete_(discrete),
      scales_(std::move(scales)),
      sizes_(scales_.size()),
      tolerance_(tolerance),
      effort_(effort),
      scratch_(discrete.size()) {
  const Scheme& scheme = discrete.scheme();
  for (unsigned j = 0; j < scheme.system.n_functions; ++j)
    values_.emplace_back(scheme.layout, j, 0, gauss_rule(scheme.layout.degree).points);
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

double Semidiscrete::norm(const double* change) const {
  double worst = 0;
  for (std::size_t j = 0; j < values_.size(); ++j)
    worst = max_or_nan(worst, values_[j].largest(change, discrete_.powers()) / scales_[j]);
  return std::isnan(worst) ? HUGE_VAL : worst / tolerance_;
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
