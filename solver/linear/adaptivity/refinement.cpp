// Promises a mesh that keeps every node and cuts each cell above the target: evenly where u is
// smooth, and in steps towards an end where its modes show a singular point. No cell gets narrower
// than `min_cell_width`.

#include "solver/linear/adaptivity/refinement.h"

#include "core/intervals.h"
#include "core/legendre.h"
#include "solver/linear/adaptivity/first_mesh.h"

namespace primitiva::internal {
namespace {

/// It takes this degree to see how a cell's modes decay.
constexpr unsigned min_degree_to_judge = 6;
/// Where modes decay only as a power, those that are left out add up to many times the last one.
constexpr double rough_factor = 16;
/// Towards a singular point, a step makes this many cells at most, each this much smaller.
constexpr int max_graded_cells = 12;
constexpr double grading_ratio = 3;
/// Modes decay slowly if each keeps this share of the one two degrees below.
constexpr double slow_decay = 0.2;
/// Modes below this share of u are round-off, and show no singular point.
constexpr double round_off_share = 64 * epsilon;
/// A cell far from resolved does not follow its order yet, so a step cuts it into no more parts
/// than these: above this order, and up to it.
constexpr unsigned low_order = 4;
constexpr double max_high_order_parts = 4;
constexpr double max_low_order_parts = 16;
/// Keeps the logarithm of a cell's excess finite.
constexpr double max_excess = 1e100;

/// −1 or 1 if the cell's top modes decay slowly and all pull towards that end, as those of a
/// singular point there do; otherwise 0.
int rough_end(const PiecewisePolynomial& u, std::size_t cell) {
  const unsigned top = u.degree();
  if (top < min_degree_to_judge) return 0;
  const auto mode = [&](unsigned below) { return u.terms()(cell, top - below); };
  if (!(std::abs(mode(0)) > slow_decay * std::abs(mode(2)) &&
        std::abs(mode(1)) > slow_decay * std::abs(mode(3))))
    return 0;
  int agreement = 0;
  for (unsigned below = 0; below < 3; ++below)
    agreement += (mode(below) > 0) == (mode(below + 1) > 0) ? 1 : -1;
  return agreement / 3;
}

void add_graded(Interval domain, Interval cell, int end, double excess,
                std::vector<double>& nodes) {
  const double point = end < 0 ? cell.lo : cell.hi;
  const int count =
      std::clamp(static_cast<int>(std::log(excess) / std::log(grading_ratio)), 1, max_graded_cells);
  const auto first = std::ssize(nodes);
  double distance = cell.width();
  for (int i = 0; i < count; ++i) {
    distance /= grading_ratio;
    if (distance >= min_cell_width(domain, point)) nodes.push_back(point - end * distance);
  }
  std::sort(nodes.begin() + first, nodes.end());
}

void add_even(Interval domain, Interval cell, double n_parts, std::vector<double>& nodes) {
  const double most = cell.width() / min_cell_width(domain, largest_abs(cell));
  const auto n = static_cast<int>(std::min(n_parts, most));
  for (int j = 1; j < n; ++j) nodes.push_back(from_local(cell, 2.0 * j / n - 1));
}

}  // namespace

std::vector<double> indicators(const PiecewisePolynomial& u, unsigned low) {
  std::vector<double> sizes(u.n_cells());
  for (unsigned k = low + 1; k <= u.degree(); ++k) {
    const double height = mode_height(k);
    for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] += height * std::abs(u.terms()(i, k));
  }
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const double round_off =
        round_off_share * (std::abs(u.at_node(i)) + std::abs(u.at_node(i + 1)));
    if (sizes[i] > round_off && rough_end(u, i) != 0) sizes[i] *= rough_factor;
  }
  return sizes;
}

double difference(const PiecewisePolynomial& a, const PiecewisePolynomial& b) {
  LegendreArray heights{};
  for (unsigned k = 2; k <= b.degree(); ++k) heights[k] = mode_height(k);
  double largest = 0;
  for (std::size_t i = 0; i < a.n_cells(); ++i) {
    double sum = max_or_nan(std::abs(a.at_node(i) - b.at_node(i)),
                            std::abs(a.at_node(i + 1) - b.at_node(i + 1)));
    for (unsigned k = 2; k <= b.degree(); ++k)
      sum += heights[k] * std::abs((k <= a.degree() ? a.terms()(i, k) : 0) - b.terms()(i, k));
    largest = max_or_nan(largest, sum);
  }
  return largest;
}

std::vector<double> refine(const PiecewisePolynomial& u, std::span<const double> indicators,
                           double target, unsigned order) {
  const double max_parts = order > low_order ? max_high_order_parts : max_low_order_parts;
  const Interval domain = u.mesh().domain();
  std::vector<double> nodes{domain.lo};
  for (std::size_t i = 0; i < u.n_cells(); ++i) {
    const Interval cell = u.cell(i);
    if (const double excess = std::min(indicators[i] / target, max_excess); excess > 1) {
      if (const int end = rough_end(u, i); end != 0 && excess > rough_factor)
        add_graded(domain, cell, end, excess, nodes);
      else
        add_even(domain, cell, std::clamp(std::ceil(std::pow(excess, 1.0 / order)), 2.0, max_parts),
                 nodes);
    }
    nodes.push_back(cell.hi);
  }
  return nodes;
}

}  // namespace primitiva::internal
