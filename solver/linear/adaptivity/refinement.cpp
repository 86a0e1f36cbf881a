// Promises a mesh that keeps every node and cuts each cell above the target: evenly where u is
// smooth, and in steps towards an end where its modes show a singular point. No cell gets narrower
// than `least_width`.

#include "solver/linear/adaptivity/refinement.h"

#include "core/intervals.h"
#include "core/legendre.h"
#include "solver/mesh/refine.h"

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

/// The end towards which the cell's top modes all pull, if they decay slowly, as those of a
/// singular point there do.
CellEnd rough_end(const PiecewisePolynomial& u, std::size_t cell) {
  const unsigned top = u.degree();
  if (top < min_degree_to_judge) return CellEnd::none;
  const auto mode = [&](unsigned below) { return u.terms()(cell, top - below); };
  if (!(std::abs(mode(0)) > slow_decay * std::abs(mode(2)) &&
        std::abs(mode(1)) > slow_decay * std::abs(mode(3))))
    return CellEnd::none;
  int agreement = 0;
  for (unsigned below = 0; below < 3; ++below)
    agreement += (mode(below) > 0) == (mode(below + 1) > 0) ? 1 : -1;
  return static_cast<CellEnd>(agreement / 3);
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
    if (sizes[i] > round_off && rough_end(u, i) != CellEnd::none) sizes[i] *= rough_factor;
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
  const auto cut_of = [&](std::size_t i) -> Cut {
    const double excess = std::min(indicators[i] / target, max_excess);
    if (!(excess > 1)) return {};
    if (const CellEnd end = rough_end(u, i); end != CellEnd::none && excess > rough_factor) {
      const auto n_levels = static_cast<int>(std::log(excess) / std::log(grading_ratio));
      return {1, {end, std::clamp(n_levels, 1, max_graded_cells), grading_ratio}};
    }
    return {std::clamp(std::ceil(std::pow(excess, 1.0 / order)), 2.0, max_parts)};
  };
  return refine(u.mesh().nodes(), cut_of, second_order_share);
}

}  // namespace primitiva::internal
