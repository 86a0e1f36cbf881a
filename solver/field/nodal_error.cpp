#include "solver/field/nodal_error.h"

#include <array>

#include "core/doubles.h"
#include "solver/field/piecewise_polynomial.h"

namespace primitiva::internal {

double nodal_error(const Solution& solution, const Integrand& exact) {
  const PiecewisePolynomial& u = PiecewisePolynomial::of(solution);
  const auto nodes = solution.mesh().nodes();
  std::array<double, 1024> truth{};
  double largest = 0;
  for (std::size_t first = 0; first < nodes.size(); first += truth.size()) {
    const std::size_t count = std::min(truth.size(), nodes.size() - first);
    exact(nodes.subspan(first, count), {truth.data(), count});
    // A closed form is often 0/0 at an end, which says nothing about u.
    for (std::size_t i = 0; i < count; ++i)
      if (!std::isnan(truth[i]) || (first + i > 0 && first + i + 1 < nodes.size()))
        largest = max_or_nan(largest, std::abs(u.at_node(first + i) - truth[i]));
  }
  return largest;
}

}  // namespace primitiva::internal
