#pragma once

#include <primitiva/fit.h>
#include <primitiva/load_integrator.h>

#include <memory>
#include <string_view>

#include "integrators/expansion.h"

namespace primitiva::bench {

enum class Method { dnni, dnni_direct, gauss, gauss33, chebyshev, adaptive };

std::string_view name_of(Method method);
/// Throws, with the choices, on an unknown name.
Method method_named(std::string_view name);
inline bool is_dnni(Method method) {
  return method == Method::dnni || method == Method::dnni_direct;
}

/// A source term, and how each integrator is set up for it.
struct Source {
  Integrand f;
  Interval domain;
  std::function<Antiderivative()> train;  ///< Empty for `fit` on f with its defaults.
  double tolerance = 1e-12;               ///< Of the Chebyshev fit.
  unsigned gauss_points = 0;
  unsigned threads = 1;
  /// Where f is a curve through measured data: the curve, whose errors add to any integrator's own.
  std::shared_ptr<const internal::Expansion> uncertainty;

  /// Does all the work that this source needs before its first load.
  std::unique_ptr<LoadIntegrator> set_up(Method method) const;
};

}  // namespace primitiva::bench
