#include <fmt/format.h>

#include "core/intervals.h"
#include "core/legendre.h"
#include "core/sums.h"
#include "integrators/integrand/box_structure.h"
#include "integrators/loads/rules/pack_rule.h"
#include "integrators/loads/rules/unit_rule.h"
#include "integrators/simd/kernels.h"

namespace primitiva {
namespace {

using internal::CellData;

constexpr unsigned max_points = internal::UnitRule::max_points;
/// The source is called on about this many points at once.
constexpr std::size_t points_per_pass = 2048;

void sample(const BoxIntegrand& source, const BoxIntegrand::Points& points,
            std::span<double> values) {
  source(points, values);
  if (simd::all_finite(values)) return;
  const auto at = static_cast<std::size_t>(
      std::ranges::find_if_not(values, [](double value) { return std::isfinite(value); }) -
      values.begin());
  throw Error(fmt::format(
      "f is not finite at {}",
      internal::describe_point({points[0][at], points[1][at], points[2][at]}, source.dimension())));
}

/// The tensor rule on runs of aligned cells. Arrays have the cell fastest, so that every loop is
/// long.
class AlignedRule {
public:
  AlignedRule(const CellData& cells, const Placement& placement, unsigned n)
      : cells_(cells),
        placement_(placement),
        rule_(internal::gauss_rule(n)),
        n_(n),
        n_points_(std::size_t{n} * (cells.dimension > 1 ? n : 1) * (cells.dimension > 2 ? n : 1)) {
    for (std::size_t i = 0; i <= cells.degree; ++i)
      for (unsigned q = 0; q < n; ++q)
        tests_.push_back(
            0.5 * rule_.weights[q] *
            internal::dot(std::span(cells.basis).subspan(i * (cells.degree + 1), cells.degree + 1),
                          internal::legendre_values(cells.degree, rule_.points[q])));
  }

  std::size_t n_points() const { return n_points_; }

  void add(const BoxIntegrand& source, std::size_t first, std::size_t count,
           std::span<double> loads) {
    place_points(first, count);
    values_.resize(n_points_ * count);
    sample(source, {points_[0], points_[1], points_[2]}, values_);
    for (unsigned axis = 0; axis < cells_.dimension; ++axis) sum_along_an_axis(count);
    for (std::size_t c = 0; c < count; ++c)
      for (std::size_t t = 0; t < cells_.n_tests; ++t)
        loads[cells_.aligned_slots[(first + c) * cells_.n_tests + t]] +=
            volumes_[c] * values_[t * count + c];
  }

private:
  void place_points(std::size_t first, std::size_t count) {
    volumes_.assign(count, placement_.factor);
    middles_.resize(3 * count);
    halves_.resize(3 * count);
    for (std::size_t c = 0; c < count; ++c) {
      const internal::Ranges box = cells_.box_of(cells_.aligned[first + c]);
      for (unsigned axis = 0; axis < cells_.dimension; ++axis) {
        volumes_[c] *= box[axis].width();
        middles_[axis * count + c] = internal::centre(box[axis]) - placement_.shift[axis];
        halves_[axis * count + c] = 0.5 * box[axis].width();
      }
    }
    points_[2].resize(n_points_ * count);
    for (std::size_t axis = 0, stride = 1; axis < cells_.dimension; ++axis, stride *= n_) {
      points_[axis].resize(n_points_ * count);
      const double shrink = 1 / placement_.stretch[axis];
      for (std::size_t p = 0; p < n_points_; ++p) {
        const double s = rule_.points[p / stride % n_];
        for (std::size_t c = 0; c < count; ++c)
          points_[axis][p * count + c] =
              shrink * (middles_[axis * count + c] + s * halves_[axis * count + c]);
      }
    }
  }

  /// Turns the fastest index of points into the slowest of test functions.
  void sum_along_an_axis(std::size_t count) {
    const std::size_t line_size = n_ * count;
    if (line_size == 0) return;
    const std::size_t n_lines = values_.size() / line_size;
    sums_.assign((cells_.degree + 1) * n_lines * count, 0);
    for (std::size_t i = 0; i <= cells_.degree; ++i)
      for (std::size_t line = 0; line < n_lines; ++line)
        for (std::size_t q = 0; q < n_; ++q) {
          const double factor = tests_[i * n_ + q];
          const double* in = &values_[(line * n_ + q) * count];
          double* out = &sums_[(i * n_lines + line) * count];
          for (std::size_t c = 0; c < count; ++c) out[c] += factor * in[c];
        }
    values_.swap(sums_);
  }

