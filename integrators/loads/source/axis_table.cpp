#include "integrators/loads/source/axis_table.h"

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "integrators/loads/cells/vectors.h"
#include "integrators/models/box/box_weights.h"
#include "integrators/piecewise/expansion/cap.h"

namespace primitiva::internal {
namespace {

/// Shares of the tolerance: for each tail outside the support, and for a window between two knots.
constexpr double tail_tolerance = 0.002;
constexpr double window_tolerance = 0.02;
/// A piece under this share of the tolerance times the support is a sliver, if its mass is small.
constexpr double sliver_tolerance = 1e-4;
/// A window between two knots needs no more terms than this.
constexpr std::size_t resolved_terms = 56;
/// A cap's power law is cut into ranges that grow by this factor.
constexpr double cap_ratio = 8;
constexpr int max_cap_ranges = 60;
/// A window's ends are multiples of a power of two, so that nearby ranges share it. That is at most
/// this share of the range, but no less than the next one of the distance between its knots.
constexpr double grid_share = 0.15;
constexpr double least_grid_share = 1.0 / 512;
/// No window is tried across more knots, or on a range that is this much wider than the support.
constexpr std::ptrdiff_t max_window_knots = 4;
constexpr double max_window_supports = 2;

Interval support_of(const Expansion& mode) {
  Interval support{infinity, -infinity};
  for (const PolynomialPiece& piece : mode.pieces())
    if (piece.cap ? piece.cap->mass != 0 : piece.polynomial != Polynomial{})
      support = hull(support, piece.range);
  return support;
}

}  // namespace

AxisTable::AxisTable(std::span<const Expansion* const> modes, std::vector<double> shares,
                     double tolerance, bool is_squared)
    : shares_(std::move(shares)), tolerance_(tolerance) {
  for (const Expansion* mode : modes) modes_.push_back({mode, support_of(*mode)});
  std::vector<double> ends = piece_ends();
  trim(ends);
  join(ends);

  for (std::size_t k = 0; k < knots_.size(); ++k) {
    const double left = k > 0 ? knots_[k] - knots_[k - 1] : infinity;
    const double right = k + 1 < knots_.size() ? knots_[k + 1] - knots_[k] : infinity;
    const Interval around = padded({knots_[k], knots_[k]}, std::min(left, right) / 8);
    is_rough_.push_back(
        !resolves(fit_window(modes_, around, false, sliver_width_), support().width()));
  }
  measure_variation(is_squared);
}

void AxisTable::measure_variation(bool is_squared) {
  constexpr std::size_t n_steps = 32;
  std::vector<double> before(modes_.size());
  for (std::size_t k = 0; k < knots_.size(); ++k) {
    const Interval range{knots_[k], knots_[std::min(k + 1, knots_.size() - 1)]};
    Variation& own = variations_.emplace_back(Variation{.mass = share_within(range)});
    for (std::size_t r = 0; r < modes_.size(); ++r) {
      const bool is_active = overlap(range, modes_[r].support).width() > 0;
      for (std::size_t i = 0; i < (is_active ? n_steps : 1); ++i) {
        const double x = from_local(range, chebyshev_point(i, n_steps));
        const double value = is_active ? (*modes_[r].expansion)(x) : 0;
        // On average over a circle, a step sideways changes r² by 4r / π times that step.
        const double gain = is_squared ? 4 / std::numbers::pi * std::sqrt(x) : 1;
        (i == 0 ? own.jump : own.inside) +=
            gain * shares_[r] * std::abs(value - std::exchange(before[r], value));
      }
    }
  }
}

double AxisTable::share_within(Interval range) const {
  double sum = 0;
  for (std::size_t r = 0; r < modes_.size(); ++r)
    if (meet(modes_[r].support, range)) sum += shares_[r] * mass_bound(*modes_[r].expansion, range);
  return sum;
}

std::vector<double> AxisTable::piece_ends() const {
  std::vector<double> ends;
  for (const SupportedMode& mode : modes_)
    for (const PolynomialPiece& piece : mode.expansion->pieces()) {
      ends.insert(ends.end(), {piece.range.lo, piece.range.hi});
      if (!piece.cap || piece.cap->mass == 0 || piece.cap->exponent >= abrupt) continue;
      const auto [singular, regular] = piece.cap->singular_at_lo
                                           ? std::pair(piece.range.lo, piece.range.hi)
                                           : std::pair(piece.range.hi, piece.range.lo);
      double x = regular;
      for (int i = 0; i < max_cap_ranges; ++i)
        ends.push_back(x = std::isinf(singular) ? cap_ratio * x
                                                : singular + (x - singular) / cap_ratio);
    }
  std::ranges::sort(ends);
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  return ends;
}

void AxisTable::trim(std::vector<double>& ends) {
  constexpr int n_bisections = 7;
  for (int side = 0; side < 2; ++side) {
    // The last end is the outermost one.
    std::ranges::reverse(ends);
    double tail = 0;
    for (; ends.size() > 2; ends.pop_back()) {
      const double next = share_within(between(ends.end()[-2], ends.back()));
      if (tail + next > tail_tolerance * tolerance_ && std::isfinite(ends.back())) break;
      tail += next;
    }
    const double outer = ends.back();
    double inner = ends.end()[-2];
    for (int i = 0; i < n_bisections; ++i) {
      const double middle = centre(between(inner, ends.back()));
      (tail + share_within(between(middle, outer)) > tail_tolerance * tolerance_ ? inner
                                                                                 : ends.back()) =
          middle;
    }
    dropped_ += tail + share_within(between(ends.back(), outer));
  }
}

bool AxisTable::resolves(const Window& window, double width) const {
  double missed = 0;
  double mean = 0;
  for (std::size_t r = 0; r < window.modes.size(); ++r) {
    const double tail =
        window.n_terms > resolved_terms ? window.tails[r * window.n_terms + resolved_terms] : 0;
    missed += shares_[window.first_mode + r] * (window.modes[r].error + tail);
    mean += shares_[window.first_mode + r] * window.modes[r].mean;
  }
  return missed <= window_tolerance * tolerance_ * (mean + 1 / width);
}

void AxisTable::join(const std::vector<double>& ends) {
  const double width = ends.back() - ends.front();
  // A narrow piece with mass is a peak, and then no piece of its width is a sliver.
  sliver_width_ = sliver_tolerance * tolerance_ * width;
  for (std::size_t i = 1; i < ends.size(); ++i)
    if (const Interval piece{ends[i - 1], ends[i]};
        piece.width() <= sliver_width_ && share_within(piece) > 10 * sliver_tolerance * tolerance_)
      sliver_width_ = 0;
  std::vector<double> kept{ends.front()};
  for (std::size_t i = 1; i < ends.size(); ++i)
    if (const Interval piece{ends[i - 1], ends[i]}; is_sliver(piece, sliver_width_))
      dropped_ += share_within(piece);
    else
      kept.push_back(ends[i]);
  if (kept.size() == 1) kept.emplace_back();
  kept.back() = ends.back();

  knots_.push_back(kept.front());
  for (std::size_t first = 0; first + 1 < kept.size();) {
    const auto reaches = [&](std::size_t last) {
      return last < kept.size() &&
             resolves(fit_window(modes_, {kept[first], kept[last]}, false, sliver_width_), width);
    };
    // The step doubles while the window resolves the modes, and then halves.
    std::size_t last = first + 1;
    std::size_t step = 1;
    for (; reaches(last + step); step *= 2) last += step;
    while ((step /= 2) > 0)
      if (reaches(last + step)) last += step;
    knots_.push_back(kept[first = last]);
  }
}

std::span<const double> AxisTable::knots_within(Interval range) const {
  const auto first = std::ranges::upper_bound(knots_, range.lo);
  return {first, std::lower_bound(first, knots_.end(), range.hi)};
}

bool AxisTable::is_rough_within(Interval range) const {
  return std::ranges::any_of(knots_within(range),
                             [this](const double& knot) { return is_rough(knot); });
}

std::span<const double> AxisTable::knots_around(Interval range) const {
  const auto first = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, range.lo);
  return {first - 1, std::lower_bound(first, knots_.end() - 1, range.hi) + 1};
}

