// Uses deal.II, the adapter and the solver in one program. The argument names a VTU file to write.

#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <primitiva/dealii.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit.h>
#include <primitiva/solve.h>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  dealii::Triangulation<1> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 8);
  const dealii::FE_Q<1> element(2);
  dealii::DoFHandler<1> dof_handler(triangulation);
  dof_handler.distribute_dofs(element);
  dealii::Vector<double> rhs(dof_handler.n_dofs());
  const primitiva::DnniIntegrator loads(primitiva::fit(2, {0, 1}).model);
  primitiva::create_right_hand_side(dof_handler, loads, rhs);

  const auto fixed = primitiva::BoundaryCondition::dirichlet(0);
  const primitiva::Solution u =
      primitiva::solve_adaptively({.alpha = -1, .left = fixed, .right = fixed}, loads);
  u.write_vtu(argv[1]);
  return std::abs(rhs.l1_norm() - 2) < 1e-12 && std::abs(u(0.5) - 0.25) < 1e-12 ? 0 : 1;
}
