#include "integrators/loads/rules/radial_rule.h"

#include "core/intervals.h"

namespace primitiva::internal {
namespace {

/// The test functions may grow to this share of the tolerance over ε, between a part and the axis.
constexpr double cancellation_share = 0.01;
/// A circle touches a face if it does so within this share of the part.
constexpr double touching_margin = 1e-6;
/// The slices of one part are refined no further after this many rules have fallen short.
constexpr std::size_t max_rules = 20'000;

Patch line_between(const Coordinates& from, const Coordinates& to) {
  Patch line{.dimension = 1, .n_axes = 3};
  for (unsigned axis = 0; axis < 3; ++axis) {
    line.position[axis] = Bernstein(Bernstein::Shape{2, 1, 1, 1});
    std::ranges::copy(std::array{from[axis], to[axis]}, line.position[axis].coefficients().begin());
  }
  return line;
}

}  // namespace

RadialRule::RadialRule(const CellData& cells, TabledSource& source)
    : cells_(cells), source_(source) {
  const unsigned degree = cells.degree;
  for (unsigned k = 0; k <= (cells.dimension > 2 ? degree : 0); ++k)
    for (unsigned j = 0; j + k <= degree; ++j)
      for (unsigned i = 0; i + j + k <= degree; ++i)
        lattice_.push_back({degree - i - j - k, i, j, k});
}

RadialRule::Affine RadialRule::through(const std::array<double, 4>& values) const {
  Coordinates gradient{};
  for (unsigned k = 0; k < cells_.dimension; ++k)
    gradient = gradient + (values[k + 1] - values[0]) * inverse_[k];
  return {values[0] - inner(gradient, vertices_[0].position), gradient};
}

bool RadialRule::prepare(const SubSimplex& part, double measure) {
  const unsigned dimension = cells_.dimension;
  vertices_ = part.vertices;
  if (dimension > 2)
    std::ranges::sort(vertices_, {},
                      [](const SubSimplex::Vertex& vertex) { return vertex.position[2]; });
  const auto edge = [&](unsigned k) {
    return k < dimension ? vertices_[k + 1].position - vertices_[0].position : Coordinates{0, 0, 1};
  };
  const double determinant = inner(cross(edge(0), edge(1)), edge(2));
  for (unsigned k = 0; k < 3; ++k)
    inverse_[k] = 1 / determinant * cross(edge((k + 1) % 3), edge((k + 2) % 3));

  std::array<std::array<double, 4>, 5> values{};
  double radius = 0;
  for (unsigned i = 0; i <= dimension; ++i) {
    const auto& [position, unit, density] = vertices_[i];
    values[0][i] = 1 - unit[0] - unit[1] - unit[2];
    for (unsigned k = 0; k < 3; ++k) values[k + 1][i] = unit[k];
    values[4][i] = density * part.share * measure * (dimension > 2 ? 6 : 2) / std::abs(determinant);
    radius = std::max(radius, length({position[0], position[1], 0}));
  }
  radius = std::min(radius, source_.support()[0].hi);
  const auto change_of = [radius](const Affine& own) {
    return radius * length({own.gradient[0], own.gradient[1], 0});
  };
  double change = 0;
  for (unsigned k = 0; k <= dimension; ++k)
    change = max_or_nan(change, change_of(barycentric_[k] = through(values[k])));
  density_ = through(values[4]);
  is_even_ = density_.gradient == Coordinates{};
  const double growth =
      std::pow(1 + change, cells_.degree) * (1 + change_of(density_) / std::ranges::max(values[4]));
  return growth * epsilon <= cancellation_share * source_.tolerance() &&
         cells_.degree + (is_even_ ? 0 : 1) <= max_plane_degree;
}

void RadialRule::integrate_slice(double z, std::span<double> loads) {
  const auto on_edge = [&](unsigned low, unsigned high) {
    const Coordinates& from = vertices_[low].position;
    const Coordinates step = vertices_[high].position - from;
    return from + (step[2] > 0 ? (z - from[2]) / step[2] : 0) * step;
  };
  using Corners = boost::container::static_vector<Coordinates, 4>;
  Corners corners =
      cells_.dimension == 2
          ? Corners{vertices_[0].position, vertices_[1].position, vertices_[2].position}
      : z <= vertices_[1].position[2] ? Corners{on_edge(0, 1), on_edge(0, 2), on_edge(0, 3)}
      : z >= vertices_[2].position[2]
          ? Corners{on_edge(0, 3), on_edge(1, 3), on_edge(2, 3)}
          : Corners{on_edge(0, 2), on_edge(0, 3), on_edge(1, 3), on_edge(1, 2)};
  if (cross(corners[2] - corners[0], corners.back() - corners[1])[2] < 0)
    std::reverse(corners.begin(), corners.end());
  std::ranges::fill(loads, 0);
  Ranges box = empty_box;
  for (const Coordinates& corner : corners) widen(box, corner);
  if (source_.variables_on(box)[0].lo > source_.table(0).support().hi) return;

  const unsigned degree = cells_.degree + (is_even_ ? 0 : 1);
  std::optional<PolygonMoments>& known = polygons_[is_even_ ? 0 : 1];
  PolygonMoments& polygon = known ? *known : known.emplace(source_, degree);
  polygon.start(z);
  for (std::size_t i = 0; i < corners.size(); ++i)
    polygon.add_edge(corners[i], corners[(i + 1) % corners.size()]);

  const auto at_z = [z](const Affine& own) {
    return Coordinates{own.constant + own.gradient[2] * z, own.gradient[0], own.gradient[1]};
  };
  const std::span<double> tail = loads.last(n_tail_sums);
  for (std::size_t node = 0; node < lattice_.size(); ++node) {
    PlaneMonomials polynomial{{{is_even_ ? density_.constant : 1}}};
    unsigned own = 0;
    if (!is_even_) multiply(polynomial, own++, at_z(density_));
    for (unsigned k = 0; k < 4; ++k)
      for (unsigned step = 0; step < lattice_[node][k]; ++step)
        multiply(polynomial, own++,
                 1.0 / (step + 1) *
                     (cells_.degree * at_z(barycentric_[k]) - Coordinates{1.0 * step, 0, 0}));
    for (unsigned a = 0; a <= degree; ++a)
      for (unsigned b = 0; a + b <= degree; ++b) {
        loads[node] += polynomial[a][b] * polygon.moments()[a][b];
        // Roundings add up as random errors do, so one node stands for all.
        tail[error_sum] += std::abs(polynomial[a][b]) * polygon.error(a + b) /
                           static_cast<double>(lattice_.size());
      }
    tail[magnitude_sum] += loads[node];
  }
  tail[magnitude_sum] = std::abs(tail[magnitude_sum]);
}

/// A slice changes at a vertex or a knot in z, where an edge crosses a circle, and where a face
/// touches one.
std::vector<Breakpoint> RadialRule::breakpoints_on(Interval depth) const {
  std::vector<Breakpoint> found;
  const auto add = [&](double z, bool is_tangent) {
    if (depth.contains(z)) found.push_back({(z - depth.lo) / depth.width(), is_tangent});
  };
  for (const double knot : source_.table(1).knots_within(depth)) add(knot, false);
  std::vector<double> roots;
  const auto crossings = [&](const Coordinates& from,
                             const Coordinates& to) -> const std::vector<double>& {
    roots.clear();
    find_circle_crossings(source_, line_between(from, to), roots);
    return roots;
  };
  for (unsigned i = 0; i < 4; ++i) {
    const Coordinates& from = vertices_[i].position;
    add(from[2], false);
    for (unsigned j = i + 1; j < 4; ++j)
      for (const double t : crossings(from, vertices_[j].position))
        add(std::lerp(from[2], vertices_[j].position[2], t), false);

    // The nearest points to the axis on the face that lacks this vertex lie on a line.
    const Coordinates& low = vertices_[i == 0 ? 1 : 0].position;
    const Coordinates& high = vertices_[i == 3 ? 2 : 3].position;
    Coordinates normal = cross(vertices_[i < 2 ? 2 : 1].position - low, high - low);
    normal[2] = 0;
    if (!(length(normal) > 0)) continue;
    const auto foot_of = [&](const Coordinates& point) {
      return inner(normal, point) / inner(normal, normal) * normal + Coordinates{0, 0, point[2]};
    };
    for (const double t : crossings(foot_of(low), foot_of(high))) {
      const Coordinates point = foot_of(low + t * (high - low));
      const Coordinates offset = point - vertices_[0].position;
      const Coordinates shares{inner(inverse_[0], offset), inner(inverse_[1], offset),
                               inner(inverse_[2], offset)};
      if (std::min(std::ranges::min(shares), 1 - shares[0] - shares[1] - shares[2]) >
          -touching_margin)
        add(point[2], true);
    }
  }
  return in_order(std::move(found));
}

bool RadialRule::add(const SubSimplex& part, double measure, Accuracy accuracy,
                     std::span<double> sums) {
  if (!prepare(part, measure)) return false;
  std::vector<double> loads(lattice_.size() + n_tail_sums);
  const Interval depth =
      overlap({vertices_[0].position[2], vertices_[3].position[2]}, source_.support()[2]);
  if (cells_.dimension == 2) {
    integrate_slice(0, loads);
  } else if (depth.lo < depth.hi) {
    const auto slices = [&](std::span<const double> at, double /*absolute*/,
                            std::span<double> out) {
      for (std::size_t q = 0; q < at.size(); ++q)
        integrate_slice(depth.lo + at[q] * depth.width(),
                        out.subspan(q * loads.size(), loads.size()));
      for (double& value : out) value *= depth.width();
    };
    std::size_t n_rules = 0;
    integrate_between(
        breakpoints_on(depth), slices, accuracy, [&] { return ++n_rules > max_rules; }, loads);
  }
  for (std::size_t node = 0; node < lattice_.size(); ++node) {
    const double step = 1.0 / std::max(cells_.degree, 1U);
    cells_.add_mass(
        to_unit_cube(cells_.dimension, {step * lattice_[node][1], step * lattice_[node][2],
                                        step * lattice_[node][3]}),
        loads[node], sums);
  }
  for (std::size_t i = 0; i < n_tail_sums; ++i)
    sums.last(n_tail_sums)[i] += loads[lattice_.size() + i];
  return true;
}

}  // namespace primitiva::internal
