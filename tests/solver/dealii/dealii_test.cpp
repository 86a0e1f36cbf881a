// The solver and the adapter beside deal.II's own assembly. Under mpirun, also in parallel.

#include <deal.II/base/function.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/vector_tools_rhs.h>
#include <primitiva/dealii.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/fit.h>
#include <primitiva/quadrature_integrators.h>
#include <primitiva/solve.h>

#include "bench/peers/plain_dealii.h"
#include "solver/linear/fem/element.h"
#include "solver/linear/fem/shapes.h"
#include "tests/support.h"

namespace primitiva::test {
namespace {

double source(double x) { return std::cos(7 * x) + x; }
constexpr unsigned many_points = 20;

void expect_close(const std::vector<double>& ours, const std::vector<double>& theirs,
                  unsigned degree) {
  ASSERT_EQ(ours.size(), theirs.size());
  for (std::size_t i = 0; i < ours.size(); ++i)
    EXPECT_NEAR(ours[i], theirs[i], 1e-10) << "degree " << degree << ", node " << i;
}

TEST(BuiltTables, HoldTheShapesOfTheLiveDealII) {
  using internal::Shapes;
  const dealii::FE_Q<1> linear(1);
  for (unsigned degree = 1; degree <= internal::max_solved_degree; ++degree) {
    const dealii::FE_Q<1> full(degree);
    const dealii::QGauss<1> rule(Shapes::n_points(degree));
    for (unsigned q = 0; q < rule.size(); ++q) {
      const Shapes built(degree, q);
      std::vector ours{built.xi(), built.weight()};
      std::vector theirs{rule.point(q)[0], rule.weight(q)};
      for (unsigned j = 0; j <= degree; ++j) {
        const dealii::FE_Q<1>& element = j < 2 ? linear : full;
        ours.insert(ours.end(), {built.value(j), built.slope(j)});
        theirs.insert(theirs.end(), {element.shape_value(j, rule.point(q)),
                                     element.shape_grad(j, rule.point(q))[0]});
      }
      EXPECT_EQ(ours, theirs) << "degree " << degree << ", point " << q;
    }
  }
}

TEST(BandedPath, AgreesWithAPlainAssemblyAndUmfpack) {
  const DnniIntegrator dnni(fit(source, {0, 1}).model);
  const Mesh mesh(Random(1).nodes({0, 1}, 9));
  for (const Problem& problem : std::vector<Problem>{{.alpha = -2,
                                .beta = 3,
                                .gamma = 5,
                                .left = BoundaryCondition::dirichlet(1),
                                .right = BoundaryCondition::neumann(-2)},
                                                     {.alpha = 0.01,
                                                     .beta = -1,
                                                     .gamma = 3,
                                                     .left = BoundaryCondition::dirichlet(0.1),
                                                     .right = BoundaryCondition::dirichlet(2)},
                                                     {.alpha = parse_formula("1 + x^2"),
                                                     .beta = parse_formula("sin(x)"),
                                                     .gamma = parse_formula("90*exp(x)"),
                                                     .left = BoundaryCondition::robin(1, 2, 3),
                                                     .right = BoundaryCondition::robin(4, -5, 6),
                                                     .conservative = true}})
    for (unsigned degree = 1; degree <= max_element_degree; ++degree) {
      const std::vector<double> ours = solve(problem, mesh, dnni, {degree, false}).nodal_values();
      expect_close(ours, peers::solve_plainly(problem, source, mesh, {degree, many_points}),
                   degree);
      expect_close(ours,
                   peers::solve_plainly(problem, source, mesh, {.degree = degree, .loads = &dnni}),
                   degree);
    }
}

TEST(BandedPath, KeepsThePapersSchemeForItsCases) {
  for (const std::size_t n_nodes : {11U, 12U}) {
    const Problem problem = paper_case(15);
    const Mesh mesh = Mesh::uniform(problem.domain, n_nodes);
    expect_close(solve(problem, mesh, GaussIntegrator(problem.source)).nodal_values(),
                 peers::solve_plainly(problem, problem.source, mesh), 1);
  }
}

/// Refined towards one point, so that the cells are out of order.
void make_grid(dealii::Triangulation<1>& triangulation) {
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 6);
  for (int level = 0; level < 4; ++level) {
    for (const auto& cell : triangulation.active_cell_iterators())
      if (std::abs(cell->center()[0] - 0.4) < cell->diameter()) cell->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
  }
}

TEST(Adapter, AgreesWithCreateRightHandSide) {
  const DnniIntegrator dnni(fit(source, {0, 1}).model);
  const dealii::ScalarFunctionFromFunctionObject<1> function(
      [](const dealii::Point<1>& point) { return source(point[0]); });
  dealii::Triangulation<1> triangulation;
  make_grid(triangulation);
  const auto check = [&](const dealii::FiniteElement<1>& element) {
    dealii::DoFHandler<1> dof_handler(triangulation);
    dof_handler.distribute_dofs(element);
    dealii::AffineConstraints<double> constraints;
    constraints.add_line(0);
    constraints.add_entry(0, 3, 0.5);
    constraints.close();
    dealii::Vector<double> theirs(dof_handler.n_dofs());
    dealii::VectorTools::create_right_hand_side(dof_handler, dealii::QGauss<1>(many_points),
                                                function, theirs, constraints);
    dealii::Vector<double> ours = theirs;
    create_right_hand_side(dof_handler, dnni, ours, constraints);
    ours -= theirs;
    EXPECT_LT(ours.linfty_norm(), 1e-12) << element.get_name();
  };
  for (const unsigned degree : {1U, 2U, 8U}) check(dealii::FE_Q<1>(degree));
  for (const unsigned degree : {0U, 1U, 5U}) check(dealii::FE_DGQ<1>(degree));

  dealii::DoFHandler<1> two_fields(triangulation);
  two_fields.distribute_dofs(dealii::FESystem<1>(dealii::FE_Q<1>(1), 2));
  dealii::Vector<double> rhs(two_fields.n_dofs());
  EXPECT_TRUE(refuses([&] { create_right_hand_side(two_fields, dnni, rhs); }, "scalar"));

  const dealii::Functions::ConstantFunction<1> constants(std::vector{2.0, 5.0});
  const GaussIntegrator second(as_integrand(constants, 1));
  create_right_hand_side(two_fields, {dnni, second}, rhs);
  std::array<double, 2> totals{};
  for (unsigned i = 0; i < rhs.size(); ++i) totals.at(i % 2) += rhs[i];
  EXPECT_NEAR(totals[0], std::sin(7) / 7 + 0.5, 1e-12);
  EXPECT_NEAR(totals[1], 5, 1e-12);
}

TEST(Adapter, ReportsAFailedFitAndWhatMissedTheMesh) {
  dealii::Triangulation<1> triangulation;
  make_grid(triangulation);
  dealii::DoFHandler<1> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_Q<1>(1));
  dealii::Vector<double> rhs(dof_handler.n_dofs());
  const LoadReport report =
      create_right_hand_side(dof_handler, DnniIntegrator(fit(source, {0, 2}).model), rhs);
  EXPECT_EQ(report.status, Status::ok);
  EXPECT_NEAR(report.deposited, std::sin(7) / 7 + 0.5, 1e-12);
  EXPECT_NEAR(report.source_total, std::sin(14) / 7 + 2, 1e-12);
  const DnniIntegrator failed(fit([](double x) { return std::sin(1e9 * x * x); }, {0, 1}).model);
  EXPECT_EQ(create_right_hand_side(dof_handler, failed, rhs).status, Status::inaccurate);
  EXPECT_EQ(create_right_hand_side(dof_handler, GaussIntegrator(source), rhs).status,
            Status::inaccurate);
}

