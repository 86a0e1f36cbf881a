// Loads in two and three dimensions, beside deal.II's own. Under mpirun, also in parallel.

#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_enriched.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/hp/mapping_collection.h>
#include <deal.II/hp/q_collection.h>
#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/vector_tools_point_value.h>
#include <deal.II/numerics/vector_tools_rhs.h>

#include "tests/solver/dealii/grids.h"
#include "tests/tally.h"

namespace primitiva::test {
namespace {

template <int Dim>
void expect_agreement(const dealii::FiniteElement<Dim>& element, Grid kind) {
  static const Smooth<Dim> function;
  static const DnniBoxIntegrator dnni = train(function);
  Triangulation<Dim> triangulation;
  make_grid(triangulation, kind, 2);
  DoFHandler<Dim> dof_handler(triangulation);
  dof_handler.distribute_dofs(element);
  const auto constraints = hanging_nodes(dof_handler);
  Vector theirs(dof_handler.n_dofs());
  Vector ours = theirs;
  dealii::VectorTools::create_right_hand_side(dof_handler, dealii::QGauss<Dim>(8 + element.degree),
                                              function, theirs, constraints);
  SCOPED_TRACE(fmt::format("{} on grid {}", element.get_name(), static_cast<int>(kind)));
  const LoadReport report = create_right_hand_side(dof_handler, dnni, ours, constraints);
  EXPECT_EQ(report.message, "");
  EXPECT_EQ(kind == Grid::distorted ? report.quadrature_cells : report.exact_cells,
            triangulation.n_active_cells());
  EXPECT_LT(distance(ours, theirs), 1e-10);
  dealii::VectorTools::create_right_hand_side(dof_handler, dealii::QGauss<Dim>(3), function, theirs,
                                              constraints);
  EXPECT_EQ(create_right_hand_side(dof_handler, GaussBoxIntegrator(as_integrand(function), 3), ours,
                                   constraints)
                .status,
            Status::inaccurate);
  EXPECT_LT(distance(ours, theirs), 1e-13);
}

TEST(BoxLoads, AgreeWithDealIIUnderAHighRule) {
  for (const Grid kind : {Grid::even, Grid::graded, Grid::refined, Grid::turned, Grid::distorted}) {
    for (const unsigned degree : {1U, 2U, 3U, 5U}) expect_agreement(dealii::FE_Q<2>(degree), kind);
    for (const unsigned degree : {1U, 2U}) expect_agreement(dealii::FE_Q<3>(degree), kind);
    expect_agreement(dealii::FE_DGQ<2>(0), kind);
    expect_agreement(dealii::FE_DGQ<3>(1), kind);
    expect_agreement(dealii::FE_DGP<2>(2), kind);
  }
}

TEST(BoxLoads, TakeSystemsBlocksAndHp) {
  const Smooth<2> function(2);
  Triangulation<2> triangulation;
  make_grid(triangulation, Grid::refined, 3);
  dealii::hp::FECollection<2> elements;
  for (const unsigned degree : {1U, 2U})
    elements.push_back(
        dealii::FESystem<2>(dealii::FE_Q<2>(degree + 1), 1, dealii::FE_Q<2>(degree), 1));
  DoFHandler<2> dof_handler(triangulation);
  for (const auto& cell : dof_handler.active_cell_iterators())
    cell->set_active_fe_index(cell->active_cell_index() % 2);
  dof_handler.distribute_dofs(elements);
  const auto constraints = hanging_nodes(dof_handler);
  Vector theirs(dof_handler.n_dofs());
  dealii::VectorTools::create_right_hand_side(
      dof_handler, dealii::hp::QCollection<2>(dealii::QGauss<2>(9)), function, theirs, constraints);
  dealii::BlockVector<double> blocks(
      std::vector<dealii::types::global_dof_index>{7, dof_handler.n_dofs() - 7});
  const std::array sources{train(function, 0), train(function, 1)};
  create_right_hand_side(
      dof_handler,
      {{sources[0], {}, 0}, {sources[1], {.factor = 3}, 1}, {sources[1], {.factor = -2}, 1}},
      blocks, constraints);
  EXPECT_LT(distance(Vector(blocks.begin(), blocks.end()), theirs), 1e-10);
  EXPECT_TRUE(
      refuses([&] { create_right_hand_side(dof_handler, sources[0], theirs); }, "components"));
}

TEST(BoxLoads, TakeCurvedCellsAndSimplices) {
  const auto check = []<int Dim>(const Triangulation<Dim>& triangulation,
                                 const dealii::Mapping<Dim>& mapping,
                                 const dealii::FiniteElement<Dim>& element,
                                 const dealii::Quadrature<Dim>& rule) {
    const BoxIntegrand f = parse_box_formula("1 + x y - 2y^2", Dim);
    DoFHandler<Dim> dof_handler(triangulation);
    dof_handler.distribute_dofs(element);
    Vector theirs(dof_handler.n_dofs());
    Vector ours = theirs;
    const dealii::ScalarFunctionFromFunctionObject<Dim> function([&](const Point<Dim>& p) {
      return f({p[0], p[1], 0});
    });
    dealii::VectorTools::create_right_hand_side(mapping, dof_handler, rule, function, theirs);
    EXPECT_EQ(create_right_hand_side(mapping, dof_handler,
                                     DnniBoxIntegrator(fit_box(f, Box(Dim, {-2, 2})).model), ours)
                  .message,
              "");
    EXPECT_LT(distance(ours, theirs), 1e-10) << element.get_name();
  };
  Triangulation<2> disc;
  grids::hyper_ball(disc);
  disc.refine_global(1);
  check(disc, dealii::MappingQ<2>(3), dealii::FE_Q<2>(2), dealii::QGauss<2>(12));
  Triangulation<2> triangles;
  make_grid(triangles, Grid::simplices, 2);
  check(triangles, dealii::MappingFE<2>(dealii::FE_SimplexP<2>(1)), dealii::FE_SimplexP<2>(2),
        dealii::QWitherdenVincentSimplex<2>(3));
  Triangulation<3> tetrahedra;
  make_grid(tetrahedra, Grid::simplices, 2);
  check(tetrahedra, dealii::MappingFE<3>(dealii::FE_SimplexP<3>(1)), dealii::FE_SimplexP<3>(2),
        dealii::QWitherdenVincentSimplex<3>(3));
}

template <int Dim>
Outcome total_on(Grid kind, unsigned n, const BoxSources& sources, double truth, int seed = 0) {
  Triangulation<Dim> triangulation;
  make_grid(triangulation, kind, n, seed);
  DoFHandler<Dim> dof_handler(triangulation);
  const auto degree = 1 + static_cast<unsigned>(seed % 2);
  if (kind == Grid::simplices)
    dof_handler.distribute_dofs(dealii::FE_SimplexP<Dim>(degree));
  else
    dof_handler.distribute_dofs(dealii::FE_Q<Dim>(degree));
  Vector rhs(dof_handler.n_dofs());
  const LoadReport report =
      create_right_hand_side(dof_handler, sources, rhs, hanging_nodes(dof_handler));
  return {report.message,
          std::abs(rhs.mean_value() * static_cast<double>(rhs.size()) / truth - 1) / 1e-10};
}

template <int Dim>
void expect_totals(const char* formula, const Box& box, const Placement& placement, double truth) {
  const DnniBoxIntegrator dnni(fit_box(parse_box_formula(formula, Dim), box).model);
  for (const Grid kind : {Grid::even, Grid::graded, Grid::refined, Grid::distorted}) {
    const auto [shortfall, excess] = total_on<Dim>(kind, 5, {{dnni, placement}}, truth);
    EXPECT_EQ(shortfall, "") << formula;
    EXPECT_LE(excess, 1) << formula << " of width " << placement.stretch[0] << " on grid "
                         << static_cast<int>(kind);
  }
}

TEST(BoxLoads, AddUpToTheSourceHoweverNarrowItIs) {
  const Coordinates centre{0.43, 0.58, 0.39};
  for (const double width : {2.0, 0.2, 0.02, 0.002}) {
    const auto along = [&](unsigned axis) {
      return std::sqrt(pi) / 2 * width *
             (std::erf((1 - centre[axis]) / width) + std::erf(centre[axis] / width));
    };
    // One that is wide is trained where the mesh is, so that the tolerance is a share of what is
    // there.
    const Box box(3, {-std::min(6.0, 0.7 / width), std::min(6.0, 0.7 / width)});
    const Placement placement{centre, {width, -width, width}};
    expect_totals<2>("exp(-x^2 - y^2)", {box[0], box[1]}, placement, along(0) * along(1));
    expect_totals<3>("exp(-x^2 - y^2 - z^2)", box, placement, along(0) * along(1) * along(2));
  }
  expect_totals<2>("exp(-x^2 - x y - y^2)", Box(2, {-7, 7}), {centre, {0.03, 0.03, 1}},
                   2 * pi / std::sqrt(3) * 0.03 * 0.03);
  expect_totals<3>("1/(1 + x + y + z)^4", Box(3, {0, 1}), {}, 1 / 24.0);
}

TEST(BoxLoads, SayWhenASourceIsAsNarrowAsTheRoundingOfASlantedCell) {
  const DnniBoxIntegrator dnni(fit_box(parse_box_formula("1", 2), Box(2, {-1, 1})).model);
  for (const double width : {1e-9, 1e-18}) {
    const BoxSources source{{dnni, {{0.3, 0.2, 0}, {width, width, 1}}}};
    EXPECT_NE(total_on<2>(Grid::distorted, 4, source, 4 * width * width).shortfall, "") << width;
    EXPECT_LE(total_on<2>(Grid::even, 4, source, 4 * width * width).excess, 1) << width;
  }
}

TEST(BoxLoads, AddUpToAGoldakEllipsoidThatJumps) {
  expect_totals<3>(
      "6sqrt(3)/(pi sqrt(pi)) * (x > 0 ? 0.6exp(-3x^2) : 1.4/2*exp(-3(x/2)^2)) * exp(-3y^2 - 3z^2)",
      {{-7, 4}, {-4, 4}, {-4, 0}}, {{0.43, 0.58, 1}, {0.05, 0.04, 0.03}}, 0.05 * 0.04 * 0.03);
}

TEST(BoxLoads, OfRandomSourcesAreRightOrSayThatTheyAreNot) {
  Tally tally;
  for (int seed = 0; seed < n_draws(120); ++seed) {
    Random random(seed);
    const unsigned dimension = seed % 15 == 0 ? 3 : 2;
    const Parameters p{{"a", random.between(-1, 1)},
                       {"k", random.scale(-1, 1.3)},
                       {"c", random.between(0.1, 0.9)}};
    const double a = p.at("a");
    const double k = p.at("k");
    const double c = p.at("c");
    const double peak = pi / std::sqrt(1 - a * a / 4);
    const auto [text, reach, flat_truth] = std::vector<std::tuple<std::string, Interval, double>>{
        {"exp(-x^2 - a x y - y^2)", {-7, 7}, peak},
        {"2 + cos(k x + a y)",
         {0, 1},
         2 + (std::cos(k) + std::cos(a) - std::cos(k + a) - 1) / (k * a)},
        {"x < c && y > c ? 3 : 1", {0, 1}, 1 + 2 * c * (1 - c)},
        {"abs(x - c)/(1 + k y)", {0, 1}, (c * c - c + 0.5) * std::log1p(k) / k},
        {"1/(c + x + y)",
         {0, 1},
         (c + 2) * std::log(c + 2) - 2 * (c + 1) * std::log(c + 1) + c * std::log(c)},
        {"1 + 1e4exp(-1e4((x - c)^2 + a (x - c)(y - 0.3) + (y - 0.3)^2))",
         {0, 1},
         1 + peak}}[static_cast<std::size_t>(random.below(dimension == 3 ? 5 : 6))];
    // Its box lies anywhere inside the mesh. In three dimensions, the last source would take
    // minutes.
    Placement placement{.factor = random.sign() * random.scale(-9, 9)};
    double truth = placement.factor * flat_truth * (dimension == 3 ? reach.width() : 1);
    for (unsigned axis = 0; axis < dimension; ++axis) {
      const double width = random.scale(-2.5, 0);
      placement.stretch[axis] = random.sign() * width / reach.width();
      placement.shift[axis] = random.between(0, 1 - width) + width / 2 -
                              placement.stretch[axis] * internal::centre(reach);
      truth *= width / reach.width();
    }
    const auto kind = static_cast<Grid>(random.below(6));
    const auto n = 1 + static_cast<unsigned>(random.below(dimension == 3 ? 3 : 12));
    tally.add(
        fmt::format("seed {}: {} in {}D on grid {}", seed, text, dimension, static_cast<int>(kind)),
        [&, formula = text, range = reach] {
          const DnniBoxIntegrator dnni(
              fit_box(parse_box_formula(formula, dimension, p), Box(dimension, range)).model);
          return (dimension == 3 ? total_on<3> : total_on<2>)(kind, n, {{dnni, placement}}, truth,
                                                              seed);
        });
  }
  tally.expect_settled(97);
}

/// A unit source of one's own, by the midpoint rule.
struct Midpoints final : BoxIntegrator {
  LoadReport integrate(const CellSet& cells, const Placement& /*placement*/,
                       std::span<double> loads) const override {
    if (fails) throw Error("this source fails");
    constexpr Coordinates middle{0.5, 0.5, 0.5};
    for (std::size_t c = 0; c < cells.size(); ++c)
      cells.add(c, middle, cells.locate(c, middle).volume, loads);
    return {};
  }
  bool fails = false;
};

TEST(BoxLoads, AreGatheredAgainWhenTheMeshOrItsNumberingChanges) {
  const DnniBoxIntegrator dnni = train(Smooth<2>());
  Triangulation<2> triangulation;
  make_grid(triangulation, Grid::even, 4);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_DGQ<2>(1));
  LoadAssembler<2> assembler(dof_handler);
  const auto check = [&](const char* change) {
    Vector theirs(dof_handler.n_dofs());
    Vector ours = theirs;
    dealii::VectorTools::create_right_hand_side(dof_handler, dealii::QGauss<2>(9), Smooth<2>(),
                                                theirs);
    assembler.fill(dnni, ours);
    EXPECT_LT(distance(ours, theirs), 1e-10) << change;
  };
  check("none");
  dof_handler.distribute_dofs(dealii::FE_DGQLegendre<2>(1));
  check("the element");
  dof_handler.distribute_dofs(dealii::FE_Q<2>(1));
  check("the unknowns");
  std::vector<dealii::types::global_dof_index> numbers(dof_handler.n_dofs());
  std::iota(numbers.begin(), numbers.end(), 0);
  std::swap(numbers[3], numbers[17]);
  dof_handler.renumber_dofs(numbers);
  check("two numbers");
  triangulation.begin_active()->vertex(3)[0] += 0.05;
  check("a vertex");
  triangulation.refine_global(1);
  dof_handler.distribute_dofs(dealii::FE_Q<2>(1));
  check("the cells");
  Vector rhs(dof_handler.n_dofs());
  assembler.fill(Midpoints(), rhs);
  EXPECT_NEAR(rhs.l1_norm(), 1, 1e-14);
}

TEST(BoxLoads, OfANarrowSourceNoticeEachChangeWithinItsReach) {
  const DnniBoxIntegrator dnni(
      fit_box(parse_box_formula("exp(-x^2 - y^2)", 2), Box(2, {-6, 6})).model);
  Triangulation<2> triangulation;
  make_grid(triangulation, Grid::simplices, 40);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_SimplexP<2>(1));
  LoadAssembler<2> assembler(dof_handler);
  const auto check = [&](const char* change, const Coordinates& centre) {
    const BoxSources sources{{dnni, {centre, {1e-3, 1e-3}}}};
    Vector fresh(dof_handler.n_dofs());
    Vector kept = fresh;
    create_right_hand_side(dof_handler, sources, fresh);
    for (int fill = 0; fill < 3; ++fill) {
      assembler.fill(sources, kept);
      EXPECT_LT(distance(kept, fresh), 1e-10) << change;
    }
  };
  const auto move = [&](const Point<2>& from, const Point<2>& to) {
    for (const auto& cell : triangulation.active_cell_iterators())
      for (const unsigned v : cell->vertex_indices())
        if (cell->vertex(v).distance(from) < 1e-9) cell->vertex(v) = to;
  };
  check("none", {0.5, 0.5});
  move({0.5, 0.5}, {0.51, 0.5});
  check("a vertex under it", {0.5, 0.5});
  move({0.25, 0.25}, {0.26, 0.25});
  check("a vertex far from it", {0.5, 0.5});
  check("that vertex, once it is there", {0.25, 0.25});
  move({1, 0.5}, {1.2, 0.5});
  check("the boundary, into its reach", {1.1, 0.5});
  std::vector<dealii::types::global_dof_index> numbers(dof_handler.n_dofs());
  std::iota(numbers.rbegin(), numbers.rend(), 0);
  dof_handler.renumber_dofs(numbers);
  check("the numbering", {1.1, 0.5});
}

