#include "core/gauss_points.h"

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>

namespace primitiva::internal {

std::vector<double> gauss_points_and_weights(unsigned n_points) {
  const int order = static_cast<int>(n_points);
  std::vector<long double> zeros;
  for (const long double zero : boost::math::legendre_p_zeros<long double>(order)) {
    zeros.push_back(zero);
    if (zero != 0) zeros.push_back(-zero);
  }
  std::ranges::sort(zeros);

  std::vector<double> numbers(2 * zeros.size());
  for (std::size_t q = 0; const long double zero : zeros) {
    const long double slope = boost::math::legendre_p_prime(order, zero);
    numbers[q] = static_cast<double>(zero);
    numbers[zeros.size() + q++] = static_cast<double>(2 / ((1 - zero * zero) * slope * slope));
  }
  return numbers;
}

}  // namespace primitiva::internal
