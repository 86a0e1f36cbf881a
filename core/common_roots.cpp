// Bézier clipping: the hull of a polynomial's coefficients shows where it cannot be 0. Combining
// the equations so that each depends mostly on one variable makes that converge quadratically.

#include "core/common_roots.h"

#include <tuple>

#include "core/intervals.h"
#include "core/sums.h"

namespace primitiva::internal {
namespace {

constexpr unsigned n_box_variables = Bernstein::max_variables;

/// A box that clipping leaves wider than this share in every variable is cut in two, off its
/// centre, where symmetric problems have their roots.
constexpr double stalled_share = 0.7;
constexpr double cut_share = 0.4871;
/// An equation is solved once it varies by no more than this many times its rounding.
constexpr double solved_roundings = 16;

/// Gauss–Jordan elimination on the mean slopes, with complete pivoting.
Constraints decoupled(Constraints rows) {
  std::array<std::array<double, n_box_variables>, 3> slopes{};
  std::array<double, 3> sizes{};
  for (std::size_t r = 0; r < rows.size(); ++r) {
    // The slopes are no measure of a row: around its extremum they are only rounding.
    sizes[r] = rows[r].polynomial.range().width();
    for (unsigned k = 0; k < n_box_variables; ++k)
      if (rows[r].polynomial.degree(k) > 0) slopes[r][k] = rows[r].polynomial.mean_slope(k);
  }
  for (std::size_t step = 0; step < rows.size(); ++step) {
    std::size_t pivot = 0;
    unsigned variable = 0;
    double best = 0;
    for (std::size_t r = 0; r < rows.size(); ++r)
      for (unsigned k = 0; k < n_box_variables && sizes[r] > 0; ++k)
        if (const double share = std::abs(slopes[r][k]) / sizes[r]; share > best)
          std::tie(best, pivot, variable) = std::tuple(share, r, k);
    if (best < 64 * epsilon) break;
    sizes[pivot] = 0;
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const double factor = -slopes[r][variable] / slopes[pivot][variable];
      if (r == pivot || factor == 0) continue;
      const Interval added =
          between(factor * rows[pivot].target.lo, factor * rows[pivot].target.hi);
      rows[r].polynomial.add(factor, rows[pivot].polynomial);
      rows[r].target = {rows[r].target.lo + added.lo, rows[r].target.hi + added.hi};
      for (unsigned k = 0; k < n_box_variables; ++k) slopes[r][k] += factor * slopes[pivot][k];
    }
  }
  return rows;
}

/// False if nothing is left.
bool clip(const Constraints& constraints, UnitBox& box) {
  for (const auto& [polynomial, target] : constraints) {
    const Interval range = polynomial.range();
    if (range.lo > target.hi || range.hi < target.lo) return false;
    if (target.contains(range.lo) && target.contains(range.hi)) continue;
    for (unsigned k = 0; k < n_box_variables; ++k) {
      if (polynomial.degree(k) == 0) continue;
      const Interval own = polynomial.preimage(k, target);
      box[k] = {std::max(box[k].lo, own.lo), std::min(box[k].hi, own.hi)};
      if (box[k].lo > box[k].hi) return false;
    }
  }
  return true;
}

bool is_solved(const Constraint& equation) {
  return largest_abs(equation.polynomial.range()) <= solved_roundings * equation.target.hi;
}

/// How many variables change an equation by more than this many times its rounding.
std::ptrdiff_t count_free(const Constraints& equations, double roundings) {
  std::ptrdiff_t count = 0;
  for (unsigned k = 0; k < n_box_variables; ++k)
    count += std::ranges::any_of(equations,
                                 [&](const Constraint& equation) {
                                   return equation.polynomial.degree(k) > 0 &&
                                          largest_abs(equation.polynomial.derivative(k).range()) >
                                              roundings * equation.target.hi;
                                 })
                 ? 1
                 : 0;
  return count;
}

/// Divides out the faces on which the polynomial is 0.
void deflate(Constraint& equation) {
  Bernstein& polynomial = equation.polynomial;
  for (unsigned k = 0; k < n_box_variables; ++k)
    for (const bool at_one : {false, true})
      while (polynomial.degree(k) > 0 &&
             largest_abs(polynomial.at(k, at_one ? 1 : 0).range()) <= equation.target.hi)
        polynomial = polynomial.deflated(k, at_one);
}

class RootFinder {
public:
  RootFinder(int max_boxes, std::vector<UnitBox>& roots) : boxes_left_(max_boxes), roots_(roots) {}

  bool has_given_up() const { return boxes_left_ < 0; }