TEST(BoxLoads, RefuseAnEnrichedElement) {
  Triangulation<2> triangulation;
  make_grid(triangulation, Grid::even, 2);
  const Smooth<2> function;
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(
      dealii::FE_Enriched<2>(dealii::FE_Q<2>(1), dealii::FE_Q<2>(1), &function));
  Vector rhs(dof_handler.n_dofs());
  EXPECT_TRUE(
      refuses([&] { create_right_hand_side(dof_handler, Midpoints(), rhs); }, "FE_Enriched"));
}

TEST(BoxLoads, OfAPointAreDealIIs) {
  Triangulation<2> triangulation;
  make_grid(triangulation, Grid::distorted, 4);
  DoFHandler<2> dof_handler(triangulation);
  for (const auto& cell : dof_handler.active_cell_iterators())
    cell->set_active_fe_index(cell->active_cell_index() % 2);
  dof_handler.distribute_dofs(dealii::hp::FECollection<2>(dealii::FE_Q<2>(1), dealii::FE_Q<2>(3)));
  const PointIntegrator point;
  Vector theirs(dof_handler.n_dofs());
  Vector ours = theirs;
  // Inside a cell, and at a vertex that cells of both elements share.
  for (const Point<2>& p : {Point<2>(0.37, 0.61), triangulation.begin_active()->vertex(3)}) {
    dealii::VectorTools::create_point_source_vector(
        dealii::hp::MappingCollection<2, 2>(dealii::MappingQ<2>(1), dealii::MappingQ<2>(1)),
        dof_handler, p, theirs);
    const LoadReport report = create_right_hand_side(dof_handler, {{point, {{p[0], p[1]}}}}, ours);
    EXPECT_LT(distance(ours, theirs), 1e-10);
    EXPECT_NEAR(report.deposited, 1, 1e-14);
    EXPECT_EQ(report.source_total, 1);
  }
}