TEST(Adapter, TakesAMeshThatEndsARoundingErrorBeyondTheModel) {
  const DnniIntegrator dnni(fit(source, {0, 1}).model);
  for (unsigned n = 1; n <= 200; ++n) {
    dealii::Triangulation<1> triangulation;
    dealii::GridGenerator::subdivided_hyper_rectangle(
        triangulation, {std::vector(n, 1.0 / n)}, dealii::Point<1>(0), dealii::Point<1>(1), false);
    dealii::DoFHandler<1> dof_handler(triangulation);
    dof_handler.distribute_dofs(dealii::FE_Q<1>(1));
    dealii::Vector<double> rhs(dof_handler.n_dofs());
    create_right_hand_side(dof_handler, dnni, rhs);
    EXPECT_NEAR(rhs.mean_value() * (n + 1), std::sin(7) / 7 + 0.5, 1e-12) << n;
  }
}

#if defined(DEAL_II_WITH_PETSC) && defined(DEAL_II_WITH_TRILINOS)
/// Counts the cells that it is asked for.
class Counting final : public LoadIntegrator {
public:
  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override {
    n_cells += moments.n_cells();
    inner_.integrate(nodes, moments, errors);
  }
  mutable std::size_t n_cells = 0;

private:
  DnniIntegrator inner_{fit(source, {0, 1}).model};
};

template <class Vector>
void check_in_parallel() {
  using Shared = dealii::parallel::shared::Triangulation<1>;
  Shared shared(MPI_COMM_WORLD, dealii::Triangulation<1>::none, false, Shared::partition_zorder);
  dealii::Triangulation<1> whole;
  make_grid(shared);
  make_grid(whole);
  const dealii::FE_Q<1> element(3);
  dealii::DoFHandler<1> parallel(shared);
  dealii::DoFHandler<1> serial(whole);
  parallel.distribute_dofs(element);
  serial.distribute_dofs(element);

  const Counting loads;
  Vector rhs(parallel.locally_owned_dofs(), MPI_COMM_WORLD);
  create_right_hand_side(parallel, loads, rhs);
  EXPECT_EQ(loads.n_cells, shared.n_locally_owned_active_cells());
  EXPECT_LT(loads.n_cells, whole.n_active_cells());

  dealii::Vector<double> expected(serial.n_dofs());
  create_right_hand_side(serial, loads, expected);
  const dealii::Vector<double> gathered(rhs);
  std::vector<dealii::types::global_dof_index> ours(element.n_dofs_per_cell());
  std::vector<dealii::types::global_dof_index> theirs(ours.size());
  for (auto a = parallel.begin_active(), b = serial.begin_active(); a != parallel.end(); ++a, ++b) {
    a->get_dof_indices(ours);
    b->get_dof_indices(theirs);
    for (std::size_t i = 0; i < ours.size(); ++i)
      EXPECT_NEAR(gathered[ours[i]], expected[theirs[i]], 1e-15);
  }
}

TEST(UnderMpi, TheAdapterGivesTheSerialResult) {
  int argc = 0;
  std::array<char*, 1> no_arguments{};
  char** argv = no_arguments.data();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  ASSERT_EQ(dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD), 2U);
  check_in_parallel<dealii::PETScWrappers::MPI::Vector>();
  check_in_parallel<dealii::TrilinosWrappers::MPI::Vector>();
}
#endif

}  // namespace
}  // namespace primitiva::test