  const CellData& cells_;
  const Placement& placement_;
  const internal::GaussRule& rule_;
  std::size_t n_;
  std::size_t n_points_;
  std::vector<double> tests_;  ///< Weight times value, by test function and then by point.
  std::vector<double> volumes_;
  std::vector<double> middles_;
  std::vector<double> halves_;
  std::array<std::vector<double>, 3> points_;
  std::vector<double> values_;
  std::vector<double> sums_;
};

/// For a curved cell or a face.
void add_by_points(const BoxIntegrand& source, const CellSet& set, std::size_t cell,
                   const internal::SourceFrame& frame, double factor, unsigned n,
                   std::span<double> loads) {
  const CellData& cells = CellData::of(set);
  const internal::UnitRule& rule = internal::unit_rule(n);
  std::vector<std::pair<Coordinates, double>> masses{{{}, factor}};
  for (unsigned k = 0; k < cells.dimension; ++k)
    for (const auto& [unit, mass] : std::exchange(masses, {}))
      for (unsigned q = 0; q < n; ++q)
        masses.emplace_back(unit, mass * rule.weights[q]).first[k] = rule.points[q];
  std::array<std::vector<double>, 3> points;
  for (auto& [unit, mass] : masses) {
    const CellSet::Location location = set.locate(cell, unit);
    const double cosine =
        frame.is_beam() ? internal::inner(location.normal, frame.towards_beam()) : 1;
    mass *= location.volume * (cells.is_boundary ? std::max(cosine, 0.0) : std::abs(cosine));
    const Coordinates own = frame.of_point(location.point);
    for (unsigned axis = 0; axis < 3; ++axis) points[axis].push_back(own[axis]);
  }
  std::vector<double> values(masses.size());
  sample(source, {points[0], points[1], points[2]}, values);
  std::vector<double> moments(cells.n_products);
  for (std::size_t q = 0; q < masses.size(); ++q)
    cells.add_mass(masses[q].first, masses[q].second * values[q], moments);
  cells.add_moments(cell, moments, loads);
}

void add_tree(const BoxIntegrand& source, const CellSet& set, const internal::CellTree& tree,
              const internal::SourceFrame& frame, double factor, unsigned n,
              std::span<double> loads) {
  internal::PackRule packs(
      CellData::of(set), tree,
      [&](const std::array<double*, 3>& points, std::size_t n_packs, double* values) {
        const std::size_t count = n_packs * simd::pack;
        sample(source, {{{points[0], count}, {points[1], count}, {points[2], count}}},
               {values, count});
      });
  packs.prepare({n, n, n}, frame.matrix(), frame.placement().shift);
  for (std::size_t index = 0; index < tree.nodes().size();) {
    const internal::CellTree::Node& node = tree.nodes()[index];
    index += node.is_plain ? 2 * node.n_packs - 1 : 1;
    if (node.is_plain)
      packs.add(node, factor, loads);
    else if (node.n_packs == 1)
      for (const std::uint32_t cell : tree.cells_of(node.first_pack))
        add_by_points(source, set, cell, frame, factor, n, loads);
  }
}

}  // namespace

GaussBoxIntegrator::GaussBoxIntegrator(BoxIntegrand source, unsigned points)
    : source_(std::move(source)), points_(points) {
  if (points > max_points)
    throw Error(fmt::format("a Gauss rule on a box has up to {} points along an axis", max_points));
}

LoadReport GaussBoxIntegrator::integrate(const CellSet& cells, const Placement& placement,
                                         std::span<double> loads) const {
  const CellData& own = CellData::of(cells);
  const internal::SourceFrame frame(own, source_.dimension(), placement);
  own.check_length(loads);
  const unsigned n = points_ > 0 ? points_ : own.degree + 1;
  LoadReport report{.status = Status::inaccurate,
                    .message = internal::gauss_has_no_estimate,
                    .error_estimate = internal::not_a_number,
                    .quadrature_cells = cells.size(),
                    .source_total = internal::not_a_number};
  const internal::UnitRule& in_time = internal::unit_rule(frame.travels() ? n : 1);
  for (std::size_t q = 0; q < in_time.points.size(); ++q) {
    const internal::SourceFrame still = frame.at(in_time.points[q]);
    Placement now = still.placement();
    now.factor *= in_time.weights[q];
    AlignedRule aligned(own, now, n);
    const std::size_t run = 1 + points_per_pass / aligned.n_points();
    for (std::size_t first = 0; first < own.aligned.size() && !frame.is_turned(); first += run)
      aligned.add(source_, first, std::min(run, own.aligned.size() - first), loads);
    if (frame.is_turned()) add_tree(source_, cells, own.tree(true), still, now.factor, n, loads);
    add_tree(source_, cells, own.tree(false), still, now.factor, n, loads);
    report.quadrature_points += cells.size() * aligned.n_points();
  }
  return report;
}

}  // namespace primitiva