#if defined(DEAL_II_WITH_PETSC) && defined(DEAL_II_WITH_TRILINOS) && defined(DEAL_II_WITH_P4EST)
TEST(UnderMpi, BoxLoadsAreTheSerialOnesAndFailOnAllRanks) {
  int argc = 0;
  std::array<char*, 1> no_arguments{};
  char** argv = no_arguments.data();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  ASSERT_EQ(dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD), 2U);
  dealii::parallel::distributed::Triangulation<3> distributed(MPI_COMM_WORLD);
  Triangulation<3> whole(Triangulation<3>::limit_level_difference_at_vertices);
  make_grid<3>(distributed, Grid::refined, 2);
  make_grid(whole, Grid::refined, 2);
  ASSERT_EQ(distributed.n_global_active_cells(), whole.n_active_cells());
  DoFHandler<3> parallel(distributed);
  DoFHandler<3> serial(whole);
  parallel.distribute_dofs(dealii::FE_Q<3>(2));
  serial.distribute_dofs(dealii::FE_Q<3>(2));
  const DnniBoxIntegrator dnni = train(Smooth<3>());
  Vector expected(serial.n_dofs());
  create_right_hand_side(serial, dnni, expected, hanging_nodes(serial));

  // The point is on cells of both ranks. The beam passes from one's faces to the other's.
  const PointIntegrator point;
  const DnniBoxIntegrator top_hat(fit_radial(1.0, 0.2).model);
  const BoxSources placed{{point, {.shift = {0.5, 0.5, 0.5}, .factor = 2}},
                          {top_hat,
                           {.shift = {1, 0.5, 0.3},
                            .rotation = {{{0, 0, 1}, {1, 0, 0}, {0, 1, 0}}},
                            .travel = {0, 0, 0.4}},
                           0,
                           BoundaryIds{}}};
  Vector expected_placed(serial.n_dofs());
  create_right_hand_side(serial, placed, expected_placed, hanging_nodes(serial));

  const auto constraints = hanging_nodes(parallel);
  const auto check = [&](auto rhs) {
    Midpoints failing;
    failing.fails = distributed.locally_owned_subdomain() == 1;
    EXPECT_TRUE(refuses([&] { create_right_hand_side(parallel, failing, rhs); },
                        failing.fails ? "fails" : "another rank"));
    EXPECT_EQ(create_right_hand_side(parallel, dnni, rhs, constraints).exact_cells,
              whole.n_active_cells());
    EXPECT_NEAR(rhs.l1_norm(), expected.l1_norm(), 1e-13);
    EXPECT_NEAR(rhs.l2_norm(), expected.l2_norm(), 1e-14);
    const LoadReport report = create_right_hand_side(parallel, placed, rhs, constraints);
    EXPECT_EQ(report.message, "");
    EXPECT_NEAR(report.deposited, 2 + 0.04 * pi, 1e-10);
    EXPECT_NEAR(report.source_total, 2 + 0.04 * pi, 1e-10);
    EXPECT_NEAR(rhs.l1_norm(), expected_placed.l1_norm(), 1e-10);
    EXPECT_NEAR(rhs.l2_norm(), expected_placed.l2_norm(), 1e-10);
  };
  const dealii::IndexSet& owned = parallel.locally_owned_dofs();
  check(dealii::PETScWrappers::MPI::Vector(owned, MPI_COMM_WORLD));
  check(dealii::TrilinosWrappers::MPI::Vector(owned, MPI_COMM_WORLD));
  check(dealii::LinearAlgebra::distributed::Vector<double>(
      owned, dealii::DoFTools::extract_locally_relevant_dofs(parallel), MPI_COMM_WORLD));
}
#endif

}  // namespace
}  // namespace primitiva::test
