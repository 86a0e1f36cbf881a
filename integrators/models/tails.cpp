#include "integrators/models/tails.h"
#include "core/intervals.h"

namespace primitiva::internal {

Interval range_without_tails(const Antiderivative& model, double tail_share) {
  const Interval domain = model.domain();
  const auto& pieces = model.weights().pieces;
  if (std::isfinite(domain.width()) || pieces.empty()) return domain;

  // The ends of the steps through each piece, and the variation of N1 up to them.
  constexpr int n_steps = 16;
  std::vector<double> x{pieces.front().range.lo};
  std::vector<double> variation{0};
  for (const Piece& piece : pieces)
    for (int i = 1; i <= n_steps; ++i) {
      const double next = from_local(piece.range, 2.0 * i / n_steps - 1);
      variation.push_back(variation.back() + std::abs(model(next) - model(x.back())));
      x.push_back(next);
    }
  const auto reaching = [&](double share) {
    const auto found = std::ranges::lower_bound(variation, share * variation.back());
    return x[static_cast<std::size_t>(found - variation.begin())];
  };
  const Interval range{std::isinf(domain.lo) ? reaching(tail_share) : domain.lo,
                       std::isinf(domain.hi) ? reaching(1 - tail_share) : domain.hi};
  return range.lo < range.hi ? range : Interval{x.front(), x.back()};
}

}  // namespace primitiva::internal
