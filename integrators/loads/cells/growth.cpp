#include "integrators/loads/cells/growth.h"

namespace primitiva::internal {

TaylorBounds taylor_bounds(const Bernstein& polynomial, unsigned variable) {
  const unsigned degree = polynomial.degree(variable);
  TaylorBounds bounds(degree);
  if (degree == 0) return bounds;
  std::size_t stride = 1;
  for (unsigned k = 0; k < variable; ++k) stride *= polynomial.shape()[k];
  const std::span<const double> own = polynomial.coefficients();
  for (std::size_t block = 0; block < own.size(); block += stride * (degree + 1))
    for (std::size_t first = block; first < block + stride; ++first)
      raise_taylor_bounds(&own[first], stride, bounds);
  return bounds;
}

}  // namespace primitiva::internal
