#include "integrators/loads/arrays/tangles.h"

#include <fmt/format.h>

#include "core/intervals.h"

namespace primitiva::internal {
namespace {

/// A Jacobian has no sign where it is below this share of the product of the cell's edges.
constexpr double flat_share = 1e-10;
constexpr unsigned max_sign_depth = 18;
/// A curved surface or line is folded if it turns by a right angle within a part that has been
/// halved this often along each direction.
constexpr unsigned max_turning_depth = 3;

/// Whether the polynomial falls below −`slack`, as far as its values at some points show.
bool dips(const Bernstein& polynomial, double slack, unsigned dimension, unsigned depth) {
  if (polynomial.range().lo >= -slack) return false;
  for (unsigned m = 0; m < 1U << dimension; ++m)
    if (polynomial({1.0 * (m & 1U), 0.5 * (m & 2U), 0.25 * (m & 4U)}) < -slack) return true;
  const auto dips_on = [&](Interval half) {
    Bernstein part = polynomial;
    part.restrict(depth % std::max(dimension, 1U), half);
    return dips(part, slack, dimension, depth + 1);
  };
  return depth < max_sign_depth && (dips_on({0, 0.5}) || dips_on({0.5, 1}));
}

/// Whether a surface's normal, or a line's tangent, turns against that in the middle of a part.
bool turns_back(std::array<Bernstein, 3> vector, double slack, unsigned dimension, unsigned depth,
                unsigned max_depth) {
  const Coordinates middle{vector[0]({0.45, 0.4}), vector[1]({0.45, 0.4}), vector[2]({0.45, 0.4})};
  if (!(length(middle) > 0) ||
      !dips(component_along(vector, 1 / length(middle) * middle), slack, dimension, 0))
    return false;
  const auto turns_on = [&](Interval half) {
    std::array<Bernstein, 3> part = vector;
    for (Bernstein& component : part) component.restrict(depth % std::max(dimension, 1U), half);
    return turns_back(std::move(part), slack, dimension, depth + 1, max_depth);
  };
  // The halves overlap, so that no fold lies between them.
  return depth == max_depth || turns_on({0, 0.55}) || turns_on({0.45, 1});
}

}  // namespace

void TangleCheck::add(std::size_t cell, const CellMap& map, std::span<const std::int64_t> nodes) {
  double slack = flat_share;
  const std::span<const Coordinates> points = map.points();
  for (std::size_t k = 0, stride = map.degree(); k < map.dimension();
       ++k, stride *= map.degree() + 1)
    slack *= length(points[stride] - points[0]);
  const auto refuse = [cell] {
    throw Error(fmt::format(
        "cell {} is tangled: it folds over itself, as when its points are not in VTK's order",
        cell));
  };
  if (map.dimension() != space_dimension_) {
    std::array<Bernstein, 3> vector = map.dimension() == 2 ? map.normal() : map.tangent(0);
    if (type_.is_simplex())
      for (Bernstein& component : vector) component = uncollapsed(component, map.dimension());
    if (turns_back(vector, slack, map.dimension(), 0,
                   map.degree() > 1 ? max_turning_depth * map.dimension() : 0))
      refuse();
    return;
  }
  Bernstein measure = map.jacobian(type_.is_simplex());
  if (type_.is_simplex() && map.degree() > 1) measure = uncollapsed(measure, map.dimension());
  const bool is_mirrored = measure.mean() < 0;
  if (is_mirrored) measure *= -1;
  slack += flat_share * largest_abs(measure.range());
  if (dips(measure, slack, map.dimension(), 0)) refuse();
  if (measure.mean() <= slack) return;

  for (std::size_t f = 0; const std::vector<unsigned>& vertices : type_.facets()) {
    const std::size_t n = vertices.size();
    std::array<std::uint32_t, 4> own{UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX};
    for (std::size_t i = 0; i < n; ++i) own.at(i) = static_cast<std::uint32_t>(nodes[vertices[i]]);
    const auto lowest = static_cast<std::size_t>(std::ranges::min_element(own) - own.begin());
    const bool is_forward = n == 1   ? f++ == 0
                            : n == 2 ? lowest == 0
                                     : own[(lowest + 1) % n] < own[(lowest + n - 1) % n];
    std::ranges::sort(own);
    if (const auto* twin = std::ranges::adjacent_find(own);
        twin != own.end() && *twin != UINT32_MAX)
      continue;
    own[3] = is_forward != is_mirrored ? 1 : 0;
    facets_.push_back({own, static_cast<std::uint32_t>(cell)});
  }
}

void TangleCheck::finish() {
  std::ranges::sort(facets_, {}, [](const Facet& facet) {
    return std::pair(std::uint64_t{facet.key[0]} << 32U | facet.key[1],
                     std::uint64_t{facet.key[2]} << 32U | facet.key[3]);
  });
  if (const auto twin = std::ranges::adjacent_find(facets_, {}, &Facet::key); twin != facets_.end())
    throw Error(
        fmt::format("cell {} and cell {} are tangled: they lie on the same side of a face that "
                    "they share, so one is inverted or repeated",
                    std::min(twin->cell, twin[1].cell), std::max(twin->cell, twin[1].cell)));
}

}  // namespace primitiva::internal
