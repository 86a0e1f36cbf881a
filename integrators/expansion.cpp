#include "integrators/expansion.h"

#include "integrators/cap.h"
#include "integrators/legendre.h"
#include "integrators/numerics.h"

namespace primitiva::internal {
namespace {

/// A difference of antiderivatives over this share of a segment loses at most ten bits in M1.
constexpr double wide_share = 1.0 / 32;

/// Keeps a run's expansion short: ten terms or so reach round-off over this share of a segment.
constexpr double run_share = 1.0 / 16;
/// Re-expanding costs as much as the moments of about this many cells.
constexpr std::size_t min_run_cells = 64;

/// How many of the Taylor terms matter within `radius`.
std::size_t terms_needed(const Polynomial& taylor, double radius, double negligible) {
  std::size_t count = 1;
  double power = 1;
  for (std::size_t j = 0; j < n_terms; ++j) {
    if (std::abs(taylor[j]) * power > negligible) count = j + 1;
    power *= radius;
    if (power < epsilon * epsilon) break;
  }
  return count;
}

/// The half-width up to which a cell's own terms beyond the cubic are negligible, anywhere within
/// `radius`. The fourth derivative bounds them.
double cubic_reach(std::span<const double> taylor, double radius, double negligible) {
  double quartic = 0;
  for (std::size_t j = taylor.size(); j-- > 4;)
    quartic = quartic * radius +
              std::abs(taylor[j]) * static_cast<double>(j * (j - 1) * (j - 2) * (j - 3)) / 24;
  return std::sqrt(std::sqrt(negligible / quartic));
}

/// Cells that lie inside one segment, from a short expansion about the middle of each run of them.
void integrate_inside(const Segment& segment, std::span<const double> nodes, Moments moments) {
  const double width = segment.range.width();
  double round_off = 0;
  for (const double coefficient : segment.polynomial)
    round_off += 0.25 * epsilon * std::abs(coefficient);
  for (std::size_t first = 0; first < moments.n_cells();) {
    const auto rest = nodes.subspan(first);
    std::size_t count = rest.size() - 1;
    if (const double reach = rest.front() + run_share * width; rest.back() > reach) {
      const auto within = std::ranges::upper_bound(rest, reach) - rest.begin();
      count =
          std::min(count, (static_cast<std::size_t>(within) / min_run_cells + 1) * min_run_cells);
    }
    const Interval run{rest.front(), rest[count]};
    const double origin = centre(run);
    Polynomial shifted;
    simd::shift_polynomial(segment.polynomial, to_local(segment.range, origin), shifted);
    const double radius = run.width() / width;
    const auto terms = std::span(shifted).first(terms_needed(shifted, radius, round_off));
    simd::polynomial_moments({terms, origin, 0.5 * width, cubic_reach(terms, radius, round_off)},
                             rest.first(count + 1), moments.cells(first, count));
    first += count;
  }
}

/// The moments over `cell` of the segment's polynomial on `part`, by a rule that is exact for it.
LegendreArray part_moments(const Segment& segment, Interval part, Interval cell, unsigned degree) {
  constexpr unsigned n_points = (n_terms + Moments::max_degree + 1) / 2;
  static const GaussRule& rule = gauss_rule(n_points);
  const Interval t_range{to_local(segment.range, part.lo), to_local(segment.range, part.hi)};
  const Interval s_range{to_local(cell, part.lo), to_local(cell, part.hi)};
  std::array<double, n_points> t{};
  std::array<double, n_points> f{};
  for (unsigned q = 0; q < n_points; ++q) t[q] = from_local(t_range, rule.points[q]);
  simd::evaluate_polynomial(segment.polynomial, t, f.data());

  LegendreArray sums{};
  for (unsigned q = 0; q < n_points; ++q) {
    const LegendreArray legendre = legendre_values(degree, from_local(s_range, rule.points[q]));
    const double mass = 0.5 * part.width() * rule.weights[q] * f[q];
    for (unsigned k = 0; k <= degree; ++k) sums[k] += mass * legendre[k];
  }
  return sums;
}

/// M0 and M1 over `cell` from ∫f and ∫tf: the paper's formula, in the segment's own coordinates.
std::array<double, 2> wide_moments(const Expansion::WideRule& rule, const Segment& segment,
                                   Interval part, Interval cell) {
  const auto [mass, first] = rule(segment, part);
  const double offset = (segment.range.lo - cell.lo) + (segment.range.hi - cell.hi);
  return {mass, (offset * mass + segment.range.width() * first) / cell.width()};
}

/// What one segment adds to a block of cells.
class SegmentLoads {
public:
  SegmentLoads(const Segment& segment, std::span<const double> nodes, Moments moments,
               std::span<double> errors, const Expansion::WideRule& wide_rule)
      : segment_(segment), nodes_(nodes), moments_(moments), errors_(errors), rule_(wide_rule) {}

