#pragma once

#include <primitiva/fit.h>
#include <primitiva/load_integrator.h>

#include <array>
#include <memory>
#include <string_view>

#include "integrators/piecewise/data/curve.h"

/// The integrators that users choose by name.
namespace primitiva::internal {

enum class Method { dnni, dnni_direct, gauss, gauss33, chebyshev, adaptive };

struct NamedMethod {
  enum class Kind {
    trained,     ///< DNNI.
    fitted,      ///< It has a set-up to earn back, but no network.
    quadrature,  ///< It samples f in each cell.
  };

  Method method;
  std::string_view name;
  Kind kind;
  bool is_usual;  ///< The benchmark times it unless told otherwise.
};

inline constexpr auto named_methods = std::to_array<NamedMethod>({
    {Method::dnni, "dnni", NamedMethod::Kind::trained, true},
    {Method::dnni_direct, "dnni-direct", NamedMethod::Kind::trained, true},
    {Method::gauss, "gauss", NamedMethod::Kind::quadrature, true},
    {Method::gauss33, "gauss33", NamedMethod::Kind::quadrature, true},
    {Method::chebyshev, "chebyshev", NamedMethod::Kind::fitted, true},
    {Method::adaptive, "adaptive", NamedMethod::Kind::quadrature, false},
});

std::string_view name_of(Method method);
/// Throws, with the choices, on an unknown name.
Method method_named(std::string_view name);
bool is_dnni(Method method);
bool is_quadrature(Method method);
std::vector<Method> usual_methods();

/// The method that gives the moments of this degree. Either DNNI method may stand in for the other.
Method method_used(Method asked, const LoadIntegrator& integrator, unsigned degree);
/// Why `dnni` stands in for `dnni-direct`.
inline constexpr const char* expansion_warning =
    "dnni-direct took its loads from the expansion of N1, as dnni does: forward passes of N1 and "
    "N2 serve only linear elements on a given mesh, with an alpha that is constant or "
    "conservative, and a family has no N2";

/// A source term, and how each integrator is set up for it.
struct SourceTerm {
  Integrand f;
  Interval domain;
  std::function<Antiderivative()> train;  ///< Empty for `fit` on f with its defaults.
  double tolerance = 1e-12;               ///< Of the Chebyshev fit.
  unsigned gauss_points = 0;
  unsigned threads = 1;
  /// Where f is a curve through measured data: the curve, whose errors add to any integrator's own.
  std::optional<Curve> uncertainty;

  /// Does all the work that this source needs before its first load.
  std::unique_ptr<LoadIntegrator> set_up(Method method) const;
};

/// An integrator that takes the curve as exact, with the errors of its data added to its own.
std::unique_ptr<LoadIntegrator> with_data_errors(std::shared_ptr<const LoadIntegrator> own,
                                                 const Curve& curve);

}  // namespace primitiva::internal
