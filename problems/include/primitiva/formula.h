#pragma once

#include <primitiva/box.h>
#include <primitiva/integrand.h>

#include <map>
#include <string>
#include <string_view>

namespace primitiva {

namespace internal {
class Tabulated;
}

/// Values for the names in a formula other than x, pi and e.
using Parameters = std::map<std::string, double, std::less<>>;
/// Functions from measured values, which `FormulaScope::add_table` makes.
using FormulaTables =
    std::map<std::string, std::shared_ptr<const internal::Tabulated>, std::less<>>;

/// A formula in x, such as "x < 1 ? sin(pi*x)^2 : 0". Unlike a callable, it shows `fit` where its
/// jumps, peaks and singular points are. Throws with a message that points at a mistake.
Integrand parse_formula(std::string_view text, const Parameters& parameters = {});

/// The same in x and y, or in x, y and z. It also shows `fit_box` where it is a sum of products. A
/// parameter named y or z stays one.
BoxIntegrand parse_box_formula(std::string_view text, unsigned dimension,
                               const Parameters& parameters = {});

/// A formula in r, and one in r and z, for `fit_radial`.
Integrand parse_radial_formula(std::string_view text, const Parameters& parameters = {});
BoxIntegrand parse_radial_depth_formula(std::string_view text, const Parameters& parameters = {});

}  // namespace primitiva
