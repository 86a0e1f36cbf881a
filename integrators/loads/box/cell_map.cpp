#include "integrators/loads/box/cell_map.h"

#include <fmt/format.h>

#include "integrators/core/intervals.h"
#include "integrators/core/polynomial.h"

namespace primitiva::internal {
namespace {

/// Between its samples, a curved map may bulge by this share of their extent.
constexpr double bulge_share = 0.1;

Coordinates sum_of(const CellMap::Line::Curve& curve, unsigned degree, double s) {
  Coordinates sum = curve[degree];
  for (unsigned k = degree; k-- > 0;)
    for (unsigned axis = 0; axis < 3; ++axis) sum[axis] = sum[axis] * s + curve[k][axis];
  return sum;
}

/// Row k gives the coefficient of s^k from the values at the nodes.
const std::vector<double>& to_powers(unsigned degree) {
  static const auto matrices = [] {
    std::array<std::vector<double>, max_map_degree + 1> all;
    for (unsigned own = 1; own <= max_map_degree; ++own) {
      const std::vector<double> rows = lagrange_coefficients(CellMap::nodes(own), true);
      for (unsigned k = 0; k <= own; ++k)
        for (unsigned i = 0; i <= own; ++i) all[own].push_back(rows[i * (own + 1) + k]);
    }
    return all;
  }();
  return matrices[degree];
}

}  // namespace

std::vector<double> lagrange_coefficients(std::span<const double> nodes, bool in_powers) {
  const std::size_t n = nodes.size();
  std::vector<double> rows;
  for (std::size_t i = 0; i < n; ++i) {
    std::vector<long double> product(n + 1);
    product[0] = 1;
    for (std::size_t j = 0; j < n; ++j) {
      if (j == i) continue;
      std::vector<long double> next(n + 1);
      for (std::size_t k = 0; k < n; ++k) {
        // s P_k = ((k + 1) P_{k+1} + k P_{k−1}) / (2k + 1).
        const long double up =
            in_powers ? 1 : static_cast<long double>(k + 1) / static_cast<long double>(2 * k + 1);
        const long double term = product[k] / (static_cast<long double>(nodes[i]) - nodes[j]);
        next[k + 1] += up * term;
        next[k] -= nodes[j] * term;
        if (k > 0) next[k - 1] += (1 - up) * term;
      }
      product = next;
    }
    for (std::size_t k = 0; k < n; ++k) rows.push_back(static_cast<double>(product[k]));
  }
  return rows;
}

void transform_axes(std::span<double> values, unsigned dimension, std::span<const double> matrix) {
  const auto n = static_cast<std::size_t>(std::lround(std::sqrt(matrix.size())));
  const std::size_t n_lines = values.size() / n;
  thread_local std::vector<double> turned;
  turned.resize(values.size());
  // Each pass makes the next axis the fastest.
  for (unsigned axis = 0; axis < dimension; ++axis) {
    for (std::size_t line = 0; line < n_lines; ++line)
      for (std::size_t i = 0; i < n; ++i) {
        double sum = 0;
        for (std::size_t k = 0; k < n; ++k) sum += matrix[i * n + k] * values[line * n + k];
        turned[i * n_lines + line] = sum;
      }
    std::ranges::copy(turned, values.begin());
  }
}

std::vector<double> CellMap::nodes(unsigned degree) {
  std::vector<double> points;
  for (unsigned i = 0; i <= degree; ++i)
    points.push_back(std::sin(std::numbers::pi * (static_cast<double>(i) / degree - 0.5)));
  return points;
}

CellMap::CellMap(unsigned dimension, std::span<const Coordinates> net)
    : dimension_(dimension), powers_(net.size()) {
  degree_ = static_cast<unsigned>(
                std::lround(std::pow(static_cast<double>(net.size()), 1.0 / dimension))) -
            1;
  if (degree_ < 1 || degree_ > max_map_degree)
    throw Error(fmt::format("a cell's map has a degree from 1 to {}", max_map_degree));
  std::vector<double> values(net.size());
  for (unsigned axis = 0; axis < dimension; ++axis) {
    // Differences keep the digits of a small cell far from 0.
    for (std::size_t i = 0; i < net.size(); ++i) values[i] = net[i][axis] - net[0][axis];
    transform_axes(values, dimension, to_powers(degree_));
    for (std::size_t i = 0; i < net.size(); ++i) powers_[i][axis] = values[i];
    powers_[0][axis] += net[0][axis];
  }
}

CellMap::Line CellMap::line(unsigned direction, const Coordinates& s) const {
  const std::size_t n = degree_ + 1;
  const std::array<std::size_t, 3> strides{1, n, n * n};
  const unsigned first = (direction + 1) % dimension_;
  const unsigned second = dimension_ == 2 ? 2 : (direction + 2) % 3;
  Line line;
  line.degree = degree_;
  line.is_flat = dimension_ == 2;
  for (std::size_t k = 0; k < n; ++k) {
    Coordinates value{};
    Coordinates by_first{};
    Coordinates by_second{};
    // Horner's rule in two variables, with its derivatives.
    for (std::size_t j = line.is_flat ? 1 : n; j-- > 0;) {
      Coordinates inner{};
      Coordinates slope{};
      for (std::size_t i = n; i-- > 0;)
        for (unsigned axis = 0; axis < 3; ++axis) {
          slope[axis] = slope[axis] * s[first] + inner[axis];
          inner[axis] =
              inner[axis] * s[first] +
              powers_[k * strides[direction] + i * strides[first] + j * strides[second]][axis];
        }
      for (unsigned axis = 0; axis < 3; ++axis) {
        by_second[axis] = by_second[axis] * s[second] + value[axis];
        by_first[axis] = by_first[axis] * s[second] + slope[axis];
        value[axis] = value[axis] * s[second] + inner[axis];
      }
    }
    line.position[k] = value;
    line.across[0][k] = by_first;
    line.across[1][k] = by_second;
  }
  return line;
}

double CellMap::Line::coordinate(unsigned axis, double s) const {
  return sum_of(position, degree, s)[axis];
}

std::pair<Coordinates, std::array<Coordinates, 3>> CellMap::Line::frame_at(double s) const {
  Coordinates point = position[degree];
  Coordinates t{};
  for (unsigned k = degree; k-- > 0;)
    for (unsigned axis = 0; axis < 3; ++axis) {
      t[axis] = t[axis] * s + point[axis];
      point[axis] = point[axis] * s + position[k][axis];
    }
  return {point,
          {t, sum_of(across[0], degree, s),
           is_flat ? Coordinates{0, 0, 1} : sum_of(across[1], degree, s)}};
}

std::pair<Coordinates, double> CellMap::Line::at(double s) const {
  const auto [point, frame] = frame_at(s);
  return {point, std::abs(determinant(frame))};
}

double determinant(const std::array<Coordinates, 3>& matrix) {
  const auto& [t, a, b] = matrix;
  return t[0] * (a[1] * b[2] - a[2] * b[1]) + t[1] * (a[2] * b[0] - a[0] * b[2]) +
         t[2] * (a[0] * b[1] - a[1] * b[0]);
}

Ranges CellMap::bounds(const Ranges& part) const {
  // A multilinear map has its extremes at the corners.
  const unsigned count = degree_ == 1 ? 2 : degree_ + 3;
  const auto step = [&](unsigned k, unsigned i) {
    return from_local(part[k], 2.0 * i / (count - 1) - 1);
  };
  Ranges box;
  box.fill({infinity, -infinity});
  for (unsigned k = 0; k < (dimension_ == 2 ? 1 : count); ++k)
    for (unsigned j = 0; j < count; ++j) {
      const Line own = line(0, {0, step(1, j), step(2, k)});
      for (unsigned i = 0; i < count; ++i) {
        const Coordinates point = sum_of(own.position, degree_, step(0, i));
        for (unsigned axis = 0; axis < 3; ++axis)
          box[axis] = {std::min(box[axis].lo, point[axis]), std::max(box[axis].hi, point[axis])};
      }
    }
  if (degree_ > 1)
    for (Interval& range : box)
      range = {range.lo - bulge_share * range.width(), range.hi + bulge_share * range.width()};
  return box;
}

std::array<Coordinates, 3> CellMap::travel(const Ranges& part) const {
  std::array<Coordinates, 3> distances{};
  for (unsigned k = 0; k < dimension_; ++k) {
    const Line own = line(k, {centre(part[0]), centre(part[1]), centre(part[2])});
    for (unsigned axis = 0; axis < dimension_; ++axis) {
      const double middle = own.coordinate(axis, centre(part[k]));
      distances[k][axis] = std::abs(own.coordinate(axis, part[k].hi) - middle) +
                           std::abs(middle - own.coordinate(axis, part[k].lo));
    }
  }
  return distances;
}

}  // namespace primitiva::internal
