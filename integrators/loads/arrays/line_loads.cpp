#include "integrators/loads/arrays/line_loads.h"

#include <primitiva/dnni_integrator.h>

#include "core/intervals.h"
#include "core/legendre.h"
#include "integrators/loads/cells/frame.h"

namespace primitiva::internal {
namespace {

/// Where a line's slope varies by less than this factor, its test functions are polynomials of the
/// moments' highest degree in x, to round-off.
constexpr double even_slope = 1.25;
constexpr double least_line_part = 1e-7;

/// x = x0 + s (b + s c) on a part of a cell, in the source's own coordinate.
struct LinePart {
  std::size_t cell = 0;
  Interval x;
  double x0 = 0;
  double b = 0;
  double c = 0;

  /// `offset` is x − x0.
  double s_at(double offset) const {
    if (c == 0 || offset == 0) return offset == 0 ? 0 : offset / b;
    const double root = std::sqrt(std::max(b * b + 4 * c * offset, 0.0));
    return 2 * offset / (b + std::copysign(root, b + c));
  }
};

void add_parts(LinePart line, Interval s, std::array<double, 2> ends,
               std::vector<LinePart>& parts) {
  const Interval slopes =
      between(std::abs(line.b + 2 * line.c * s.lo), std::abs(line.b + 2 * line.c * s.hi));
  if (slopes.hi > even_slope * slopes.lo && s.width() > least_line_part) {
    const double middle = line.x0 + centre(s) * (line.b + centre(s) * line.c);
    add_parts(line, {s.lo, centre(s)}, {ends[0], middle}, parts);
    add_parts(line, {centre(s), s.hi}, {middle, ends[1]}, parts);
  } else if (ends[0] != ends[1]) {
    line.x = between(ends[0], ends[1]);
    parts.push_back(line);
  }
}

}  // namespace

LoadReport add_line_loads(const LoadIntegrator& source, const CellSet& cells,
                          const Placement& placement, std::span<double> loads) {
  const CellData& own = CellData::of(cells);
  if (own.dimension != 1)
    throw Error("a source of one variable needs a mesh of lines; train this one with fit_box");
  const SourceFrame frame(own, own.space_dimension, placement);
  if (frame.is_turned() || frame.travels())
    throw Error("a source of one variable can neither turn nor travel");
  const double shift = placement.shift[0];
  const double stretch = placement.stretch[0];
  std::vector<LinePart> parts;
  unsigned degree = own.degree + (own.is_axisymmetric ? 1 : 0);
  for (std::size_t cell = 0; cell < own.size(); ++cell) {
    const CellMap map = own.map_of(cell);
    if (map.bounds()[1].width() + map.bounds()[2].width() > 0)
      throw Error("a source of one variable needs lines along x; train this one with fit_box");
    const std::span<const Coordinates> points = map.points();
    const std::array ends{(map.origin()[0] + points[0][0] - shift) / stretch,
                          (map.origin()[0] + points.back()[0] - shift) / stretch};
    const double slope =
        map.degree() > 1 ? 2 * (points[1][0] - points[0][0]) / stretch : ends[1] - ends[0];
    if (map.degree() > 1) degree = Moments::max_degree;
    add_parts({cell, {}, ends[0], slope, ends[1] - ends[0] - slope}, {0, 1}, ends, parts);
  }
  // A model is 0 outside its domain, as one on a box is.
  if (const auto* dnni = dynamic_cast<const DnniIntegrator*>(&source)) {
    for (LinePart& part : parts) part.x = overlap(part.x, dnni->model().domain());
    std::erase_if(parts, [](const LinePart& part) { return !(part.x.lo < part.x.hi); });
  }
  std::ranges::sort(parts, {}, [](const LinePart& part) { return part.x.lo; });

  // Moments up to a degree act on such polynomials as masses at the points of a Gauss rule do.
  const GaussRule& rule = gauss_rule(degree + 1);
  IntervalTally tally(source);
  const double gain = placement.factor * std::abs(stretch);
  double deposited = 0;
  double largest_weight = own.is_axisymmetric ? 0 : 1;
  std::vector<double> nodes;
  std::vector<double> storage;
  for (std::size_t first = 0; first < parts.size(); first += nodes.size() - 1) {
    nodes.assign(1, parts[first].x.lo);
    for (std::size_t i = first; i < parts.size() && parts[i].x.lo == nodes.back(); ++i)
      nodes.push_back(parts[i].x.hi);
    storage.resize((nodes.size() - 1) * (degree + 1));
    const Moments moments(storage, degree);
    tally.integrate(nodes, moments);
    for (std::size_t i = 0; i < moments.n_cells(); ++i)
      for (unsigned q = 0; q <= degree; ++q) {
        const LinePart& part = parts[first + i];
        const double x = from_local(part.x, rule.points[q]);
        const double weight =
            own.is_axisymmetric ? 2 * std::numbers::pi * (shift + stretch * x) : 1;
        double mass = 0;
        for (unsigned k = 0; k <= degree; ++k)
          mass += (k + 0.5) * rule.weighted_legendre[q][k] * moments(i, k);
        cells.add(part.cell,
                  {part.s_at(part.x.lo - part.x0 + 0.5 * (1 + rule.points[q]) * part.x.width())},
                  gain * weight * mass, loads);
        deposited += gain * weight * mass;
        largest_weight = std::max(largest_weight, weight);
      }
  }
  LoadReport report = tally.report();
  report.deposited = deposited;
  report.error_estimate *= std::abs(gain) * largest_weight;
  report.source_total *= own.is_axisymmetric ? not_a_number : gain;
  return report;
}

}  // namespace primitiva::internal
