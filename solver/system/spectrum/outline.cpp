#include "solver/system/spectrum/outline.h"

#include "core/intervals.h"

namespace primitiva::internal::typed {
namespace {

/// In radians over the range: a long wave, and two that are far shorter than a cell.
constexpr std::array outline_waves{4.3, 1e6, 1e7};
/// Values run to infinity if the shorter wave's is this many times larger, and sideways if their
/// real part is under the second share.
constexpr double running_ratio = 3;
constexpr double sideways_share = 1e-4;
constexpr std::size_t n_outline_places = 16;

}  // namespace

SpectrumOutline::SpectrumOutline(const Pencil& pencil, Interval range) {
  std::vector<double> x(n_outline_places);
  for (std::size_t p = 0; p < x.size(); ++p)
    x[p] = from_local(range, (2 * static_cast<double>(p) + 0.9) / n_outline_places - 1);
  const LocalWaves waves(pencil, x);
  double least = infinity;
  std::array<bool, 3> runs{};    // Leftward, sideways and rightward.
  std::array<bool, 2> closes{};  // On a limit: leftward and rightward.
  for (std::size_t p = 0; p < x.size(); ++p) {
    std::array<std::vector<Complex>, outline_waves.size()> values;
    for (std::size_t w = 0; w < values.size(); ++w) {
      values.at(w) = waves.eigenvalues_of(p, outline_waves.at(w) / range.width());
      std::ranges::sort(values.at(w), {}, [](Complex value) { return std::abs(value); });
    }
    if (!values[0].empty()) least = std::min(least, std::abs(values[0][0]));
    for (std::size_t k = 0; k < std::min({values[0].size(), values[1].size(), values[2].size()});
         ++k) {
      const Complex value = values[2][k];
      const double way = std::abs(value - values[0][k]);
      const double last_way = std::abs(value - values[1][k]);
      // Under a high wall, even the short waves have hardly begun to count.
      if (std::abs(value) > running_ratio * std::abs(values[1][k])) {
        runs.at(std::abs(value.real()) < sideways_share * std::abs(value) ? 1
                : value.real() < 0                                        ? 0
                                                                          : 2) = true;
      } else if (last_way < 1e-3 * way ||
                 (way <= 1e-12 * std::abs(value) && std::isfinite(pencil.system->domain.width()) &&
                  std::abs(value) < 1e30)) {
        if (k == 0 && !limits.empty())
          limit_spacing = std::max(limit_spacing, std::abs(value - limits.back()));
        limits.push_back(value);
        if (way > 0) closes.at((value - values[0][k]).real() < 0 ? 0 : 1) = true;
      }
    }
  }
  if (std::isnormal(least)) scale = least;
  if (runs == std::array{false, false, false}) runs = {closes[0], false, closes[1]};
  if (!runs[1] && !(runs[0] && runs[2])) direction = runs[0] ? -1 : 1;
}

bool SpectrumOutline::is_at_a_limit(Complex value) const {
  return std::ranges::any_of(limits, [&](Complex limit) {
    return std::abs(value.real() - limit.real()) <= limit_spacing + 1e-9 * std::abs(limit) &&
           std::abs(value.imag() - limit.imag()) <= 1e-3 * limit_spacing + 1e-9 * std::abs(limit);
  });
}

}  // namespace primitiva::internal::typed
