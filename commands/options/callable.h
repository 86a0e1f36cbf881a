#pragma once

#include <primitiva/formula.h>

namespace primitiva::commands {

/// A function of the calling program, which stands where a formula may.
struct Callable {
  /// Fills `f` from one array for each variable.
  using Batch =
      std::function<void(std::span<const std::span<const double>> variables, std::span<double> f)>;

  Integrand on_interval(const Parameters& values) const {
    return Integrand(
        Integrand::Batch([batch = bind(values)](std::span<const double> x, std::span<double> f) {
          batch({&x, 1}, f);
        }));
  }
  BoxIntegrand on_box(const Parameters& values, unsigned dimension) const {
    return {dimension, [batch = bind(values), dimension](const BoxIntegrand::Points& points,
                                                         std::span<double> f) {
              batch(std::span(points).first(dimension), f);
            }};
  }

  /// The function for these values of the parameters.
  std::function<Batch(const Parameters& values)> bind;
  /// Where it is wanted as a table, if that is not the domain.
  std::optional<Interval> range;
};

}  // namespace primitiva::commands
