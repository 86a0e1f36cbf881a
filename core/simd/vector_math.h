#pragma once

#include <cstddef>

/// Element-wise maths in the widest vectors that the processor has. Each function is right for
/// every double, infinities and NaN included. The output may be one of the inputs.
namespace primitiva::simd {

enum class Function { sin, cos, exp, log, tanh, sqrt, abs };
enum class Arithmetic { add, subtract, multiply, divide };

/// An array, or with `values` null the same `constant` in every place.
struct Operand {
  const double* values = nullptr;
  double constant = 0;
};

void apply(Function function, const double* x, double* out, std::size_t n);
void apply(Arithmetic operation, Operand a, Operand b, double* out, std::size_t n);

}  // namespace primitiva::simd
