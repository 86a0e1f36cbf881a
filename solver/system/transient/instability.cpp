#include "solver/system/transient/instability.h"

#include "solver/system/transient/well_posed.h"

namespace primitiva::internal::typed {
namespace {

/// The disturbance takes so many implicit steps, each this share of an e-fold of the fastest
/// growth that there could be.
constexpr int n_steps = 24;
constexpr double probe_folds = 0.5;

}  // namespace

Instability::Instability(const CollocationScheme& scheme, const Sources& sources, Effort& effort)
    : scheme_(scheme), sources_(sources), effort_(effort) {}

double Instability::rate_at(const Profile& profile, double t, std::span<const double> scales,
                            double least) {
  // Diffusion may hold down what the reactions alone would amplify.
  const double bound = growth_bound(scheme_.system, profile, t);
  if (!(bound > least) || std::isinf(bound)) return 0;
  if (!discrete_) discrete_.emplace(scheme_, sources_, profile.nodes);
  if (mode_.empty()) {
    Profile start(profile.layout, profile.nodes);
    for (unsigned j = 0; j < scheme_.system.n_functions; ++j)
      start.assign(j, [&](std::span<const double> x, std::span<double> values) {
        for (std::size_t i = 0; i < x.size(); ++i)
          values[i] = scales[j] * (1 + (j + 1) * (x[i] - x[0]) / profile.range().width());
      });
    mode_ = std::move(start.values);
  }
  const double factor = bound / probe_folds;
  std::vector<double> rates(mode_.size());
  std::vector<double> at_rest(mode_.size());
  effort_.count(*discrete_, true);
  if (discrete_->linearise({profile.values.data(), rates.data(), t, factor}, scales, at_rest) !=
      Discretisation::Health::sound)
    return 0;
  double gain = 1;
  for (int step = 0; step < n_steps && std::isnormal(gain); ++step) {
    effort_.count(*discrete_, false);
    for (std::size_t i = 0; i < rates.size(); ++i) rates[i] = factor * mode_[i];
    discrete_->residual({profile.values.data(), rates.data(), t}, mode_);
    for (std::size_t i = 0; i < rates.size(); ++i) mode_[i] -= at_rest[i];
    discrete_->solve(mode_);
    const std::vector<double> sizes = sizes_of(scheme_, profile.nodes, mode_);
    gain = 0;
    for (std::size_t j = 0; j < scheme_.system.n_functions; ++j)
      gain = std::hypot(gain, sizes[j] / scales[j]);
    for (double& value : mode_) value /= gain;
  }
  if (!std::isnormal(gain)) mode_.clear();
  const double rate = std::min(bound, factor * (1 - 1 / gain));
  return std::isnormal(gain) && rate > least ? rate : 0;
}

}  // namespace primitiva::internal::typed
