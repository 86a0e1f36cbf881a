#pragma once

#include <deal.II/base/function.h>
#include <primitiva/box.h>

namespace primitiva {

/// One component of a deal.II function, for `fit`, `fit_box` and the Gauss integrators: an
/// `Integrand` in one dimension, and otherwise a `BoxIntegrand`. The function must outlive it.
template <int Dim>
auto as_integrand(const dealii::Function<Dim>& function, unsigned component = 0) {
  if (component >= function.n_components) throw Error("the function has no such component");
  const auto batch = [&function, component](const BoxIntegrand::Points& coordinates,
                                            std::span<double> f) {
    std::vector<dealii::Point<Dim>> points(f.size());
    for (std::size_t i = 0; i < f.size(); ++i)
      for (unsigned axis = 0; axis < Dim; ++axis) points[i][axis] = coordinates[axis][i];
    std::vector<double> values(f.size());
    function.value_list(points, values, component);
    std::ranges::copy(values, f.begin());
  };
  if constexpr (Dim == 1)
    return Integrand(Integrand::Batch(
        [batch](std::span<const double> x, std::span<double> f) { batch({x}, f); }));
  else
    return BoxIntegrand(Dim, batch);
}

/// A temporary would not outlive it.
template <int Dim>
void as_integrand(const dealii::Function<Dim>&& function, unsigned component = 0) = delete;

}  // namespace primitiva
