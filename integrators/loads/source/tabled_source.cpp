#include "integrators/loads/source/tabled_source.h"

#include "core/intervals.h"
#include "core/sums.h"

namespace primitiva::internal {
namespace {

/// ∫|f|, to about a tenth.
double size_of_mode(const Expansion& mode) {
  constexpr std::size_t n_points = 8;
  double sum = 0;
  for (const PolynomialPiece& piece : mode.pieces()) {
    if (piece.cap) sum += std::abs(piece.cap->mass);
    for (std::size_t i = 0; i < n_points && !piece.cap; ++i)
      sum += piece.range.width() / n_points *
             std::abs(value_at(piece.polynomial, (2 * static_cast<double>(i) + 1) / n_points - 1));
  }
  return sum;
}

Interval squares_of(Interval range) {
  const double nearest = std::clamp(0.0, range.lo, range.hi);
  return {nearest * nearest, largest_abs(range) * largest_abs(range)};
}

}  // namespace

TabledSource::TabledSource(const Factors& factors, const Outline* outline, double tolerance)
    : terms_(factors.terms.begin(), factors.terms.end()),
      outline_(outline),
      tolerance_(tolerance),
      mean_(factors.scale) {
  std::ranges::sort(terms_, {}, [](const BoxWeights::Term& term) {
    return std::tuple(term.modes[2], term.modes[1], term.modes[0]);
  });
  BoxWeights::PerMode sizes;
  for (unsigned v = 0; v < factors.dimension(); ++v)
    for (const Expansion* mode : factors.modes[v]) sizes[v].push_back(size_of_mode(*mode));
  BoxWeights::PerMode shares = partners(terms_, factors.dimension(), sizes);
  cancellation_ = std::fmin(factors.scale / dot(shares[0], sizes[0]), 1);
  for (unsigned v = 0; v < factors.dimension(); ++v) {
    for (double& share : shares[v]) share /= factors.scale;
    const Interval own =
        tables_.emplace_back(factors.modes[v], shares[v], tolerance, v < first_plain()).support();
    mean_ /= own.width();
    support_[axis_of(v)] = own;
  }
  if (outline == nullptr) return;
  const double radius = std::sqrt(tables_[0].support().hi * outline_on(support_[2]).hi);
  support_[0] = support_[1] = {-radius, radius};
}

Interval TabledSource::outline_on(Interval z) const {
  const std::vector<double>& powers = outline_->powers;
  if (powers.size() == 1) return {powers[0], powers[0]};
  z = {std::clamp(z.lo, support_[2].lo, support_[2].hi),
       std::clamp(z.hi, support_[2].lo, support_[2].hi)};
  // Between the ends' values, but for what the terms beyond the linear one can add.
  std::array<double, Outline::max_degree + 1> local{};
  std::ranges::copy(powers, local.begin());
  for (std::size_t i = 0; i + 1 < powers.size(); ++i)
    for (std::size_t k = powers.size() - 1; k-- > i;)
      local[k] += (centre(z) - outline_->origin) * local[k + 1];
  double bulge = 0;
  double bend = 0;
  double power = 0.5 * z.width();
  for (std::size_t k = 2; k < powers.size(); ++k) {
    bend += static_cast<double>(k) * std::abs(local[k]) * power;
    bulge += std::abs(local[k]) * (power *= 0.5 * z.width());
  }
  const Interval range =
      padded(between((*outline_)(z.lo), (*outline_)(z.hi)), bend < std::abs(local[1]) ? 0 : bulge);
  return {std::max(range.lo, 0.0), std::max(range.hi, 0.0)};
}

Ranges TabledSource::variables_on(const Ranges& box) const {
  if (outline_ == nullptr) return box;
  const Interval x = squares_of(box[0]);
  const Interval y = squares_of(box[1]);
  const Interval outline = outline_on(box[2]);
  constexpr double tiny = std::numeric_limits<double>::min();
  return {{{(x.lo + y.lo) / (outline.hi + tiny), (x.hi + y.hi) / (outline.lo + tiny)}, box[2]}};
}

double TabledSource::least_spacing(unsigned axis, const Ranges& variables) const {
  const unsigned v = variable_of(axis);
  const AxisTable& own = tables_[v];
  const std::span<const double> knots = own.knots_around(variables[v]);
  const auto place = [&](double knot) {
    return v < first_plain() ? support_[0].hi * std::sqrt(knot / own.support().hi) : knot;
  };
  double least = infinity;
  for (std::size_t k = 1; k < knots.size(); ++k)
    least = std::min(least, place(knots[k]) - place(knots[k - 1]));
  return least;
}

double TabledSource::dropped() const {
  double sum = 0;
  for (const AxisTable& table : tables_) sum += table.dropped();
  return sum;
}

double TabledSource::moved_by(const Coordinates& blur) const {
  double sum = outline_ != nullptr ? tables_[0].moved_by(std::hypot(blur[0], blur[1]) /
                                                         std::sqrt(outline_on(support_[2]).hi))
                                   : 0;
  for (unsigned v = first_plain(); v < n_variables(); ++v)
    sum += tables_[v].moved_by(blur[axis_of(v)]);
  return sum;
}

}  // namespace primitiva::internal
