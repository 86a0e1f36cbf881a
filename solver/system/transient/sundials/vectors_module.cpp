#include "solver/system/transient/sundials/vectors.h"

#include <algorithm>

namespace primitiva::internal::typed {
namespace {

void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  const double* first = span_of(x).data();
  const double* second = span_of(y).data();
  for (double& sum : span_of(z)) sum = a * *first++ + b * *second++;
}

void scale(double factor, N_Vector x, N_Vector z) {
  const double* values = span_of(x).data();
  for (double& product : span_of(z)) product = factor * *values++;
}

}  // namespace

void set_operations(N_Vector vector) {
  vector->ops->nvlinearsum = linear_sum;
  vector->ops->nvscale = scale;
  vector->ops->nvconst = [](double value, N_Vector z) { std::ranges::fill(span_of(z), value); };
}

}  // namespace primitiva::internal::typed
