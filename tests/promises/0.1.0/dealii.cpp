// The adapter, reached through primitiva::solver alone.

#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <primitiva/dealii.h>
#include <primitiva/quadrature_integrators.h>

#include "expect.h"

int main() {
  dealii::Triangulation<1> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 4);
  const dealii::FE_Q<1> element(1);
  dealii::DoFHandler<1> dof_handler(triangulation);
  dof_handler.distribute_dofs(element);
  dealii::Vector<double> rhs(dof_handler.n_dofs());
  const primitiva::GaussIntegrator loads(8);
  primitiva::create_right_hand_side(dof_handler, loads, rhs);
  expect(near(rhs.l1_norm(), 8));

  dealii::AffineConstraints<double> constraints;
  constraints.add_line(0);
  constraints.close();
  primitiva::create_right_hand_side(dof_handler, loads, rhs, constraints);
  expect(near(rhs.l1_norm(), 7));
}
