#include "integrators/training/family/size.h"

#include "core/intervals.h"

namespace primitiva::internal {
namespace {

constexpr std::size_t n_samples = 16;
constexpr std::size_t size_terms = 5;
/// A family whose size changes by fewer e-folds is simpler as it is.
constexpr long double worthwhile = 2;

}  // namespace

Size::Size(const Members& members, const XAxis& x_axis) : members_(members) {
  const Point base = members.ordinary_point();
  const double base_log = std::log(x_axis.magnitude(base));
  for (std::size_t j = 0; j < base.size(); ++j) {
    std::vector<Polynomial>& logs = logs_.emplace_back(members.knots(j).size() - 1);
    long double least = infinity;
    long double most = -infinity;
    for (std::size_t k = 0; k < logs.size(); ++k) {
      std::array<long double, n_samples> logarithms{};
      Point point = base;
      for (std::size_t i = 0; i < n_samples; ++i) {
        point[j] = from_local(members.step(j, k), chebyshev_point(i, n_samples));
        logarithms[i] = std::log(x_axis.magnitude(point)) - base_log;
      }
      const auto series = chebyshev_series(logarithms);
      if (!std::isfinite(series[0])) continue;
      logs[k] = from_chebyshev(std::span(series).first(size_terms));
      least = std::min(least, std::ranges::min(logarithms));
      most = std::max(most, std::ranges::max(logarithms));
    }
    if (!(most - least > worthwhile)) std::ranges::fill(logs, Polynomial{});
  }
}

double Size::log(std::size_t j, double value) const {
  const std::size_t k = members_.step_at(j, value);
  return value_at(logs_[j][k], to_local(members_.step(j, k), value));
}

double Size::operator()(const Point& point) const {
  double sum = 0;
  for (std::size_t j = 0; j < point.size(); ++j) sum += log(j, point[j]);
  return std::exp(sum);
}

}  // namespace primitiva::internal
