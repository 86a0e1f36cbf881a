// Promises what `first_mesh` states, as far as the coefficients, frozen at a point, show it.
//
// 1. Put a node at each landmark, and grade towards each singular point.
// 2. From each of those nodes, grade into the layer that may start there. Halve cells in which the
//    leading coefficient changes much: both degrees would miss the same share of their resistance.
// 3. Cut each cell evenly until it holds little oscillation or growth.

#include "solver/linear/adaptivity/first_mesh.h"
#include <numeric>
#include "core/intervals.h"
#include "solver/mesh/refine.h"

namespace primitiva::internal {
namespace {

/// A layer wider than this share of its cell is seen without help.
constexpr double thin_share = 1.0 / 6;
/// Radians of oscillation, or e-folds of growth, in one cell.
constexpr double max_phase = 1.5;
constexpr double min_cells = 4;
/// Where in a cell the coefficients are looked at.
constexpr std::array inner_points{-0.9, -0.3, 0.3, 0.9};
/// The leading coefficient changes by at most this factor among them, which lets a simple zero at
/// an end of the cell pass. Towards any other zero, cells are halved this often.
constexpr double max_leading_ratio = 20;
constexpr int max_levelling_depth = 30;
/// Towards a singular end, cells shrink by this ratio down to this share of the domain.
constexpr double singular_ratio = 4;
constexpr double singular_depth = 1e-9;
/// A layer's width is found once it holds one e-fold, or this little more. Each try narrows it to
/// this share at least.
constexpr double folds_in_width = 1.01;
constexpr double narrowing = 0.7;
/// Keeps round-off from adding a part to a count that is whole.
constexpr double count_slack = 1e-9;

double min_cell_width(Interval domain, double x) {
  return least_width(x, domain.width(), second_order_share);
}

/// How fast solutions of the homogeneous equation, frozen at a point, can change.
struct Rates {
  double rightward = 0;  ///< The fastest decay towards the right.
  double leftward = 0;
  double lasting = 0;  ///< Of an oscillation or growth, which no layer confines.
};

Rates rates_of(const Equation& equation, double a, double b, double c) {
  if (equation.is_first_order()) {
    const bool forward = !equation.given(Side::left).is_none();
    const double growth = forward ? -c / b : c / b;
    const double decay = std::max(-growth, 0.0);
    return {forward ? decay : 0, forward ? 0 : decay, std::max(growth, 0.0)};
  }
  // The roots of λ² + 2 p λ ± q².
  const double p = 0.5 * b / a;
  const double q = std::sqrt(std::abs(c / a));
  const bool same_side = c / a > 0;
  if (same_side && q >= std::abs(p)) return {0, 0, q};
  const double fast =
      std::abs(p) +
      (same_side ? std::sqrt(std::abs(p) - q) * std::sqrt(std::abs(p) + q) : std::hypot(p, q));
  const double slow = fast > 0 ? q * (q / fast) : 0;
  const double against = same_side ? 0 : slow;
  return {p > 0 ? fast : against, p > 0 ? against : fast, same_side ? slow : 0};
}

class Builder {
public:
  Builder(const Equation& equation, Flow flow) : equation_(equation), flow_(flow) {}

  /// Adds the nodes of a layer that starts at `from` and decays towards `to`.
  void grade(double from, double to, std::vector<double>& nodes) {
    const double length = std::abs(to - from);
    const double direction = to > from ? 1 : -1;
    const double narrowest = min_cell_width(equation_.domain(), from);
    double width = thin_share * length;
    if (width < narrowest) return;
    // Beside a singular point, the rate rises as fast as the width falls, and this would not end.
    constexpr int max_steps = 30;
    int steps = 0;
    for (; steps < max_steps && width > narrowest; ++steps) {
      const Rates rates = rates_at(from + direction * width);
      const double rate = direction > 0 ? rates.rightward : rates.leftward;
      if (rate * width <= folds_in_width) break;
      // Where the rate vanishes at `from`, as at a turning point, the geometric mean is the answer.
      width = std::max(equation_.has_constant_coefficients()
                           ? 1 / rate
                           : std::min(std::sqrt(width / rate), narrowing * width),
                       narrowest);
    }
    if (steps > 0 && steps < max_steps) add_layer(from, to, width, LayerGrading::fine, nodes);
  }

