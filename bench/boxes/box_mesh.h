#pragma once

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/grid_generator.h>

#include <random>

#include "bench/boxes/box_sweep.h"

namespace primitiva::bench {

/// Lagrange elements on about this many vertices, as many along each axis.
template <int Dim>
struct BoxMesh {
  /// The share of a cell by which an inner vertex is moved, at most, unless the cells are even.
  static constexpr double distortion = 0.15;

  BoxMesh(const Box& box, std::size_t n_vertices, unsigned degree,
          CellShape shape = CellShape::even)
      : n_along(static_cast<unsigned>(
            std::max(std::lround(std::pow(static_cast<double>(n_vertices), 1.0 / Dim)), 2L) - 1)),
        is_simplex(shape == CellShape::simplex),
        dof_handler(triangulation) {
    dealii::Point<Dim> lo;
    dealii::Point<Dim> hi;
    for (unsigned axis = 0; axis < Dim; ++axis)
      std::tie(lo[axis], hi[axis]) = std::pair(box[axis].lo, box[axis].hi);
    if (is_simplex) {
      dealii::GridGenerator::subdivided_hyper_rectangle_with_simplices(
          triangulation, std::vector(Dim, n_along), lo, hi);
      dof_handler.distribute_dofs(dealii::FE_SimplexP<Dim>(degree));
    } else {
      dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, std::vector(Dim, n_along),
                                                        lo, hi);
      dof_handler.distribute_dofs(dealii::FE_Q<Dim>(degree));
    }
    if (shape != CellShape::even) distort(box);
  }

  /// deal.II's own rule of that many points along an axis, on cells or on faces.
  template <int RuleDim = Dim>
  dealii::Quadrature<RuleDim> rule(unsigned n_points) const {
    if (is_simplex) return dealii::QGaussSimplex<RuleDim>(n_points);
    return dealii::QGauss<RuleDim>(n_points);
  }

  unsigned n_along;  ///< Cells or boxes of simplices.
  bool is_simplex;
  dealii::Triangulation<Dim> triangulation;
  dealii::DoFHandler<Dim> dof_handler;

private:
  void distort(const Box& box) {
    std::mt19937_64 engine(n_along);  // NOLINT(bugprone-random-generator-seed): runs must repeat.
    std::uniform_real_distribution<double> share(-distortion, distortion);
    for (auto vertex = triangulation.begin_active_vertex(); vertex != triangulation.end_vertex();
         ++vertex) {
      dealii::Point<Dim>& point = vertex->vertex(0);
      dealii::Point<Dim> moved = point;
      bool is_inner = true;
      for (unsigned axis = 0; axis < Dim; ++axis) {
        const double step = box[axis].width() / n_along;
        is_inner &= std::min(point[axis] - box[axis].lo, box[axis].hi - point[axis]) > step / 2;
        moved[axis] += share(engine) * step;
      }
      if (is_inner) point = moved;
    }
  }
};

}  // namespace primitiva::bench