  void search(Constraints equations, UnitBox box) {
    while (true) {
      UnitBox part = whole_unit_box;
      if (!clip(equations, part)) return;
      const Constraints combined = equations.size() > 1 ? decoupled(equations) : Constraints();
      if (!clip(combined, part)) return;
      // An equation is also solved once its own variable is known, while the others have roots
      // apart.
      const std::ptrdiff_t n_solved = std::ranges::count_if(combined, is_solved);
      const bool is_curve = n_solved > 0 && count_free(equations, 2 * solved_roundings) >
                                                std::ssize(combined) - n_solved;
      if (is_curve && box == whole_unit_box) return;
      std::optional<unsigned> widest;
      bool has_shrunk = false;
      for (unsigned k = 0; k < n_box_variables; ++k) {
        bool is_free = false;
        for (Constraint& equation : equations) {
          is_free |= equation.polynomial.degree(k) > 0;
          equation.polynomial.restrict(k, part[k]);
        }
        has_shrunk |= part[k].width() < stalled_share;
        box[k] = part_of(box[k], part[k]);
        if (is_free && (!widest || box[k].width() > box[*widest].width())) widest = k;
      }
      if (!widest || std::ranges::all_of(equations, is_solved) || (is_curve && !has_shrunk) ||
          --boxes_left_ < 0)
        return roots_.push_back(box);
      if (has_shrunk) continue;
      Constraints first = equations;
      UnitBox first_box = box;
      for (Constraint& equation : first) equation.polynomial.restrict(*widest, {0, cut_share});
      for (Constraint& equation : equations) equation.polynomial.restrict(*widest, {cut_share, 1});
      first_box[*widest] = part_of(box[*widest], {0, cut_share});
      box[*widest] = part_of(box[*widest], {cut_share, 1});
      search(std::move(first), first_box);
    }
  }

private:
  int boxes_left_;
  std::vector<UnitBox>& roots_;
};

/// Of a polynomial whose coefficients change their sign once, by Newton's method in a bracket.
double only_root(std::span<const double> coefficients) {
  const auto degree = static_cast<unsigned>(coefficients.size() - 1);
  const bool starts_below = coefficients[0] < 0;
  std::array<double, max_bernstein_count> basis;
  Interval bracket{0, 1};
  double s = coefficients[0] / (coefficients[0] - coefficients.back());
  for (int step = 0; step < 100; ++step) {
    bernstein_values(degree - 1, s, basis.data());
    const std::span<const double> own(basis.data(), degree);
    const double left = dot(own, coefficients);
    const double rise = dot(own, coefficients.subspan(1)) - left;
    const double value = left + s * rise;
    const double change = value / (degree * rise);
    if (value == 0 || std::abs(change) <= 4 * epsilon) break;
    ((value < 0) == starts_below ? bracket.lo : bracket.hi) = s;
    if (bracket.width() <= 2 * epsilon) break;
    s = bracket.lo < s - change && s - change < bracket.hi ? s - change : centre(bracket);
  }
  return s;
}

}  // namespace

void find_sign_changes(std::span<const double> coefficients, Interval part,
                       std::vector<double>& roots) {
  int n_changes = 0;
  for (std::size_t i = 1; i < coefficients.size(); ++i)
    n_changes += (coefficients[i] < 0) != (coefficients[i - 1] < 0) ? 1 : 0;
  if (n_changes == 0) return;
  if (n_changes == 1 || part.width() <= 4 * epsilon)
    return roots.push_back(part.lo +
                           part.width() * (n_changes == 1 ? only_root(coefficients) : 0.5));
  std::array<double, max_bernstein_count> half;
  for (const Interval own : {Interval{0, 0.5}, Interval{0.5, 1}}) {
    std::ranges::copy(coefficients, half.begin());
    restrict_row(half.data(), static_cast<unsigned>(coefficients.size()), 1, own);
    find_sign_changes(std::span(half).first(coefficients.size()), part_of(part, own), roots);
  }
}

std::optional<UnitBox> enclose(const Constraints& constraints) {
  UnitBox box = whole_unit_box;
  if (!clip(constraints, box) || (constraints.size() > 1 && !clip(decoupled(constraints), box)))
    return std::nullopt;
  return box;
}

bool find_common_roots(const Constraints& equations, int max_boxes, std::vector<UnitBox>& roots) {
  for (const auto& [polynomial, target] : equations)
    if (const Interval range = polynomial.range(); range.lo > target.hi || range.hi < target.lo)
      return true;
  if (std::ranges::any_of(equations, is_solved)) return true;
  Constraints own = equations;
  for (Constraint& equation : own) deflate(equation);
  RootFinder finder(max_boxes, roots);
  if (count_free(own, 1) == std::ssize(own)) finder.search(std::move(own), whole_unit_box);
  return !finder.has_given_up();
}

}  // namespace primitiva::internal
