#include "solver/system/transient/semidiscrete.h"

#include "core/doubles.h"

namespace primitiva::internal::typed {
namespace {

/// A narrowed scale allows this many times the round-off. It is at least the second share of an
/// unknown's first size, and the third of its scale if it starts at 0.
constexpr double round_off_margin = 30;
constexpr double least_share = 1e-200;
constexpr double unborn_share = 1e-6;

}  // namespace

Semidiscrete::Semidiscrete(Discretisation& discrete, std::vector<double> scales, double tolerance,
                           Effort& effort)
    : discrete_(discrete),
      scales_(std::move(scales)),
      held_scales_(scales_),
      sizes_(scales_.size()),
      tolerance_(tolerance),
      effort_(effort),
      step_guard_(discrete),
      scratch_(discrete.size()) {
  const CollocationScheme& scheme = discrete.scheme();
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
  if (t != looked_at_ && step_guard_.is_leap(t, y, scales_)) return false;
  looked_at_ = t;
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
    worst =
        max_or_nan(worst, values_[j].extent(change, discrete_.powers()).largest / step_scales_[j]);
  return std::isnan(worst) ? HUGE_VAL : worst / tolerance_;
}

void Semidiscrete::observe(double t, std::span<const double> y) {
  step_guard_.stand_at(t, y.data());
  const CellLayout& layout = discrete_.scheme().layout;
  for (std::size_t j = 0; j < layout.slots.size(); ++j) {
    // A value at each node, or else the mean of each cell.
    const CellLayout::Slot& slot = layout.slots[j];
    sizes_[j] = 0;
    for (std::size_t i = slot.order > 0 ? slot.first_state : slot.first_term; i < y.size();
         i += layout.stride)
      sizes_[j] = std::max(sizes_[j], std::abs(y[i]));
    scales_[j] = std::max(held_scales_[j], sizes_[j]);
    if (t == 0)
      least_scales_.push_back(sizes_[j] > 0 ? least_share * sizes_[j] : unborn_share * scales_[j]);
  }
  step_scales_ = scales_;
}

void Semidiscrete::narrow_scales(std::span<const double> y) {
  const std::vector<double> noise = round_off_of(discrete_);
  for (std::size_t j = 0; j < values_.size(); ++j) {
    const double size = values_[j].extent(y.data(), discrete_.powers()).largest;
    step_scales_[j] = std::min(
        scales_[j], std::max({size, least_scales_[j], round_off_margin * noise[j] / tolerance_}));
  }
}

}  // namespace primitiva::internal::typed