  /// Adds nodes inside the cell until the leading coefficient keeps its size in each part.
  void level_out(Interval cell, std::vector<double>& nodes, int depth = 0) {
    const Interval domain = equation_.domain();
    const bool is_at_end = (cell.lo == domain.lo || cell.hi == domain.hi) &&
                           cell.width() < singular_ratio * singular_depth * domain.width();
    if (is_at_end || depth == max_levelling_depth ||
        cell.width() < 2 * min_cell_width(domain, largest_abs(cell)))
      return;
    std::array<double, inner_points.size()> x{};
    std::ranges::transform(inner_points, x.begin(), [&](double s) { return from_local(cell, s); });
    equation_.evaluate(x, at_);
    const auto [least, most] = std::ranges::minmax(equation_.is_first_order() ? at_.b
                                                   : equation_.is_divided()   ? at_.w
                                                                              : at_.a,
                                                   {}, [](double a) { return std::abs(a); });
    if (!(std::abs(most) > max_leading_ratio * std::abs(least))) return;
    nodes.push_back(centre(cell));
    level_out({cell.lo, centre(cell)}, nodes, depth + 1);
    level_out({centre(cell), cell.hi}, nodes, depth + 1);
  }

  /// Into how many even parts the cell must be cut.
  double n_parts(Interval cell) {
    double rate = min_cells * max_phase / equation_.domain().width();
    for (const double s : inner_points) {
      rate = std::max(rate, rates_at(from_local(cell, s)).lasting);
      if (flow_ == Flow::everywhere)
        rate = std::max(
            rate, std::abs(equation_.is_first_order() ? at_.c[0] / at_.b[0] : at_.b[0] / at_.a[0]));
    }
    const double most = cell.width() / min_cell_width(equation_.domain(), largest_abs(cell));
    return std::max(
        std::min(std::ceil(rate * cell.width() / max_phase - count_slack), std::floor(most)), 1.0);
  }

private:
  Rates rates_at(double x) {
    if (at_.a.empty() || !equation_.has_constant_coefficients()) equation_.evaluate({&x, 1}, at_);
    return rates_of(equation_, at_.a[0], at_.b[0], at_.c[0]);
  }

  const Equation& equation_;
  Flow flow_;
  Coefficients at_;
};

}  // namespace

FirstMesh first_mesh(const Equation& equation, std::vector<double> landmarks, std::size_t max_cells,
                     Flow flow) {
  const Interval domain = equation.domain();
  landmarks.insert(landmarks.end(), equation.landmarks().begin(), equation.landmarks().end());
  for (const Side side : {Side::left, Side::right})
    if (equation.singularity(side).exists())
      for (int level = 1; std::pow(singular_ratio, -level) > singular_depth; ++level)
        landmarks.push_back(
            equation.inside(side, domain.width() * std::pow(singular_ratio, -level)));
  // No indicator shows what Gauss points miss of an unbounded coefficient, so grade until it is
  // round-off.
  for (const auto [x, direction, smoothness] : equation.rough_points())
    for (int level = 1; std::exp2(-level * smoothness) > epsilon; ++level) {
      const double distance = std::ldexp(domain.width(), -level);
      if (distance < min_cell_width(domain, x)) break;
      landmarks.push_back(x + direction * distance);
    }
  const std::vector<double> required_nodes =
      as_mesh(domain, std::move(landmarks), {}, second_order_share);

  Builder builder(equation, flow);
  std::vector<double> points = required_nodes;
  for (std::size_t i = 1; i < required_nodes.size(); ++i) {
    builder.grade(required_nodes[i - 1], required_nodes[i], points);
    builder.grade(required_nodes[i], required_nodes[i - 1], points);
    if (!equation.has_constant_coefficients())
      builder.level_out({required_nodes[i - 1], required_nodes[i]}, points);
  }
  const std::vector<double> graded = as_mesh(domain, std::move(points), {}, second_order_share);

  std::vector<double> parts;
  for (std::size_t i = 1; i < graded.size(); ++i)
    parts.push_back(builder.n_parts({graded[i - 1], graded[i]}));
  const bool is_complete = std::reduce(parts.begin(), parts.end()) <=
                           static_cast<double>(std::max(max_cells, graded.size()));
  const auto cut_of = [&](std::size_t i) {
    return Cut{is_complete ? parts[i] : std::min(parts[i], min_cells)};
  };
  return {refine(graded, cut_of, second_order_share), is_complete};
}

}  // namespace primitiva::internal
