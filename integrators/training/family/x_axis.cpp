// Promises modes in x that give every member sampled to the tolerance. Random members that they
// miss join the samples, until none is found or the columns or the time run out.

#include "integrators/training/family/x_axis.h"

#include <algorithm>
#include <map>

#include "core/doubles.h"
#include "core/ordered_doubles.h"
#include "core/sums.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// With both at their limits, the samples take 280 MB and their SVD a few seconds.
constexpr std::size_t max_pieces = 600;
constexpr std::size_t max_columns = 800;
/// The pilots' pieces leave room for some to be split.
constexpr std::size_t max_first_pieces = 550;
constexpr std::size_t first_columns = 64;
/// A random member is compared at every few training points, and four are tried for each mode.
constexpr std::size_t misfit_stride = 6;
constexpr std::size_t trials_per_mode = 4;
/// It is missed if it is off by this many tolerances, and by more than round-off.
constexpr double misfit_factor = 4;
constexpr double misfit_round_off = 1e-12;
/// Pieces are resolved to this share of the tolerance, and the modes get the rest.
constexpr double piece_share = 0.25;
/// Ends of two members' pieces that are fewer doubles apart are the same end.
constexpr std::uint64_t same_end_doubles = 16;

double row_weight(Interval range) { return range.width() / n_training_points; }

/// The cap's mass by the power law through two points beside it, or 0 if that has none.
double cap_mass(const Integrand& f, const FamilyPiece& cap) {
  const double singular = cap.singular_at_lo ? cap.range.lo : cap.range.hi;
  const double edge = cap.singular_at_lo ? cap.range.hi : cap.range.lo;
  const bool is_tail = std::isinf(singular);
  const double length = is_tail ? edge : edge - singular;
  Sampler source(f);
  const double near = source.sample_closely(edge);
  const double exponent =
      std::log2(2 * source.sample_closely(edge + length) / near) * (is_tail ? -1 : 1);
  const double mass = near * std::abs(length) / exponent;
  constexpr double min_exponent = 1e-3;
  return exponent > min_exponent && std::isfinite(mass) ? mass : 0;
}

}  // namespace

XAxis::XAxis(Members& members, const std::vector<Pilot>& pilots, double tolerance)
    : members_(members) {
  lay_out(pilots);
  std::vector<Point> points;
  points.reserve(pilots.size());
  for (const Pilot& member : pilots) points.push_back(member.point);
  while (points.size() < first_columns) points.push_back(members.draw());
  // Members that the modes do not give join those that the modes are made from.
  std::size_t n_known = 0;
  while (points.size() > n_known) {
    members.report("learning the modes in x", static_cast<double>(points.size()) / max_columns);
    n_known = points.size();
    sample_all(points, tolerance);
    n_modes_ = reduce_to_modes(pieces_, tolerance);
    skeleton_ = find_skeleton(pieces_, n_modes_);
    const std::size_t room = std::min(n_known, max_columns - std::min(n_known, max_columns));
    if (room > 0 && !members.out_of_time())
      std::ranges::copy(find_misfits(tolerance, room), std::back_inserter(points));
  }
}

double XAxis::misfit(const Point& point) const {
  const Integrand f = members_.at(point);
  const std::vector<double> amounts = coefficients(point);
  double residual = 0;
  double size = 0;
  for (const SampledPiece& piece : pieces_) {
    const std::vector<double> values = sample(f, piece.range);
    for (std::size_t i = 0; i < values.size(); i += misfit_stride) {
      residual +=
          std::abs(values[i] - dot(amounts, std::span(piece.values.values).subspan(i * n_modes_)));
      size += std::abs(values[i]);
    }
  }
  return size > 0 ? residual / size : 0;
}

std::vector<Point> XAxis::find_misfits(double tolerance, std::size_t most) const {
  std::vector<std::pair<double, Point>> found;
  const std::size_t n_trials = first_columns + trials_per_mode * n_modes_;
  for (std::size_t i = 0; i < n_trials && !members_.out_of_time(); ++i) {
    const Point point = members_.draw();
    if (const double error = misfit(point);
        error > std::max(misfit_factor * tolerance, misfit_round_off))
      found.emplace_back(error, point);
  }
  std::ranges::sort(found, std::greater());
  std::vector<Point> points;
  for (std::size_t i = 0; i < found.size() && points.size() < most; ++i)
    points.push_back(found[i].second);
  return points;
}

