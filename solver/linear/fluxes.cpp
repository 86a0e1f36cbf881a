// Promises an error estimate that adds up:
//
// 1. The distance from the flux of the better solution that u's own estimate rests on.
// 2. That one's distance from its partner of lower degree, anywhere in the cell.
// 3. What the error that both share, and the loads' errors, can do to a flux.

#include "solver/linear/checked.h"

#include <numeric>
#include <utility>

#include "core/intervals.h"
#include "solver/field/field.h"
#include "solver/linear/balance.h"

namespace primitiva::internal {
namespace {

/// The two degrees are compared at these places in a cell. Any one may be where they cross.
constexpr std::array compared_at{-1.0, -0.4, 0.3, 1.0};
/// The error of the higher degree is taken to be under half that of the lower.
constexpr double safety = 2;
/// A distance that is measured is nearly the error itself, and gets as much room as that of u.
constexpr double margin = 1.1;
constexpr double round_off = 8 * epsilon;
/// Windows beside a point shrink by this ratio, down to this share of its cell.
constexpr double window_ratio = 2;
constexpr double shortest_window = 1e-6;
constexpr std::size_t max_windows = 64;

class Estimator {
public:
  Estimator(const Checked& checked, const LoadIntegrator& source)
      : checked_(checked),
        high_(polynomial_of(checked.high)),
        low_flux_(checked.equation, source, polynomial_of(checked.low)),
        high_flux_(checked.equation, source, high_),
        errors_before_(checked.load_errors.size() + 1),
        running_error_(source.running_error(high_.mesh().nodes(),
                                            checked.equation.load_degree(high_.degree()))) {
    std::partial_sum(checked.load_errors.begin(), checked.load_errors.end(),
                     errors_before_.begin() + 1);
  }

  /// Of q at x.
  double error_of(Balance::Sum q, double x) {
    if (const std::size_t cell = high_.cell_at(x); cell != cell_) {
      cell_ = cell;
      in_cell_ = infinity;  // It stays so if the next line throws.
      in_cell_ = safety * distance_in_cell() +
                 std::fmin(shared_towards(Side::left), shared_towards(Side::right));
    }
    const bool is_high = &polynomial_of(checked_.solution) == &high_;
    return in_cell_ + round_off * q.size +
           (is_high ? 0 : margin * std::abs(q.value - high_flux_.at(cell_, x).value));
  }

private:
  double distance_in_cell() {
    double largest = 0;
    for (const double s : compared_at) {
      const double x = from_local(high_.cell(cell_), s);
      const Balance::Sum high = high_flux_.at(cell_, x);
      largest = max_or_nan(
          largest, std::abs(high.value - low_flux_.at(cell_, x).value) + round_off * high.size);
    }
    return largest;
  }

  /// The balance holds on any window beside the cell's centre. On one of resistance R = ∫ 1/a, an
  /// error e in u moves q by at most e (2/R + 2 max|b| + ∫|c|/2), and the loads' errors add to
  /// that. This is the least such bound.
  double shared_towards(Side side) {
    const Equation& equation = checked_.equation;
    const double start = centre(high_.cell(cell_));
    std::vector<double> reaches{equation.end(side) - start};
    while (reaches.size() < max_windows &&
           std::abs(reaches.back()) > shortest_window * high_.cell(cell_).width())
      reaches.push_back(reaches.back() / window_ratio);
    std::vector<double> middles;
    middles.reserve(reaches.size());
    for (const double reach : reaches)
      middles.push_back(start + 0.5 * (1 + 1 / window_ratio) * reach);
    equation.evaluate(middles, at_);

    double least = infinity;
    double resistance = 0;
    double flow = 0;
    double reaction = 0;
    double weight = 0;
    for (std::size_t i = reaches.size(); i-- > 0;) {
      const double added = std::abs(reaches[i] - (i + 1 < reaches.size() ? reaches[i + 1] : 0));
      resistance += added / std::abs(at_.a[i]);
      flow = std::max(flow, std::abs(at_.b[i]));
      reaction += added * std::abs(at_.c[i]);
      weight = at_.w.empty() ? 1 : std::max(weight, std::abs(at_.w[i]));
      const auto [first, last] = std::minmax({cell_, high_.cell_at(start + reaches[i])});
      const double loads =
          std::min(errors_before_[last + 1] - errors_before_[first], 2 * running_error_);
      least = std::fmin(least, checked_.shared_error * (2 / resistance + 2 * flow + reaction / 2) +
                                   weight * loads);
    }
    return least;
  }

  const Checked& checked_;
  const PiecewisePolynomial& high_;
  Balance low_flux_;
  Balance high_flux_;
  std::vector<double> errors_before_;  ///< Of the loads, up to each node.
  double running_error_;
  Coefficients at_;
  std::size_t cell_ = SIZE_MAX;
  double in_cell_ = 0;
};

class FluxFinder {
public:
  FluxFinder(const Checked& checked, const LoadIntegrator& source,
             std::span<const PointLoad> point_loads)
      : equation_(checked.equation),
        point_loads_(point_loads),
        balance_(equation_, source, polynomial_of(checked.solution)),
        estimator_(checked, source) {}

  Flux at(double x) {
    for (const Side side : {Side::left, Side::right})
      if (const BoundaryCondition& given = equation_.given(side);
          x == equation_.end(side) && given.a == 0) {
        const double flux =
            given.value == 0 ? 0 : equation_.alpha_beside(x, side) * given.value / given.b;
        return {flux, flux, round_off * std::abs(flux)};
      }
    double jump = 0;
    double first = x;
    for (const auto [position, weight] : point_loads_)
      if (is_same_point(position, x)) {
        jump += weight;
        first = std::min(first, position);
      }
    const Balance::Sum q = balance_.at(first);
    const double error = estimator_.error_of(q, first) + round_off * std::abs(jump);
    if (!equation_.is_divided()) return {q.value, q.value + jump, error};
    const double left = equation_.alpha_beside(x, Side::left);
    double right = equation_.alpha_beside(x, Side::right);
    const double blur = std::abs(right - left) <= smooth_share * std::abs(left)
                            ? std::abs(std::exchange(right, left) - left)
                            : 0;
    return {left * q.value, right * q.value + jump,
            std::max(std::abs(left), std::abs(right)) * error + blur * std::abs(q.value)};
  }

private:
  /// An α that differs by less on the two sides does not jump.
  static constexpr double smooth_share = 1e-10;

  const Equation& equation_;
  std::span<const PointLoad> point_loads_;
  Balance balance_;
  Estimator estimator_;
};

}  // namespace

std::vector<Flux> fluxes_at(std::span<const double> points, const Checked& checked,
                            const LoadIntegrator& source, std::span<const PointLoad> point_loads) {
  std::vector<Flux> fluxes(points.size());
  if (checked.equation.is_first_order() || points.empty()) return fluxes;
  FluxFinder finder(checked, source, point_loads);
  for (std::size_t i = 0; Flux & flux : fluxes) {
    try {
      flux = finder.at(points[i++]);
    } catch (const Error&) {
      // A quadrature point fell on a singular one. u is known there all the same.
      flux = {not_a_number, not_a_number};
    }
    if (!std::isfinite(flux.left + flux.right + flux.error_estimate))
      flux.error_estimate = infinity;
  }
  return fluxes;
}

}  // namespace primitiva::internal
