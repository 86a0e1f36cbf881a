#include "bench/break_even/nodal_error.h"

#include <array>

#include "integrators/numerics.h"
#include "solver/field.h"

namespace primitiva::bench {

double nodal_error(const Solution& solution, const Integrand& exact) {
  const internal::Field& field = internal::Field::of(solution);
  const auto nodes = solution.mesh().nodes();
  std::array<double, 1024> truth{};
  double largest = 0;
  for (std::size_t first = 0; first < nodes.size(); first += truth.size()) {
    const std::size_t count = std::min(truth.size(), nodes.size() - first);
    exact(nodes.subspan(first, count), {truth.data(), count});
    // A closed form is often 0/0 at an end, which says nothing about u.
    for (std::size_t i = 0; i < count; ++i)
      if (!std::isnan(truth[i]) || (first + i > 0 && first + i + 1 < nodes.size()))
        largest = internal::max_or_nan(largest, std::abs(field.at_node(first + i) - truth[i]));
  }
  return largest;
}

}  // namespace primitiva::bench
