#include "integrators/loads/rules/line_rule.h"

#include "core/intervals.h"
#include "core/legendre.h"
#include "core/sums.h"
#include "integrators/loads/rules/unit_rule.h"

namespace primitiva::internal {
namespace {

/// Segments for which no rule will do are halved, up to this many times for one call.
constexpr int max_halvings = 4000;
constexpr double least_segment = 1e-13;

std::array<const Bernstein*, 5> polynomials_of(const Patch& patch) {
  return {&patch.position.front(), &patch.position[1], &patch.position[2], &patch.weight,
          &patch.squared_stretch};
}

Interval range_of(std::span<const double> row) {
  Interval range{row[0], row[0]};
  for (const double value : row.subspan(1)) range = hull(range, {value, value});
  return range;
}

double middle_of(std::span<const double> row) {
  if (row.size() <= 2) return 0.5 * (row[0] + row.back());
  return std::ldexp(dot(row, binomials(static_cast<unsigned>(row.size() - 1))),
                    1 - static_cast<int>(row.size()));
}

}  // namespace

void LineRule::lay_out(const Patch& patch) {
  for (unsigned i = 0; const Bernstein* polynomial : polynomials_of(patch)) {
    offsets_[i + 1] = offsets_[i] + polynomial->shape()[0];
    ++i;
  }
  coefficients_.resize(offsets_.back() * simd::pack);
  rows_.clear();
  segments_.clear();
}

void LineRule::append_line(const Patch& slice, double at) {
  rows_.resize(rows_.size() + offsets_.back());
  double* out = &rows_[rows_.size() - offsets_.back()];
  std::array<double, max_bernstein_count> basis;
  for (unsigned known = 0; const Bernstein* polynomial : polynomials_of(slice)) {
    const unsigned along = polynomial->shape()[0];
    const unsigned across = polynomial->shape()[1];
    if (std::exchange(known, across) != across) bernstein_values(across - 1, at, basis.data());
    const double* in = polynomial->coefficients().data();
    for (unsigned i = 0; i < along; ++i, ++out) {
      // Differences keep a constant exact, as on a face that lies on a knot.
      double sum = 0;
      for (unsigned j = 1; j < across; ++j) sum += basis[j] * (in[j * along + i] - in[i]);
      *out = in[i] + sum;
    }
  }
}

void LineRule::integrate_pack(const Patch& patch, std::span<const Segment> segments,
                              unsigned n_points) {
  const UnitRule& rule = unit_rule(n_points);
  arrays_.reserve(n_points);
  n_points_ += segments.size() * n_points;
  std::array<double, simd::pack> lo;
  std::array<double, simd::pack> hi;
  for (std::size_t lane = 0; lane < simd::pack; ++lane) {
    const Segment& segment = segments[std::min(lane, segments.size() - 1)];
    const Interval range = part_of(patch.part[0], segment.range);
    lo[lane] = range.lo;
    hi[lane] = range.hi;
    for (std::size_t i = 0; i < offsets_.back(); ++i)
      coefficients_[i * simd::pack + lane] = rows_[segment.row + i];
  }
  const auto evaluate = [&](unsigned polynomial, double* values) {
    simd::evaluate_lines(&coefficients_[offsets_[polynomial] * simd::pack],
                         offsets_[polynomial + 1] - offsets_[polynomial] - 1, rule.points, values);
  };
  for (unsigned axis = 0; axis < patch.n_axes; ++axis) evaluate(axis, arrays_.points[axis]);
  model_.evaluate(arrays_.points, n_points, arrays_.values);
  if (patch.squared_stretch.coefficients().size() > 1) {
    evaluate(weight_index + 1, arrays_.weights);
    for (std::size_t i = 0; i < n_points * simd::pack; ++i)
      arrays_.values[i] *= std::sqrt(std::abs(arrays_.weights[i]));
  }
  evaluate(weight_index, arrays_.weights);
  simd::sum_lines({rule.points, rule.weights, lo.data(), hi.data(), degree_, patch.is_one_sided},
                  arrays_.weights, arrays_.values, moments_.data());
}

void LineRule::add_tensor_rule(const Patch& patch, const RuleChoice& rule, std::span<double> sums) {
  lay_out(patch);
  const UnitRule& second = unit_rule(rule.counts[1]);
  const UnitRule& third = unit_rule(rule.counts[2]);
  for (const double t : third.points) {
    const Patch slice = patch.at(2, t);
    for (const double s : second.points) {
      segments_.push_back({.range = {0, 1}, .row = rows_.size()});
      append_line(slice, s);
    }
  }
  // Each line's moments, and then its magnitude.
  const std::size_t n = degree_ + 1;
  cuts_.resize(segments_.size() * (n + 1));
  for (std::size_t first = 0; first < segments_.size(); first += simd::pack) {
    const std::size_t count = std::min(simd::pack, segments_.size() - first);
    integrate_pack(patch, std::span(segments_).subspan(first, count), rule.counts[0]);
    for (std::size_t lane = 0; lane < count; ++lane)
      for (std::size_t i = 0; i <= n; ++i)
        cuts_[(first + lane) * (n + 1) + i] = moments_[i * simd::pack + lane];
  }

  const std::size_t n_second = patch.dimension > 1 ? n : 1;
  const std::size_t n_third = patch.dimension > 2 ? n : 1;
  const std::span<double> tail = sums.last(n_tail_sums);
  const double volume = patch.part[0].width() * patch.part[1].width() * patch.part[2].width();
  const auto tests_at = [&](unsigned k, double s) {
    return legendre_values(degree_, 2 * (patch.part[k].lo + s * patch.part[k].width()) - 1);
  };
  boost::container::small_vector<LegendreArray, 16> across;
  for (const double s : second.points) across.push_back(tests_at(1, s));
  const double* line = cuts_.data();
  for (std::size_t r = 0; r < third.points.size(); ++r) {
    const LegendreArray upward = tests_at(2, third.points[r]);
    for (std::size_t j = 0; j < n_second; ++j)
      for (std::size_t i = 0; i < (j == 0 ? n + 1 : n); ++i) {
        double sum = 0;
        for (std::size_t q = 0; q < across.size(); ++q)
          sum += second.weights[q] * across[q][j] * line[q * (n + 1) + i];
        sum *= volume * third.weights[r];
        if (i == n) tail[magnitude_sum] += sum;
        for (std::size_t k = 0; k < n_third && i < n; ++k)
          sums[i + n * (j + n * k)] += upward[k] * sum;
      }
    line += across.size() * (n + 1);
  }
  tail[error_sum] += rule.error * patch.measure();
}

void LineRule::find_radial_cuts(const Patch& slice, std::size_t row) {
  const TabledSource& source = model_.source();
  const Outline& outline = *source.outline();
  const Ranges box{range_of(row_of(row, 0)), range_of(row_of(row, 1)), range_of(row_of(row, 2))};
  const std::span<const double> knots = source.table(0).knots_within(source.variables_on(box)[0]);
  if (knots.empty()) return;
  if (row_of(row, 0).size() == 2 && outline.powers.size() == 1) {
    const Coordinates start{row_of(row, 0)[0], row_of(row, 1)[0], 0};
    const Coordinates step = Coordinates{row_of(row, 0)[1], row_of(row, 1)[1], 0} - start;
    const double nearest = -inner(start, step) / inner(step, step);
    const Coordinates foot = start + nearest * step;
    for (const double knot : knots) {
      const double half =
          std::sqrt((knot * outline.powers[0] - inner(foot, foot)) / inner(step, step));
      for (const double s : {nearest - half, nearest + half})
        if (s > 0 && s < 1) cuts_.push_back(s);
    }
    return;
  }
  Patch line{.dimension = 1, .n_axes = slice.n_axes};
  for (unsigned axis = 0; axis < slice.n_axes; ++axis) {
    line.position[axis] = Bernstein(Bernstein::Shape{slice.position[axis].shape()[0], 1, 1, 1});
    std::ranges::copy(row_of(row, axis), line.position[axis].coefficients().begin());
  }
  find_circle_crossings(source, std::move(line), cuts_);
}

void LineRule::find_cuts(const Patch& slice, std::size_t row) {
  const TabledSource& source = model_.source();
  cuts_.assign({0.0, 1.0});
  for (unsigned v = source.first_plain(); v < source.n_variables(); ++v) {
    const std::span<const double> own = row_of(row, source.axis_of(v));
    const Interval range = range_of(own);
    if (!meet(range, source.table(v).support())) return cuts_.clear();
    for (const double knot : source.table(v).knots_within(range)) {
      if (own.size() == 2) {
        cuts_.push_back((knot - own[0]) / (own[1] - own[0]));
        continue;
      }
      std::array<double, max_map_degree + 1> level{};
      std::ranges::transform(own, level.begin(), [knot](double value) { return value - knot; });
      find_sign_changes(std::span(level).first(own.size()), {0, 1}, cuts_);
    }
  }
  if (source.outline() != nullptr) find_radial_cuts(slice, row);
  find_sign_changes(row_of(row, weight_index), {0, 1}, cuts_);
  std::ranges::sort(cuts_);
}

LineRule::Segment LineRule::part_of_segment(const Segment& whole, Interval part) {
  if (part == Interval{0, 1}) return whole;
  const Segment segment{whole.stretch, whole.line, part_of(whole.range, part), rows_.size()};
  rows_.resize(rows_.size() + offsets_.back());
  std::copy_n(&rows_[whole.row], offsets_.back(), &rows_[segment.row]);
  for (unsigned i = 0; i < n_polynomials; ++i)
    restrict_row(&rows_[segment.row + offsets_[i]], offsets_[i + 1] - offsets_[i], 1, part);
  return segment;
}

/// False if it lies outside the support.
bool LineRule::locate(Segment& segment) const {
  const TabledSource& source = model_.source();
  Coordinates middle{middle_of(row_of(segment.row, 0)), middle_of(row_of(segment.row, 1)),
                     middle_of(row_of(segment.row, 2))};
  if (const Outline* outline = source.outline())
    middle = {(middle[0] * middle[0] + middle[1] * middle[1]) / (*outline)(middle[2]), middle[2]};
  for (unsigned v = 0; v < source.n_variables(); ++v) {
    const std::vector<double>& knots = source.table(v).knots();
    if (!source.table(v).support().contains(middle[v])) return false;
    segment.stretch[v] = static_cast<std::uint32_t>(
        std::upper_bound(knots.begin() + 1, knots.end() - 1, middle[v]) - knots.begin() - 1);
  }
  return true;
}

void LineRule::integrate_cut(const Patch& slice, std::span<const double> at,
                             std::span<double> sums) {
  lay_out(slice);
  std::ranges::fill(sums, 0);
  for (std::uint32_t line = 0; line < at.size(); ++line) {
    const Segment whole{.line = line, .range = {0, 1}, .row = rows_.size()};
    append_line(slice, at[line]);
    find_cuts(slice, whole.row);
    for (std::size_t i = 1; i < cuts_.size(); ++i)
      if (cuts_[i - 1] < cuts_[i])
        if (Segment segment = part_of_segment(whole, {cuts_[i - 1], cuts_[i]}); locate(segment))
          segments_.push_back(segment);
  }
  if (!std::ranges::is_sorted(segments_, {}, &Segment::stretch))
    std::ranges::sort(segments_, {}, [](const Segment& segment) {
      return std::pair(segment.stretch, segment.line);
    });
  n_halvings_ = 0;
  for (auto first = segments_.begin(); first != segments_.end();) {
    const auto end = std::find_if(first, segments_.end(), [&](const Segment& other) {
      return other.stretch != first->stretch;
    });
    add_segments(slice, {first, end}, sums);
    first = end;
  }
}

/// They all lie between the same knots.
void LineRule::add_segments(const Patch& slice, std::span<const Segment> segments,
                            std::span<double> sums) {
  const TabledSource& source = model_.source();
  double longest = 0;
  for (const Segment& segment : segments) longest = std::max(longest, segment.range.width());
  Growth growth{.weight = slice.weight_growth(0, longest),
                .map_degree = slice.position[0].degree(0),
                .test_degree = degree_};
  if (slice.squared_stretch.degree(0) == 0) growth.weight_degree = slice.weight.degree(0);
  Ranges box{};
  for (unsigned axis = 0; axis < slice.n_axes; ++axis) {
    box[axis] = {infinity, -infinity};
    TaylorBounds bounds(growth.map_degree);
    for (const Segment& segment : segments) {
      box[axis] = hull(box[axis], range_of(row_of(segment.row, axis)));
      raise_taylor_bounds(&rows_[segment.row + offsets_[axis]], 1, bounds);
    }
    growth.excursions[axis] = excursion(bounds);
  }
  Ranges variables = source.variables_on(box);
  for (unsigned v = 0; v < source.n_variables(); ++v) {
    const double* knots = &source.table(v).knots()[segments[0].stretch[v]];
    // Near a singular plane, knots lie closer than rounding can tell. `moved_by` counts that mass.
    if (v >= source.first_plain() &&
        knots[1] - knots[0] <
            0.5 * epsilon * largest_abs(slice.position[source.axis_of(v)].range()))
      return;
    variables[v] = {std::clamp(variables[v].lo, knots[0], knots[1]),
                    std::clamp(variables[v].hi, knots[0], knots[1])};
  }

  const LocalModel::Smoothness fit = model_.fit(box, variables);
  const std::optional<RuleChoice> rule = fit == LocalModel::Smoothness::smooth
                                             ? model_.choose({&growth, 1}, UnitRule::max_points)
                                             : std::nullopt;
  if (!rule && fit != LocalModel::Smoothness::negligible && n_halvings_ < max_halvings &&
      longest > least_segment) {
    for (const Segment& segment : segments)
      for (const Interval half : {Interval{0, 0.5}, Interval{0.5, 1}}) {
        ++n_halvings_;
        const Segment part = part_of_segment(segment, half);
        add_segments(slice, {&part, 1}, sums);
      }
    return;
  }
  const std::size_t width = degree_ + 1 + n_tail_sums;
  const double error = std::sqrt(slice.squared_stretch.range().hi) *
                       (rule                                   ? rule->error
                        : fit == LocalModel::Smoothness::rough ? infinity
                                                               : model_.amplitude());
  for (std::size_t first = 0; first < segments.size(); first += simd::pack) {
    const auto own = segments.subspan(first, std::min(simd::pack, segments.size() - first));
    if (rule) integrate_pack(slice, own, rule->counts[0]);
    for (std::size_t lane = 0; lane < own.size(); ++lane) {
      const double length = own[lane].range.width() * slice.part[0].width();
      double* out = &sums[own[lane].line * width];
      for (std::size_t i = 0; i + 1 < width && rule; ++i)
        out[i] += length * moments_[i * simd::pack + lane];
      out[width - 1] += length * error * largest_abs(range_of(row_of(own[lane].row, weight_index)));
    }
  }
}

}  // namespace primitiva::internal