double AxisTable::moved_by(double distance) const {
  double sum = 0;
  for (std::size_t k = 0; k < knots_.size(); ++k) {
    const auto [inside, jump, mass] = variations_[k];
    const double around = k > 0 && k + 1 < knots_.size() ? knots_[k + 1] - knots_[k - 1] : infinity;
    sum += std::fmin(distance * inside, 2 * mass) + std::min(distance, around) * jump;
  }
  return sum;
}

const Window* AxisTable::window(Interval range, double slack) {
  if (!(range.width() <= max_window_supports * support().width())) return nullptr;
  // The knots on either side. A range on an end of the support counts as inside it.
  auto right = std::ranges::lower_bound(knots_, range.hi - slack);
  auto after_left = std::ranges::upper_bound(knots_, range.lo + slack);
  if (after_left > right) after_left = right = std::max(right, knots_.begin() + 1);
  if (right - after_left > max_window_knots) return nullptr;
  const Interval between_knots{after_left == knots_.begin() ? -infinity : after_left[-1],
                               right == knots_.end() ? infinity : *right};
  const double least =
      right == after_left ? least_grid_share * overlap(between_knots, support()).width() : 0;
  const double wanted =
      std::max({grid_share * range.width(), least, 256 * epsilon * largest_abs(range),
                std::numeric_limits<double>::min()});
  constexpr std::uint64_t exponent_bits = 0x7FFULL << 52U;
  const auto step = std::bit_cast<double>(std::bit_cast<std::uint64_t>(wanted) & exponent_bits);
  Interval own{step * std::floor(range.lo / step), step * std::ceil(range.hi / step)};
  if (const Interval kept = overlap(own, between_knots); !(kept.width() >= 0.5 * step))
    own = padded(own, step);
  own = overlap(own, between_knots);
  if (!(own.lo < own.hi)) return nullptr;
  const auto [number, is_new] =
      numbers_.find(std::bit_cast<std::uint64_t>(own.lo), std::bit_cast<std::uint64_t>(own.hi));
  if (is_new)
    windows_.push_back(fit_window(
        modes_, own, right == after_left && std::isfinite(between_knots.width()), sliver_width_));
  return &windows_[number];
}

}  // namespace primitiva::internal
