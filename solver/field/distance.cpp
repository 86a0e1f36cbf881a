#include "solver/field/piecewise_polynomial.h"

#include <numbers>

#include "core/intervals.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// From this many cells of a inside one cell of b, it pays to compare them in vectors.
constexpr std::size_t shortest_run = 2 * simd::max_lanes;
/// These stay in the first-level cache from one point to the next.
constexpr std::size_t cells_per_pass = 256;
/// Points in a cell for each degree. On a fine mesh, the error is nearly the same polynomial in
/// every cell, and fewer do.
constexpr std::size_t coarse_points = 6;
constexpr std::size_t fine_points = 2;
constexpr std::size_t fine_cells = 10'000;

/// Values of s.
std::vector<double> sample_points(const PiecewisePolynomial& u) {
  std::vector<double> points(std::size_t{u.degree()} *
                             (u.n_cells() < fine_cells ? coarse_points : fine_points));
  for (std::size_t j = 0; j < points.size(); ++j)
    points[j] =
        -std::cos(std::numbers::pi * static_cast<double>(j) / static_cast<double>(points.size()));
  return points;
}

class Comparison {
public:
  Comparison(const PiecewisePolynomial& a, const PiecewisePolynomial& b)
      : a_(a), b_(b), points_(sample_points(a)) {
    for (const double s : points_) shapes_.push_back(a.shapes(s));
  }

  double largest() {
    double largest = std::abs(a_.at_node(a_.n_cells()) - b_.at_node(b_.n_cells()));
    const auto nodes = a_.mesh().nodes();
    for (std::size_t i = 0; i < a_.n_cells();) {
      const double end = b_.cell(find_other(nodes[i])).hi;
      if (i + shortest_run > a_.n_cells() || nodes[i + shortest_run] > end) {
        largest = max_or_nan(largest, in_cell(i++));
        continue;
      }
      const std::size_t last = end < nodes.back() ? a_.cell_at(end, i) : a_.n_cells();
      largest = max_or_nan(largest, in_run(i, last));
      i = last;
    }
    return largest;
  }

private:
  /// b's cell at x, which never goes back.
  std::size_t find_other(double x) {
    if (x > b_.cell(other_).hi) other_ = b_.cell_at(x, other_);
    return other_;
  }

  double in_cell(std::size_t i) {
    const Interval cell = a_.cell(i);
    double largest = 0;
    for (const double s : points_) {
      const double x = from_local(cell, s);
      const std::size_t other = find_other(x);
      const double difference =
          a_.value(i, to_local(cell, x)) - b_.value(other, to_local(b_.cell(other), x));
      largest = max_or_nan(largest, std::abs(difference));
    }
    return largest;
  }

  /// Cells [first, last) all lie in b's current cell.
  double in_run(std::size_t first, std::size_t last) const {
    const std::vector<double> powers = b_.powers(other_);
    double largest = 0;
    for (std::size_t start = first; start < last; start += cells_per_pass) {
      const std::size_t i = std::min(start, last - shortest_run);
      const std::size_t count = std::min(cells_per_pass, last - i);
      for (std::size_t j = 0; j < points_.size(); ++j)
        largest = max_or_nan(
            largest, simd::largest_gap(
                         {a_.mesh().nodes().subspan(i, count + 1), &a_.terms().column(0)[i],
                          a_.n_cells(), points_[j], std::span(shapes_[j]).first(a_.degree() + 1)},
                         powers, b_.cell(other_)));
    }
    return largest;
  }

  const PiecewisePolynomial& a_;
  const PiecewisePolynomial& b_;
  std::vector<double> points_;
  std::vector<LegendreArray> shapes_;
  std::size_t other_ = 0;
};

}  // namespace

double distance(const PiecewisePolynomial& a, const PiecewisePolynomial& b) {
  return Comparison(a, b).largest();
}

}  // namespace primitiva::internal
