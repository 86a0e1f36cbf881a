#include "solver/linear/balance.h"

#include "core/intervals.h"
#include "core/sums.h"
#include "solver/linear/fem/element.h"

namespace primitiva::internal {

Balance::Sum Balance::at(std::size_t cell, double x) {
  const Interval range = u_.cell(cell);
  if (cell != cell_) {
    cell_ = cell;
    at_left_end_ = {not_a_number};  // It stays so if the next line throws.
    at_left_end_ = integrate(range, true);
  }
  if (x - range.lo <= same_point_doubles * ulp(x)) return at_left_end_;
  const Sum gain = integrate({range.lo, x}, false);
  return {at_left_end_.value + gain.value, at_left_end_.size + gain.size};
}

Balance::Sum Balance::integrate(Interval part, bool for_left_end) {
  const std::vector<Element::Point>& rule = Element::get(u_.degree(), Scheme::galerkin).points;
  const unsigned degree = equation_.load_degree(u_.degree());
  LegendreArray moments{};
  source_.integrate(std::array{part.lo, part.hi},
                    Moments(std::span(moments).first(degree + 1), degree), {});
  std::array<double, max_solved_degree + 2> x{};
  for (std::size_t q = 0; q < rule.size(); ++q) x[q] = from_local(part, 2 * rule[q].xi - 1);
  equation_.evaluate(std::span(x).first(rule.size()), coefficients_);
  const auto& [a, b, c, w] = coefficients_;

  Sum sum;
  if (w.empty()) sum.add(for_left_end ? 0.5 * (moments[1] - moments[0]) : moments[0]);
  const double share = part.width() / u_.cell(cell_).width();
  for (std::size_t q = 0; q < rule.size(); ++q) {
    const double s = 2 * share * rule[q].xi - 1;
    const double slope = u_.slope(cell_, s);
    const double weight = rule[q].weight * (for_left_end ? rule[q].xi - 1 : 1);
    if (for_left_end) sum.add(rule[q].weight * a[q] * slope);
    sum.add(-weight * part.width() * b[q] * slope);
    sum.add(-weight * part.width() * c[q] * u_.value(cell_, s));
    if (!w.empty())
      sum.add(weight * w[q] * dot(std::span(moments).first(degree + 1), rule[q].legendre));
  }
  return sum;
}

}  // namespace primitiva::internal
