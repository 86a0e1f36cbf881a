#include "integrators/loads/rules/simplex_cuts.h"

#include <bit>

#include "core/intervals.h"
#include "core/sums.h"
#include "integrators/loads/rules/unit_rule.h"

namespace primitiva::internal {
namespace {

/// Splits an edge where it crosses a plane, until none does.
void cut_from(std::size_t first, SubSimplex simplex, unsigned dimension, const Planes& planes,
              std::vector<SubSimplex>& parts) {
  for (std::size_t p = first; p < planes.size(); ++p) {
    const auto [axis, value] = planes[p];
    const std::span vertices = std::span(simplex.vertices).first(dimension + 1);
    const auto height = [axis = axis](const SubSimplex::Vertex& vertex) {
      return vertex.position[axis];
    };
    const auto [lowest, highest] = std::ranges::minmax_element(vertices, {}, height);
    const double rounding = 2 * epsilon * (height(*highest) - height(*lowest));
    for (SubSimplex::Vertex& vertex : vertices)
      if (std::abs(height(vertex) - value) <= rounding) vertex.position[axis] = value;
    if (height(*lowest) < value && value < height(*highest)) {
      const SubSimplex::Vertex low = *lowest;
      const SubSimplex::Vertex high = *highest;
      const double t = (value - height(low)) / (height(high) - height(low));
      *highest = {low.position + t * (high.position - low.position),
                  low.unit + t * (high.unit - low.unit),
                  low.density + t * (high.density - low.density)};
      highest->position[axis] = value;
      const double share = simplex.share;
      simplex.share = t * share;
      cut_from(p, simplex, dimension, planes, parts);
      *lowest = std::exchange(*highest, high);
      simplex.share = (1 - t) * share;
      return cut_from(p, simplex, dimension, planes, parts);
    }
    if (height(*highest) > value) simplex.sides |= 1U << p;
  }
  parts.push_back(simplex);
}

}  // namespace

Planes planes_within(const LocalModel& model, const Ranges& box) {
  const TabledSource& source = model.source();
  Planes planes;
  for (unsigned v = source.first_plain(); v < source.n_variables(); ++v) {
    const Interval range = box[source.axis_of(v)];
    for (const double& knot : source.table(v).knots_within(padded(range, -model.slack_of(range)))) {
      if (!source.table(v).is_rough(knot)) continue;
      if (planes.size() == max_planes) return {};
      planes.push_back({source.axis_of(v), knot});
    }
  }
  return planes;
}

SubSimplex::SubSimplex(unsigned dimension, const std::array<Bernstein, 3>& position) {
  for (unsigned i = 0; i <= dimension; ++i) {
    if (i > 0) vertices[i].unit[i - 1] = 1;
    for (unsigned axis = 0; axis < 3; ++axis)
      if (position[axis].degree(0) > 0)
        vertices[i].position[axis] = position[axis].coefficients()[(1U << i) / 2];
  }
}

void cut_simplex(const SubSimplex& simplex, unsigned dimension, const Planes& planes,
                 std::vector<SubSimplex>& parts) {
  cut_from(0, simplex, dimension, planes, parts);
}

Ranges SubSimplex::box(unsigned dimension) const {
  Ranges box = empty_box;
  for (const Vertex& vertex : std::span(vertices).first(dimension + 1)) widen(box, vertex.position);
  return box;
}

// In space and time, the moving cell is a prism: a staircase of simplices with one more dimension.
// The source sees only their shadows along one direction, the fibre. Within each, the longest fibre
// joins a point among some of its vertices to one among the others. With those two points in place
// of one vertex of each kind, the shadow is a simplex, over which the fibres' length is linear.
std::vector<SubSimplex> sweep_simplex(const SubSimplex& cell, unsigned dimension,
                                      const Coordinates& travel, unsigned degree) {
  // The travel in barycentric coordinates.
  const auto edge = [&](unsigned k) {
    return k < dimension ? cell.vertices[k + 1].position - cell.vertices[0].position
                         : Coordinates{0, 0, 1};
  };
  std::array<double, 4> steps{};
  for (unsigned k = 0; k < dimension; ++k) {
    const Coordinates normal = cross(edge((k + 1) % 3), edge((k + 2) % 3));
    steps[0] -= steps[k + 1] = inner(normal, travel) / inner(normal, edge(k));
  }
  std::vector<SubSimplex> parts;
  if (!std::isfinite(steps[0])) return parts;
  const UnitRule& rule = unit_rule(degree / 2 + 1);
  for (unsigned stair = 0; stair <= dimension; ++stair) {
    // Its vertices: those of the cell up to `stair` at the start, and from it on at the end.
    std::array<SubSimplex::Vertex, 5> vertices;
    std::array<double, 5> fibre{};
    for (unsigned i = 0; i <= dimension + 1; ++i) {
      vertices[i] = cell.vertices[i > stair ? i - 1 : i];
      vertices[i].density = 0;
      if (i > stair) vertices[i].position = vertices[i].position - travel;
      fibre[i] = steps[i > stair ? i - 1 : i];
    }
    fibre[stair + 1] = 1 - std::accumulate(steps.begin() + stair + 1, steps.end(), 0.0);
    fibre[stair] -= fibre[stair + 1];
    const double size = 0.5 * size_of(fibre);
    std::array<SubSimplex::Vertex, 2> ends;
    for (unsigned i = 0; i <= dimension + 1; ++i) {
      SubSimplex::Vertex& end = ends[fibre[i] > 0 ? 0 : 1];
      end.position =
          end.position + std::abs(fibre[i]) / size * (vertices[i].position - vertices[0].position);
      end.unit = end.unit + std::abs(fibre[i]) / size * vertices[i].unit;
    }
    for (unsigned i = 0; i <= dimension + 1; ++i)
      for (unsigned j = 0; j <= dimension + 1; ++j) {
        const double share = -fibre[i] * fibre[j] / (size * size);
        if (!(fibre[i] > 0 && share > epsilon)) continue;
        SubSimplex part = cell;
        for (unsigned k = 0, next = 0; k <= dimension + 1; ++k)
          if (k != i && k != j) part.vertices[next++] = vertices[k];
        for (std::size_t q = 0; q < rule.points.size(); ++q) {
          part.vertices[dimension] = {
              vertices[0].position + ends[0].position,
              ends[0].unit + rule.points[q] * (ends[1].unit - ends[0].unit)};
          part.share = share * rule.weights[q];
          parts.push_back(part);
        }
      }
  }
  return parts;
}

Patch patch_of(const SubSimplex& part, const Patch& whole) {
  // What is left is constant, or linear on an axisymmetric mesh.
  const Bernstein density = uncollapsed(whole.weight, whole.dimension);
  const bool is_constant =
      density.range().width() <= 8 * epsilon * std::abs(density.mean()) &&
      std::ranges::all_of(std::span(part.vertices).first(whole.dimension + 1),
                          [](const SubSimplex::Vertex& vertex) { return vertex.density == 1; });
  Patch patch = whole;
  Bernstein own = is_constant ? Bernstein(density.mean()) : Bernstein(whole.position[0].shape());
  for (unsigned m = 0; m < 1U << whole.dimension; ++m) {
    const SubSimplex::Vertex& vertex = part.vertices[static_cast<std::size_t>(std::bit_width(m))];
    for (unsigned axis = 0; axis < whole.n_axes; ++axis)
      patch.position[axis].coefficients()[m] = vertex.position[axis];
    const Coordinates unit = to_unit_cube(whole.dimension, vertex.unit);
    if (!is_constant) own.coefficients()[m] = vertex.density * density({unit[0], unit[1], unit[2]});
  }
  (patch.weight = collapse_factor(whole.dimension) * own) *= part.share;
  return patch;
}

void add_to_whole(const CellData& cells, const SubSimplex& part, const double* loads,
                  std::size_t stride, std::span<double> moments) {
  // The load of a Lagrange polynomial acts as a mass at its node. For linear test functions, those
  // masses act as some at the vertices do.
  const unsigned dimension = cells.dimension;
  std::array<double, 4> masses{};
  for (const Coordinates& node : cells.simplex_nodes) {
    Coordinates point = part.vertices[0].unit;
    for (unsigned k = 0; k < dimension; ++k)
      point = point + node[k] * (part.vertices[k + 1].unit - part.vertices[0].unit);
    const double load = *std::exchange(loads, loads + stride);
    if (cells.degree != 1) cells.add_mass(to_unit_cube(dimension, point), load, moments);
    masses[0] += load * (1 - point[0] - point[1] - point[2]);
    for (unsigned k = 0; k < 3; ++k) masses[k + 1] += load * point[k];
  }
  for (std::size_t i = 0; i < cells.n_products && cells.degree == 1; ++i) {
    // At a vertex, each Legendre polynomial of degree 1 is 1 or −1.
    const double sign = std::popcount(i) % 2 == 0 ? 1 : -1;
    for (unsigned vertex = 0; vertex <= dimension; ++vertex)
      moments[i] += ((i & (1U << vertex) / 2) != 0 ? -sign : sign) * masses[vertex];
  }
}

}  // namespace primitiva::internal
