#include <fmt/format.h>

#include "integrators/core/box_structure.h"
#include "integrators/core/intervals.h"
#include "integrators/core/legendre.h"
#include "integrators/core/sums.h"
#include "integrators/loads/box/cell_rule.h"

namespace primitiva {
namespace {

using internal::Cells;

constexpr unsigned max_points = 100;
/// The source is called on about this many points at once.
constexpr std::size_t points_per_pass = 2048;

/// The tensor rule on runs of aligned cells. Arrays have the cell fastest, so that every loop is
/// long.
class AlignedRule {
public:
  AlignedRule(const Cells& cells, const Placement& placement, unsigned n)
      : cells_(cells),
        placement_(placement),
        rule_(internal::gauss_rule(n)),
        n_(n),
        n_points_(std::size_t{n} * n * (cells.dimension > 2 ? n : 1)) {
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
    source({points_[0], points_[1], points_[2]}, values_);
    if (!simd::all_finite(values_)) {
      const auto at = static_cast<std::size_t>(
          std::ranges::find_if_not(values_, [](double value) { return std::isfinite(value); }) -
          values_.begin());
      throw Error(
          fmt::format("f is not finite at {}",
                      internal::describe_point({points_[0][at], points_[1][at], points_[2][at]},
                                               cells_.dimension)));
    }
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

  const Cells& cells_;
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

}  // namespace

GaussBoxIntegrator::GaussBoxIntegrator(BoxIntegrand source, unsigned points)
    : source_(std::move(source)), points_(points) {
  if (points > max_points)
    throw Error(fmt::format("a Gauss rule on a box has up to {} points along an axis", max_points));
}

LoadReport GaussBoxIntegrator::integrate(const CellSet& cells, const Placement& placement,
                                         std::span<double> loads) const {
  const Cells& own = Cells::of(cells);
  own.check(source_.dimension(), placement, loads);
  const unsigned n = points_ > 0 ? points_ : own.degree + 1;
  AlignedRule aligned(own, placement, n);
  const std::size_t run = 1 + points_per_pass / aligned.n_points();
  for (std::size_t first = 0; first < own.aligned.size(); first += run)
    aligned.add(source_, first, std::min(run, own.aligned.size() - first), loads);

  const BoxIntegrand::Batch batch = std::cref(source_);
  internal::CellRule rule(own, placement, batch);
  for (std::size_t c = 0; c < own.mapped.size(); ++c) {
    auto sums = rule.integrate(own.mapped[c].map, {{{-1, 1}, {-1, 1}, {-1, 1}}}, n);
    own.add_moments(c, sums.moments, loads);
  }
  return {Status::inaccurate,
          "the Gauss rule has no error estimate, and misses what is narrower than a cell",
          internal::not_a_number,
          0,
          cells.size(),
          cells.size() * aligned.n_points()};
}

}  // namespace primitiva
