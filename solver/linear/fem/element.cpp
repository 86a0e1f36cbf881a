#include "solver/linear/fem/element.h"

#include <fmt/format.h>
#include <primitiva/solve.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

#include "solver/linear/fem/shapes.h"

namespace primitiva::internal {
namespace {

std::vector<Element::Point> tabulate(unsigned degree, Scheme scheme) {
  std::vector<Element::Point> points;
  for (unsigned q = 0; q < Shapes::n_points(degree); ++q) {
    const Shapes shapes(degree, q);
    Element::Point point{.xi = shapes.xi(), .weight = shapes.weight()};
    for (unsigned j = 0; j + 1 < degree; ++j) {
      point.trial[j] = shapes.value(Shapes::first_bubble + j);
      point.trial_slope[j] = shapes.slope(Shapes::first_bubble + j);
    }
    point.trial[degree - 1] = scheme == Scheme::from_right ? -shapes.value(0) : shapes.value(1);
    point.trial_slope[degree - 1] = shapes.slope(1);
    point.trial[degree] = 1;

    point.legendre = legendre_values(degree + 1, 2 * point.xi - 1);
    if (scheme == Scheme::galerkin) {
      point.test = point.trial;
      point.test_slope = point.trial_slope;
      point.test[degree - 1] = 1;
      point.test_slope[degree - 1] = 0;
      point.test[degree] = shapes.value(0);
      point.test_slope[degree] = shapes.slope(0);
    } else {
      std::copy_n(point.legendre.begin(), degree, point.test.begin());
    }
    for (unsigned k = 0; k <= degree + 1; ++k) point.legendre[k] *= 2 * k + 1;
    points.push_back(point);
  }
  return points;
}

/// Entries that are 0, 1/2 or 1 by orthogonality must be so exactly: their round-off would be the
/// same in every cell, and would add up over millions of them.
void snap(LocalMatrix& matrix) {
  constexpr double round_off = 1e-14;
  for (Row& row : matrix)
    for (double& entry : row)
      if (const double half = std::round(2 * entry) / 2; std::abs(entry - half) < round_off)
        entry = half;
}

Element make_element(unsigned degree, Scheme scheme) {
  const bool galerkin = scheme == Scheme::galerkin;
  Element element{.degree = degree,
                  .n_tests = galerkin ? degree + 1 : degree,
                  .n_interior = galerkin ? degree - 1 : degree,
                  .points = tabulate(degree, scheme)};
  for (const Element::Point& point : element.points)
    for (unsigned i = 0; i <= degree; ++i)
      for (unsigned j = 0; j <= degree; ++j) {
        element.stiffness[i][j] += point.weight * point.test_slope[i] * point.trial_slope[j];
        element.convection[i][j] += point.weight * point.test[i] * point.trial_slope[j];
        element.mass[i][j] += point.weight * point.test[i] * point.trial[j];
        element.test_moments[i][j] += point.weight * point.test[i] * point.legendre[j];
        element.bubble_modes[i][j] += point.weight * point.trial[i] * point.legendre[j];
      }
  for (Row& modes : element.bubble_modes)
    for (unsigned k = degree; k >= 4; --k) modes[k - 2] += modes[k];
  for (LocalMatrix* matrix :
       {&element.stiffness, &element.convection, &element.mass, &element.test_moments})
    snap(*matrix);
  return element;
}

}  // namespace

void check_degree(unsigned degree) {
  if (degree < 1 || degree > max_element_degree)
    throw Error(fmt::format("the degree must be from 1 to {}, not {}", max_element_degree, degree));
}

const Element& Element::get(unsigned degree, Scheme scheme) {
  static std::mutex mutex;
  static std::map<std::pair<unsigned, Scheme>, Element> elements;
  const std::scoped_lock lock(mutex);
  auto found = elements.find({degree, scheme});
  if (found == elements.end())
    found = elements.emplace(std::pair(degree, scheme), make_element(degree, scheme)).first;
  return found->second;
}

}  // namespace primitiva::internal
