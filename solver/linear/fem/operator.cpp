#include "solver/linear/fem/operator.h"
#include "core/intervals.h"

namespace primitiva::internal {

namespace {

/// Cells are even if their widths agree to this share, or to the rounding of the nodes.
constexpr double even_share = 1e-9;
/// Up to this many e-folds across the domain, the parasitic mode stays as small as it starts.
constexpr double harmless_folds = 1;

}  // namespace

bool is_even(const Mesh& mesh) {
  const double width = mesh.domain().width() / static_cast<double>(mesh.n_cells());
  const double slack = even_share * width + 4 * ulp(mesh.domain());
  const auto nodes = mesh.nodes();
  return std::ranges::adjacent_find(nodes, [&](double left, double right) {
           return std::abs(right - left - width) > slack;
         }) == nodes.end();
}

Operator::Operator(const Equation& equation, unsigned degree, Scheme scheme)
    : equation_(equation), scheme_(scheme), element_(Element::get(degree, scheme)) {
  if (!equation.has_constant_coefficients()) return;
  equation.evaluate(std::array{centre(equation.domain())}, constants_);
  if (degree == 1 && scheme == Scheme::galerkin)
    linear_.emplace(element_, constants_.a[0], constants_.b[0], constants_.c[0]);
}

Scheme safe_scheme(const Equation& equation) {
  if (!equation.is_first_order()) return Scheme::galerkin;
  return equation.given(Side::left).is_none() ? Scheme::from_right : Scheme::from_left;
}

// On a first-order problem, plain Galerkin has a parasitic mode that ruins growing solutions, and
// it keeps its order only with linear elements on an even mesh.
Scheme scheme_on(const Mesh& mesh, unsigned degree, const Problem& problem,
                 const Equation& equation) {
  const auto beta = problem.beta.constant();
  const auto gamma = problem.gamma.constant();
  const bool papers_is_safe =
      equation.is_first_order() && degree == 1 && beta && gamma && mesh.n_cells() > 1 &&
      std::abs(*gamma / *beta) * problem.domain.width() <= harmless_folds && is_even(mesh);
  return papers_is_safe ? Scheme::galerkin : safe_scheme(equation);
}

}  // namespace primitiva::internal
