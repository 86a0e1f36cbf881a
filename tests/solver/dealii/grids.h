#pragma once

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_generator.h>
#include <primitiva/dealii.h>

#include "tests/support.h"

/// Meshes and a smooth source, for the tests of deal.II's loads in two and three dimensions.
namespace primitiva::test {

using dealii::DoFHandler;
using dealii::Point;
using dealii::Triangulation;
using Vector = dealii::Vector<double>;
namespace grids = dealii::GridGenerator;

enum class Grid { even, graded, refined, turned, distorted, simplices };

/// Of the unit square or cube, with `n` cells along an axis.
template <int Dim>
void make_grid(Triangulation<Dim>& triangulation, Grid kind, unsigned n, int seed = 0) {
  if (kind == Grid::simplices) return grids::subdivided_hyper_cube_with_simplices(triangulation, n);
  grids::subdivided_hyper_cube(triangulation, n);
  Random random(seed);
  std::vector<bool> is_moved(triangulation.n_vertices());
  for (const auto& cell : triangulation.active_cell_iterators())
    for (const unsigned v : cell->vertex_indices()) {
      if (is_moved[cell->vertex_index(v)]) continue;
      is_moved[cell->vertex_index(v)] = true;
      Point<Dim>& point = cell->vertex(v);
      if (kind == Grid::turned) point[0] = 1 - std::exchange(point[1], point[0]);
      for (unsigned axis = 0; axis < Dim; ++axis) {
        if (kind == Grid::graded) point[axis] = std::pow(point[axis], 1.5 + axis);
        if (kind == Grid::distorted && point[axis] > 1e-9 && point[axis] < 1 - 1e-9)
          point[axis] += random.between(-0.2, 0.2) / n;
      }
    }
  for (int level = 0; level < 2 && kind == Grid::refined; ++level) {
    for (const auto& cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned() &&
          std::abs(cell->center().norm() - 0.7) < 0.4 * cell->diameter())
        cell->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
  }
}

template <int Dim>
dealii::AffineConstraints<double> hanging_nodes(const DoFHandler<Dim>& dof_handler) {
  dealii::AffineConstraints<double> constraints;
  dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  constraints.close();
  return constraints;
}

template <int Dim>
struct Smooth final : dealii::Function<Dim> {
  explicit Smooth(unsigned n_components = 1) : dealii::Function<Dim>(n_components) {}
  double value(const Point<Dim>& p, unsigned component) const override {
    return std::cos(p[0] + 2 * p[1] * p[Dim - 1]) +
           (1 + component) / (3 + p[0] * p[1] + p[Dim - 1]);
  }
};

template <int Dim>
DnniBoxIntegrator train(const Smooth<Dim>& function, unsigned component = 0) {
  return DnniBoxIntegrator(
      fit_box(as_integrand(function, component), Box(Dim, {-1.1, 1.1}), {.tolerance = 1e-12})
          .model);
}

inline double distance(Vector ours, const Vector& theirs) {
  return (ours -= theirs).l1_norm() / theirs.l1_norm();
}

}  // namespace primitiva::test
