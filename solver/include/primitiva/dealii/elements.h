#pragma once

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>
#include <primitiva/dealii/references.h>
#include <primitiva/load_integrator.h>

#include <algorithm>
#include <cmath>

/// A finite element's shape functions as products of Lagrange polynomials.
namespace primitiva::internal {

/// Throws unless the element's shape functions on any cell are those on the reference cell.
template <int Dim>
void check_element(const dealii::FiniteElement<Dim>& element, unsigned degree) {
  if (!element.is_primitive() || degree > Moments::max_degree)
    throw Error(
        "the adapter needs shape functions of one component each and of degree 15 at most, unlike "
        "those of " +
        element.get_name());
  // An enriched element asks where its points lie, and a Hermite element for the cell's size.
  const dealii::FEValues<Dim> values(element, dealii::Quadrature<Dim>(dealii::Point<Dim>()),
                                     dealii::update_values);
  if (values.get_update_flags() != dealii::update_values)
    throw Error(
        "the adapter needs shape functions that are polynomials on the reference cell, and the "
        "same for every cell, unlike those of " +
        element.get_name());
}

/// The shape functions of one component.
struct ComponentShapes {
  /// Shape function `dof` holds the product `test` with this weight.
  struct Link {
    unsigned dof;
    unsigned test;
    double weight;
  };

  std::vector<double> nodes;
  std::size_t n_tests = 0;
  std::vector<Link> links;  ///< Empty if the element has none here.
  /// Each product is just one shape function, as in `FE_Q`. The links are then in their order.
  bool are_products = false;
};

/// The element's own support points along an axis, if they will do; otherwise Gauss points.
template <int Dim>
std::vector<double> lagrange_nodes(const dealii::FiniteElement<Dim>& base) {
  constexpr double slack = 1e-14;
  std::vector<double> nodes;
  if (base.has_support_points() && base.reference_cell().is_hyper_cube())
    for (const dealii::Point<Dim>& point : base.get_unit_support_points())
      nodes.push_back(point[0]);
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  if (nodes.size() == base.degree + 1 &&
      std::equal(nodes.begin(), nodes.end(), nodes.rbegin(),
                 [](double a, double b) { return std::abs(a + b - 1) < slack; }))
    return nodes;
  nodes.clear();
  const dealii::QGauss<1> rule(base.degree + 1);
  for (const dealii::Point<1>& point : rule.get_points()) nodes.push_back(point[0]);
  return nodes;
}

template <int Dim>
ComponentShapes shapes_of(const dealii::FiniteElement<Dim>& element, unsigned component,
                          const Reference<Dim>& reference) {
  constexpr double round_off = 1e-13;
  constexpr double polynomial_slack = 1e-8;
  constexpr Coordinates probe{0.3, 0.41, 0.23};
  const auto& base = element.n_components() == 1
                         ? element
                         : element.base_element(element.component_to_base_index(component).first);
  check_element(element, base.degree);
  ComponentShapes shapes;
  shapes.nodes = lagrange_nodes(base);
  const std::vector<Coordinates> grid = tensor_grid(shapes.nodes, reference.dimension());
  shapes.n_tests = grid.size();
  std::vector<double> at_probe(grid.size(), 1);
  for (std::size_t t = 0; t < grid.size(); ++t)
    for (unsigned axis = 0; axis < reference.dimension(); ++axis)
      for (const double node : shapes.nodes)
        if (node != grid[t][axis]) at_probe[t] *= (probe[axis] - node) / (grid[t][axis] - node);

  const auto value_of = [&](unsigned dof, const Coordinates& unit) {
    return element.shape_value(dof, reference(unit));
  };
  for (unsigned dof = 0; dof < element.n_dofs_per_cell(); ++dof) {
    if (element.system_to_component_index(dof).first != component) continue;
    double misfit = value_of(dof, probe);
    for (unsigned t = 0; t < grid.size(); ++t)
      if (const double weight = value_of(dof, grid[t]); std::abs(weight) > round_off) {
        shapes.links.push_back({dof, t, weight});
        misfit -= weight * at_probe[t];
      }
    if (std::abs(misfit) > polynomial_slack)
      throw Error("the adapter needs shape functions that are polynomials of its degree, unlike " +
                  element.get_name());
  }
  std::ranges::sort(shapes.links, {}, &ComponentShapes::Link::test);
  shapes.are_products = shapes.links.size() == grid.size();
  for (unsigned t = 0; t < shapes.links.size(); ++t)
    shapes.are_products &=
        shapes.links[t].test == t && std::abs(shapes.links[t].weight - 1) < round_off;
  return shapes;
}

}  // namespace primitiva::internal
