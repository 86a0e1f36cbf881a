#pragma once

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <primitiva/box.h>

namespace primitiva::bench {

/// `FE_Q` on about this many vertices, as many along each axis.
template <int Dim>
struct EvenMesh {
  EvenMesh(const Box& box, std::size_t n_vertices, unsigned degree)
      : element(degree), dof_handler(triangulation) {
    const auto along =
        std::max(std::lround(std::pow(static_cast<double>(n_vertices), 1.0 / Dim)), 2L);
    dealii::Point<Dim> lo;
    dealii::Point<Dim> hi;
    for (unsigned axis = 0; axis < Dim; ++axis)
      std::tie(lo[axis], hi[axis]) = std::pair(box[axis].lo, box[axis].hi);
    dealii::GridGenerator::subdivided_hyper_rectangle(
        triangulation, std::vector(Dim, static_cast<unsigned>(along - 1)), lo, hi);
    dof_handler.distribute_dofs(element);
  }

  dealii::Triangulation<Dim> triangulation;
  dealii::FE_Q<Dim> element;
  dealii::DoFHandler<Dim> dof_handler;
};

}  // namespace primitiva::bench