  void add() const {
    const Interval range = segment_.range;
    // Nodes [first, end) lie in the segment.
    const auto first =
        static_cast<std::size_t>(std::ranges::lower_bound(nodes_, range.lo) - nodes_.begin());
    const auto end =
        static_cast<std::size_t>(std::ranges::upper_bound(nodes_, range.hi) - nodes_.begin());
    if (first > 0 && nodes_[first] > range.lo) add_part(first - 1);
    if (end > first + 1) set_inside(first, end - 1 - first);
    if (end > first && end < nodes_.size() && nodes_[end - 1] < range.hi) add_part(end - 1);
  }

private:
  Interval cell(std::size_t i) const { return {nodes_[i], nodes_[i + 1]}; }

  bool is_wide(double width) const {
    return rule_ && moments_.degree() <= 1 && width >= wide_share * segment_.range.width();
  }

  /// The misfit is taken as spread evenly, except that the wide rule divides N2's by the width.
  double error_on(double width) const {
    if (segment_.cap || is_wide(width)) return segment_.error;
    return segment_.error * (width / segment_.range.width());
  }

  void set_inside(std::size_t first, std::size_t count) const {
    if (segment_.cap) {
      for (std::size_t i = first; i < first + count; ++i) add_part(i);
      return;
    }
    integrate_inside(segment_, nodes_.subspan(first, count + 1), moments_.cells(first, count));
    if (!errors_.empty())
      for (std::size_t i = first; i < first + count; ++i) errors_[i] = error_on(cell(i).width());
    if (!is_wide(nodes_[first + count] - nodes_[first])) return;
    for (std::size_t i = first; i < first + count; ++i)
      if (is_wide(cell(i).width())) {
        const auto wide = wide_moments(rule_, segment_, cell(i), cell(i));
        for (unsigned k = 0; k <= moments_.degree(); ++k) moments_(i, k) = wide[k];
      }
  }

  /// Segments come in ascending order, so the one that holds a cell's left end starts its sums.
  void add_part(std::size_t i) const {
    const Interval whole = cell(i);
    const Interval part{std::max(whole.lo, segment_.range.lo),
                        std::min(whole.hi, segment_.range.hi)};
    const bool starts = part.lo == whole.lo;
    if (starts)
      for (unsigned k = 0; k <= moments_.degree(); ++k) moments_(i, k) = 0;
    if (!errors_.empty()) errors_[i] = (starts ? 0 : errors_[i]) + error_on(part.width());
    if (segment_.cap) return add_cap_moments(*segment_.cap, part, whole, moments_.cells(i, 1));

    LegendreArray sums{};
    if (is_wide(part.width()))
      std::ranges::copy(wide_moments(rule_, segment_, part, whole), sums.begin());
    else
      sums = part_moments(segment_, part, whole, moments_.degree());
    for (unsigned k = 0; k <= moments_.degree(); ++k) moments_(i, k) += sums[k];
  }

  const Segment& segment_;
  std::span<const double> nodes_;
  Moments moments_;
  std::span<double> errors_;
  const Expansion::WideRule& rule_;
};

}  // namespace

void measure_errors(const Expansion& reference, std::span<const double> nodes, Moments moments,
                    std::span<double> errors) {
  if (errors.empty()) return;
  std::vector<double> storage(moments.n_cells() * (moments.degree() + 1));
  const Moments better(storage, moments.degree());
  reference.integrate(nodes, better, errors);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    double distance = 0;
    for (unsigned k = 0; k <= moments.degree(); ++k)
      distance = std::max(distance, std::abs(moments(i, k) - better(i, k)));
    errors[i] += distance;
  }
}

void add_cap_moments(const Cap& cap, Interval part, Interval cell, Moments moments) {
  const double mass = cap_integral(cap, part.hi) - cap_integral(cap, part.lo);
  const LegendreArray legendre =
      legendre_values(moments.degree(), to_local(cell, cap_centroid(cap, part)));
  for (unsigned k = 0; k <= moments.degree(); ++k) moments(0, k) += mass * legendre[k];
}

Expansion::Expansion(std::vector<Segment> segments, const std::vector<Cap>& caps)
    : segments_(std::move(segments)) {
  for (const Cap& cap : caps) segments_.push_back({cap.range, {}, cap.error, cap});
  std::ranges::sort(segments_, {}, [](const Segment& segment) { return segment.range.lo; });
}

void Expansion::integrate(std::span<const double> nodes, Moments moments, std::span<double> errors,
                          const WideRule& wide_rule) const {
  const Segment* end = segments_.data() + segments_.size();
  for (const Segment* segment = &segment_at(nodes.front());
       segment != end && segment->range.lo < nodes.back(); ++segment)
    SegmentLoads(*segment, nodes, moments, errors, wide_rule).add();
}

std::vector<double> Expansion::landmarks(Interval range) const {
  std::vector<double> points;
  for (const Segment& segment : segments_)
    if (range.lo < segment.range.lo && segment.range.lo < range.hi)
      points.push_back(segment.range.lo);
  return points;
}

const Segment& Expansion::segment_at(double x) const {
  return *std::partition_point(segments_.begin(), segments_.end() - 1,
                               [x](const Segment& segment) { return segment.range.hi <= x; });
}

double Expansion::operator()(double x) const {
  const Segment& segment = segment_at(x);
  return segment.cap ? cap_density(*segment.cap, x)
                     : value_at(segment.polynomial, to_local(segment.range, x));
}

}  // namespace primitiva::internal
