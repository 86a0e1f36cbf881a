#include "integrators/loads/cells/cell_map.h"

#include <fmt/format.h>

#include <bit>

#include "core/doubles.h"
#include "integrators/loads/cells/lagrange.h"

namespace primitiva::internal {
namespace {

/// Each coefficient is the mean of the triple products of edges, one along each direction.
Bernstein trilinear_jacobian(std::span<const Coordinates> corners) {
  constexpr std::array shares{1.0, 0.5, 1.0};
  Bernstein jacobian(Bernstein::Shape{3, 3, 3, 1});
  const std::span<double> sums = jacobian.coefficients();
  const auto offset = [](unsigned m) { return (m & 1U) + 3 * (m / 2 & 1U) + 9 * (m / 4); };
  const auto edge = [&](unsigned m, unsigned bit) { return corners[m | bit] - corners[m]; };
  for (const unsigned a : {0U, 2U, 4U, 6U})
    for (const unsigned b : {0U, 1U, 4U, 5U}) {
      const Coordinates normal = cross(edge(a, 1), edge(b, 2));
      for (const unsigned c : {0U, 1U, 2U, 3U})
        sums[offset(a) + offset(b) + offset(c)] += inner(normal, edge(c, 4));
    }
  for (std::size_t i = 0; i < sums.size(); ++i)
    sums[i] *= shares[i % 3] * shares[i / 3 % 3] * shares[i / 9];
  return jacobian;
}

}  // namespace

CellMap::CellMap(unsigned dimension, std::span<const Coordinates> vertices)
    : dimension_(dimension) {
  const bool is_cube = vertices.size() == 1U << dimension;
  for (unsigned m = 0; m < 1U << dimension; ++m)
    corners_[m] = vertices[is_cube ? m : static_cast<unsigned>(std::bit_width(m))];
}

CellMap::Frame CellMap::frame_at(const Coordinates& unit) const {
  std::array<std::array<double, max_map_degree + 1>, 3> values;
  std::array<std::array<double, max_map_degree + 1>, 3> slopes;
  const Bernstein::Shape counts = shape();
  for (unsigned k = 0; k < 3; ++k) {
    const unsigned degree = counts[k] - 1;
    if (degree > 0) bernstein_values(degree - 1, unit[k], values[k].data());
    for (unsigned i = 0; i <= degree; ++i)
      slopes[k][i] = degree * ((i > 0 ? values[k][i - 1] : 0) - (i < degree ? values[k][i] : 0));
    bernstein_values(degree, unit[k], values[k].data());
  }
  const std::span<const Coordinates> own = points();
  Frame frame;
  const Coordinates* point = own.data();
  for (unsigned k = 0; k < counts[2]; ++k)
    for (unsigned j = 0; j < counts[1]; ++j) {
      Coordinates value{};
      Coordinates slope{};
      for (unsigned i = 0; i < counts[0]; ++i) {
        // Differences keep the digits of a small cell far from 0.
        const Coordinates offset = *point++ - own[0];
        value = value + values[0][i] * offset;
        slope = slope + slopes[0][i] * offset;
      }
      frame.point = frame.point + values[1][j] * values[2][k] * value;
      frame.tangents[0] = frame.tangents[0] + values[1][j] * values[2][k] * slope;
      frame.tangents[1] = frame.tangents[1] + slopes[1][j] * values[2][k] * value;
      frame.tangents[2] = frame.tangents[2] + values[1][j] * slopes[2][k] * value;
    }
  frame.point = frame.point + (origin_ + own[0]);
  return frame;
}

Ranges CellMap::bounds() const {
  Ranges box = empty_box;
  for (const Coordinates& point : points()) widen(box, origin_ + point);
  return box;
}

Bernstein CellMap::coordinate(unsigned axis) const {
  Bernstein result(shape());
  std::ranges::transform(points(), result.coefficients().begin(),
                         [&](const Coordinates& point) { return point[axis]; });
  return result;
}

std::array<Bernstein, 3> CellMap::tangent(unsigned direction) const {
  return {coordinate(0).derivative(direction), coordinate(1).derivative(direction),
          coordinate(2).derivative(direction)};
}

std::array<Bernstein, 3> CellMap::normal() const {
  const std::array<Bernstein, 3> a = tangent(0);
  const std::array<Bernstein, 3> b = tangent(1);
  std::array<Bernstein, 3> result;
  for (unsigned axis = 0; axis < 3; ++axis)
    result[axis] =
        (a[(axis + 1) % 3] * b[(axis + 2) % 3]).add(-1, a[(axis + 2) % 3] * b[(axis + 1) % 3]);
  return result;
}

Bernstein CellMap::jacobian(bool is_simplex) const {
  if (dimension_ == 1) return coordinate(0).derivative(0);
  const std::span<const Coordinates> own = points();
  if (degree_ == 1 && is_simplex)
    return collapse_factor(dimension_) *=
           inner(cross(own[1] - own[0], own[2] - own[0]),
                 dimension_ > 2 ? own[4] - own[0] : Coordinates{0, 0, 1});
  if (degree_ == 1 && dimension_ == 3) return trilinear_jacobian(own);
  if (degree_ == 1) {
    Bernstein result(shape());
    for (unsigned m = 0; m < 4; ++m)
      result.coefficients()[m] = cross(own[m | 1U] - own[m & 2U], own[m | 2U] - own[m & 1U])[2];
    return result;
  }
  const std::array<Bernstein, 3> across = normal();
  if (dimension_ == 2) return across[2];
  const std::array<Bernstein, 3> along = tangent(2);
  return (across[0] * along[0]).add(1, across[1] * along[1]).add(1, across[2] * along[2]);
}

Bernstein component_along(const std::array<Bernstein, 3>& vector, const Coordinates& direction) {
  Bernstein sum(vector[0].shape());
  for (unsigned axis = 0; axis < 3; ++axis) sum.add(direction[axis], vector[axis]);
  return sum;
}

Bernstein collapse_factor(unsigned dimension) {
  Bernstein factor(Bernstein::Shape{1, dimension > 1 ? 2U : 1U, dimension > 2 ? 3U : 1U, 1});
  factor.coefficients()[0] = 1;
  return factor;
}

Bernstein uncollapsed(Bernstein polynomial, unsigned dimension) {
  for (unsigned k = 1; k < dimension; ++k)
    for (unsigned power = 0; power < k; ++power) polynomial = polynomial.deflated(k, true);
  return polynomial;
}

Coordinates to_unit_cube(unsigned dimension, Coordinates point) {
  double rest = 1;
  for (unsigned axis = dimension; axis-- > 0;) {
    const double own = point[axis];
    point[axis] = rest > 0 ? std::clamp(own / rest, 0.0, 1.0) : 0;
    rest -= own;
  }
  return point;
}

Coordinates to_unit_simplex(unsigned dimension, Coordinates unit) {
  double rest = 1;
  for (unsigned axis = dimension; axis-- > 0;) rest -= unit[axis] *= rest;
  return unit;
}

unsigned degree_of_net(unsigned dimension, std::size_t size) {
  for (unsigned degree = 1; degree <= max_map_degree; ++degree)
    if (std::size_t{degree + 1} * (dimension > 1 ? degree + 1 : 1) *
            (dimension > 2 ? degree + 1 : 1) ==
        size)
      return degree;
  throw Error(fmt::format("a cell's map has a degree from 1 to {}", max_map_degree));
}

std::vector<Coordinates> control_offsets(unsigned dimension, unsigned degree,
                                         std::span<const Coordinates> net) {
  static const auto matrices = [] {
    std::array<std::vector<double>, max_map_degree + 1> all;
    for (unsigned own = 1; own <= max_map_degree; ++own)
      all[own] = values_to_bernstein(lobatto_nodes(own));
    return all;
  }();
  std::vector<Coordinates> offsets(net.size());
  std::vector<double> values(net.size());
  for (unsigned axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i < net.size(); ++i) values[i] = net[i][axis] - net[0][axis];
    transform_axes(values, dimension, matrices[degree]);
    for (std::size_t i = 0; i < net.size(); ++i) offsets[i][axis] = values[i];
  }
  return offsets;
}

}  // namespace primitiva::internal
