#pragma once

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>
#include <primitiva/dealii/elements.h>
#include <primitiva/dealii/ranks.h>
#include <primitiva/load_integrator.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace primitiva {

/// A source for each component of an element, in their order.
using LoadIntegrators = std::vector<std::reference_wrapper<const LoadIntegrator>>;

namespace internal {

/// Entry (i, k) is the coefficient of P_k in shape function i.
inline dealii::FullMatrix<double> legendre_coefficients(const dealii::FiniteElement<1>& element) {
  check_element(element, element.degree);
  const dealii::QGauss<1> quadrature(element.degree + 1);
  const dealii::Point<1> probe(0.3);
  dealii::FullMatrix<double> coefficients(element.n_dofs_per_cell(), element.degree + 1);
  std::vector<double> at_probe(element.n_dofs_per_cell());
  for (unsigned k = 0; k <= element.degree; ++k) {
    // deal.II's Legendre polynomials are orthonormal on [0, 1].
    const dealii::Polynomials::Legendre legendre(k);
    for (unsigned i = 0; i < element.n_dofs_per_cell(); ++i) {
      double projection = 0;
      for (unsigned q = 0; q < quadrature.size(); ++q)
        projection += quadrature.weight(q) * element.shape_value(i, quadrature.point(q)) *
                      legendre.value(quadrature.point(q)[0]);
      coefficients(i, k) = std::sqrt(2.0 * k + 1) * projection;
      at_probe[i] += projection * legendre.value(probe[0]);
    }
  }
  for (unsigned i = 0; i < element.n_dofs_per_cell(); ++i)
    if (std::abs(at_probe[i] - element.shape_value(i, probe)) > 1e-8)
      throw Error("the adapter needs shape functions that are polynomials, unlike " +
                  element.get_name());
  return coefficients;
}

/// Adds the loads of the locally owned cells.
template <class VectorType>
LoadReport add_interval_loads(const dealii::DoFHandler<1>& dof_handler,
                              const LoadIntegrators& sources, VectorType& rhs,
                              const internal::Constraints<VectorType>& constraints) {
  using Number = typename VectorType::value_type;
  if (sources.size() != dof_handler.get_fe_collection().n_components())
    throw Error("give one source for a scalar element, and one for each component of any other");
  std::vector<dealii::FullMatrix<double>> coefficients;
  for (const auto& element : dof_handler.get_fe_collection())
    coefficients.push_back(legendre_coefficients(element));
  const unsigned degree = dof_handler.get_fe_collection().max_degree();

  // A refined mesh lists its cells level by level, while integrators take nodes that ascend.
  struct OwnedCell {
    Interval range;
    dealii::DoFHandler<1>::active_cell_iterator cell;
  };
  std::vector<OwnedCell> cells;
  for (const auto& cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned()) cells.push_back({{cell->vertex(0)[0], cell->vertex(1)[0]}, cell});
  const auto left_end = [](const OwnedCell& owned) { return owned.range.lo; };
  if (!std::ranges::is_sorted(cells, {}, left_end)) std::ranges::sort(cells, {}, left_end);

  std::vector<IntervalTally> tallies(sources.begin(), sources.end());
  std::vector<double> nodes;
  std::vector<double> storage;
  std::vector<dealii::types::global_dof_index> indices;
  dealii::Vector<Number> loads;
  for (std::size_t first = 0; first < cells.size(); first += nodes.size() - 1) {
    nodes.assign(1, cells[first].range.lo);
    for (std::size_t i = first; i < cells.size() && cells[i].range.lo == nodes.back(); ++i)
      nodes.push_back(cells[i].range.hi);
    const std::size_t size = (nodes.size() - 1) * (degree + 1);
    storage.resize(size * sources.size());
    std::vector<Moments> moments;
    for (IntervalTally& tally : tallies) {
      moments.emplace_back(std::span(storage).subspan(moments.size() * size, size), degree);
      tally.integrate(nodes, moments.back());
    }

    for (std::size_t c = 0; c + 1 < nodes.size(); ++c) {
      const auto& cell = cells[first + c].cell;
      const dealii::FullMatrix<double>& shape = coefficients[cell->active_fe_index()];
      indices.resize(shape.m());
      if (loads.size() != shape.m()) loads.reinit(static_cast<unsigned>(shape.m()));
      for (unsigned i = 0; i < shape.m(); ++i) {
        const Moments& own =
            moments[moments.size() == 1 ? 0 : cell->get_fe().system_to_component_index(i).first];
        double load = 0;
        for (unsigned k = 0; k < shape.n(); ++k) load += shape(i, k) * own(c, k);
        loads[i] = static_cast<Number>(load);
      }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(loads, indices, rhs);
    }
  }
  LoadReport report;
  for (const IntervalTally& tally : tallies) report += tally.report();
  return report;
}

}  // namespace internal

/// Sets rhs_i = ∫ f φ_i dx, as `dealii::VectorTools::create_right_hand_side` does, with the
/// integrals from `sources`. Only locally owned cells are visited, and `rhs` is compressed.
template <class VectorType>
LoadReport create_right_hand_side(
    const dealii::DoFHandler<1>& dof_handler, const LoadIntegrators& sources, VectorType& rhs,
    const internal::Constraints<VectorType>& constraints = internal::Constraints<VectorType>()) {
  return internal::fill_on_all_ranks(dof_handler, rhs, [&] {
    return internal::add_interval_loads(dof_handler, sources, rhs, constraints);
  });
}

/// The same for a scalar element.
template <class VectorType>
LoadReport create_right_hand_side(
    const dealii::DoFHandler<1>& dof_handler, const LoadIntegrator& source, VectorType& rhs,
    const internal::Constraints<VectorType>& constraints = internal::Constraints<VectorType>()) {
  return create_right_hand_side(dof_handler, LoadIntegrators{source}, rhs, constraints);
}

}  // namespace primitiva
