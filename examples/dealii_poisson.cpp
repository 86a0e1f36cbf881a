// −u'' = f on (0, 1) with u = 0 at both ends, laid out as deal.II's step-3. f is a peak far
// narrower than the cells, which Gauss points miss. One line, marked below, chooses the integrator.
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>
#include <primitiva/dealii.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit.h>
#include <primitiva/formula.h>
#include <primitiva/quadrature_integrators.h>

#include <cstdio>

namespace {

using namespace dealii;

class Poisson {
public:
  void run(const primitiva::LoadIntegrator& loads) {
    make_grid();
    setup_system();
    assemble_system(loads);
    solve();
    output_results();
  }

private:
  void make_grid() {
    GridGenerator::hyper_cube(triangulation_);
    triangulation_.refine_global(4);
  }

  void setup_system() {
    dof_handler_.distribute_dofs(fe_);
    DoFTools::make_zero_boundary_constraints(dof_handler_, constraints_);
    constraints_.close();
    DynamicSparsityPattern couplings(dof_handler_.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler_, couplings, constraints_);
    sparsity_pattern_.copy_from(couplings);
    system_matrix_.reinit(sparsity_pattern_);
    system_rhs_.reinit(dof_handler_.n_dofs());
  }

  void assemble_system(const primitiva::LoadIntegrator& loads) {
    const Function<1>* const no_coefficient = nullptr;
    MatrixCreator::create_laplace_matrix(dof_handler_, QGauss<1>(fe_.degree + 1), system_matrix_,
                                         no_coefficient, constraints_);
    // In place of VectorTools::create_right_hand_side.
    primitiva::create_right_hand_side(dof_handler_, loads, system_rhs_, constraints_);
  }

  void solve() {
    solution_ = system_rhs_;
    SparseDirectUMFPACK().solve(system_matrix_, solution_);
    constraints_.distribute(solution_);
  }

  void output_results() const {
    for (const auto& cell : dof_handler_.active_cell_iterators())
      if (cell->vertex(0)[0] == 0.5)
        std::printf("u(0.5) = %.12f\n", solution_[cell->vertex_dof_index(0, 0)]);
  }

  Triangulation<1> triangulation_;
  FE_Q<1> fe_{2};
  DoFHandler<1> dof_handler_{triangulation_};
  AffineConstraints<double> constraints_;
  SparsityPattern sparsity_pattern_;
  SparseMatrix<double> system_matrix_;
  Vector<double> system_rhs_;
  Vector<double> solution_;
};

}  // namespace

int main() {
  // A unit load at x = 0.3, so u(0.5) is 0.15.
  const primitiva::Integrand f =
      primitiva::parse_formula("exp(-((x - 0.3)/1e-4)^2)/(1e-4*sqrt(pi))");

  // For Gauss, this line is: const primitiva::GaussIntegrator loads(f);
  const primitiva::DnniIntegrator loads(primitiva::fit(f, {0, 1}).model);

  Poisson().run(loads);
}
