#include <primitiva/fit.h>

#include <cmath>

int main() {
  const double value = primitiva::integrate([](double x) { return std::cos(x); }, 0, 1).value;
  return std::abs(value - std::sin(1)) < 1e-12 ? 0 : 1;
}
