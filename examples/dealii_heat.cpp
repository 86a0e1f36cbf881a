// u_t − u_xx = f(x, t) in a deal.II time loop, by Crank–Nicolson. The source is trained once, with
// t as a parameter, and every step takes its loads from that network. Quadrature runs beside it.
#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_rhs.h>
#include <primitiva/dealii.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit_family.h>

#include <chrono>
#include <cstdio>

namespace {

using namespace dealii;
using numbers::PI;

constexpr unsigned n_cells = 2000;
constexpr unsigned n_steps = 500;
constexpr double step = 1.0 / n_steps;

double exact(double x, double t) { return std::sin(PI * x) * std::sin(3 * t * (1 + x)); }

double source(double x, double t) {
  const double phase = 3 * t * (1 + x);
  return (3 * (1 + x) * std::sin(PI * x) - 6 * PI * t * std::cos(PI * x)) * std::cos(phase) +
         (PI * PI + 9 * t * t) * exact(x, t);
}

class Heat {
public:
  using Loads = std::function<void(const DoFHandler<1>&, double t, Vector<double>& rhs)>;

  Heat() {
    GridGenerator::subdivided_hyper_cube(triangulation_, n_cells);
    dof_handler_.distribute_dofs(fe_);
    DoFTools::make_zero_boundary_constraints(dof_handler_, constraints_);
    constraints_.close();
    DynamicSparsityPattern couplings(dof_handler_.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler_, couplings);
    pattern_.copy_from(couplings);

    SparseMatrix<double> system(pattern_);
    mass_.reinit(pattern_);
    MatrixCreator::create_mass_matrix(dof_handler_, QGauss<1>(fe_.degree + 1), mass_);
    MatrixCreator::create_laplace_matrix(dof_handler_, QGauss<1>(fe_.degree + 1), system);
    system.add(2 / step, mass_);
    constraints_.condense(system);
    factors_.initialize(system);
  }

  /// Prints the time that the loads took, and the error at t = 1.
  void run(const char* name, const Loads& loads) const {
    Vector<double> u(dof_handler_.n_dofs());
    Vector<double> midway(u.size());
    Vector<double> inertia(u.size());
    std::chrono::duration<double> spent{};
    for (unsigned n = 0; n < n_steps; ++n) {
      const auto start = std::chrono::steady_clock::now();
      loads(dof_handler_, (n + 0.5) * step, midway);
      spent += std::chrono::steady_clock::now() - start;
      mass_.vmult(inertia, u);
      midway.add(2 / step, inertia);
      constraints_.set_zero(midway);
      factors_.solve(midway);
      u.sadd(-1, 2, midway);
    }
    double error = 0;
    for (const auto& cell : dof_handler_.active_cell_iterators())
      error =
          std::max(error, std::abs(u[cell->vertex_dof_index(0, 0)] - exact(cell->vertex(0)[0], 1)));
    std::printf("%-10s loads %.3f s, error %.3e\n", name, spent.count(), error);
  }

private:
  Triangulation<1> triangulation_;
  FE_Q<1> fe_{2};
  DoFHandler<1> dof_handler_{triangulation_};
  AffineConstraints<double> constraints_;
  SparsityPattern pattern_;
  SparseMatrix<double> mass_;
  SparseDirectUMFPACK factors_;
};

}  // namespace

int main() {
  const auto at_time = [](std::span<const double> p) {
    return primitiva::Integrand([t = p[0]](double x) { return source(x, t); });
  };
  const primitiva::FamilyFit trained =
      primitiva::fit_family(at_time, {0, 1}, {{"t", {0, 1}}}, {.tolerance = 1e-10});
  std::printf("trained once in %.3f s\n", trained.report.seconds);

  const Heat heat;
  heat.run("DNNI", [&](const DoFHandler<1>& dof_handler, double t, Vector<double>& rhs) {
    primitiva::create_right_hand_side(dof_handler,
                                      primitiva::DnniIntegrator(trained.model.at({&t, 1})), rhs);
  });
  heat.run("quadrature", [](const DoFHandler<1>& dof_handler, double t, Vector<double>& rhs) {
    const ScalarFunctionFromFunctionObject<1> f(
        [t](const Point<1>& point) { return source(point[0], t); });
    VectorTools::create_right_hand_side(dof_handler, QGauss<1>(dof_handler.get_fe().degree + 1), f,
                                        rhs);
  });
}