void XAxis::lay_out(const std::vector<Pilot>& pilots) {
  std::vector<double> ends;
  struct Singular {
    double exponent = infinity;  ///< The least of the members'.
    std::size_t n_members = 0;
  };
  std::map<std::pair<double, bool>, Singular> singular;  // By point and side.
  for (const Pilot& member : pilots) {
    for (const FittedPiece& piece : member.partition.tiling.pieces) ends.push_back(piece.range.hi);
    for (const Cap& cap : member.partition.tiling.caps) {
      ends.push_back(cap.range.hi);
      Singular& found =
          singular[{cap.singular_at_lo ? cap.range.lo : cap.range.hi, cap.singular_at_lo}];
      found = {std::min(found.exponent, cap.exponent), found.n_members + 1};
    }
  }
  std::ranges::sort(ends);
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());

  // Too many ends are thinned out, and then only singular points that stay put keep their caps.
  const std::size_t stride = 1 + ends.size() / max_first_pieces;
  std::erase_if(singular, [&](const auto& entry) {
    const double point = entry.first.first;
    return stride > 1 && entry.second.n_members == 1 && point != members_.domain().lo &&
           point != members_.domain().hi;
  });
  double start = members_.domain().lo;
  for (std::size_t i = 0; i < ends.size(); ++i) {
    const Interval range{start, ends[i]};
    const bool at_lo = singular.contains({range.lo, true});
    const auto cap = singular.find({at_lo ? range.lo : range.hi, at_lo});
    const bool is_needed = i + 1 == ends.size() || cap != singular.end() ||
                           singular.contains({range.hi, true}) ||
                           singular.contains({ends[i + 1], false});
    if (!is_needed && (i % stride != 0 || doubles_between(range) < same_end_doubles)) continue;
    if (cap != singular.end()) caps_.push_back({range, {}, cap->second.exponent, at_lo});
    pieces_.push_back({range, {}});
    start = range.hi;
  }
}

const FamilyPiece* XAxis::cap_on(Interval range) const {
  const auto found = std::ranges::find(caps_, range, &FamilyPiece::range);
  return found != caps_.end() ? &*found : nullptr;
}

std::vector<double> XAxis::sample(const Integrand& f, Interval range) const {
  if (const FamilyPiece* cap = cap_on(range)) return {cap_mass(f, *cap)};
  TrainingValues x;
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = training_point(range, i);
  std::vector<double> values(x.size());
  members_.sample(f, x, values);
  for (double& value : values) value *= row_weight(range);
  return values;
}

double XAxis::magnitude(const Point& point) const {
  const Integrand f = members_.at(point);
  double sum = 0;
  for (const SampledPiece& piece : pieces_)
    for (const double value : sample(f, piece.range)) sum += std::abs(value);
  return sum;
}

void XAxis::sample_all(const std::vector<Point>& points, double tolerance) {
  std::vector<Integrand> functions;
  std::vector<double> sizes;
  for (const Point& point : points) {
    functions.push_back(members_.at(point));
    sizes.push_back(magnitude(point));
  }
  const auto sample_columns = [&](Interval range) {
    Matrix values(cap_on(range) != nullptr ? 1 : n_training_points, points.size());
    for (std::size_t column = 0; column < points.size(); ++column) {
      const std::vector<double> rows = sample(functions[column], range);
      // A peak that the first samples missed may be far larger than what they saw.
      constexpr double limit = 1e3;
      for (std::size_t i = 0; i < rows.size() && sizes[column] > 0; ++i)
        values(i, column) = std::clamp(rows[i] / sizes[column], -limit, limit);
    }
    return values;
  };
  for (SampledPiece& piece : pieces_) piece.values = sample_columns(piece.range);
  refine_pieces(pieces_, sample_columns, UnitFit::slopes(), piece_share * tolerance, max_pieces,
                members_);
}

std::vector<double> XAxis::coefficients(const Point& point) const {
  const Integrand f = members_.at(point);
  std::vector<double> x;
  for (const auto& [piece, index] : skeleton_.rows) {
    const Interval range = pieces_[piece].range;
    const FamilyPiece* cap = pieces_[piece].is_cap() ? cap_on(range) : nullptr;
    x.push_back(cap == nullptr        ? training_point(range, index)
                : cap->singular_at_lo ? range.hi
                                      : range.lo);
  }
  std::vector<double> values(n_modes_);
  members_.sample(f, x, values);
  for (std::size_t i = 0; i < n_modes_; ++i) {
    const SampledPiece& piece = pieces_[skeleton_.rows[i].piece];
    values[i] =
        piece.is_cap() ? sample(f, piece.range).front() : values[i] * row_weight(piece.range);
  }
  std::vector<double> result(n_modes_);
  simd::combine_rows(skeleton_.to_modes.values.data(), values, result);
  return result;
}

std::vector<FamilyPiece> XAxis::train() const {
  std::vector<FamilyPiece> trained;
  for (const SampledPiece& sampled : pieces_) {
    const FamilyPiece* cap = cap_on(sampled.range);
    FamilyPiece& piece =
        trained.emplace_back(cap != nullptr ? *cap : FamilyPiece{sampled.range, {}});
    piece.weights = cap != nullptr ? sampled.values.values
                                   : train_columns(sampled.values, n_modes_, UnitFit::slopes());
    if (cap == nullptr)
      for (double& weight : piece.weights) weight /= row_weight(sampled.range);
  }
  return trained;
}

}  // namespace primitiva::internal
