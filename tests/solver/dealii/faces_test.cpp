// Fluxes and beams on the boundary's faces, beside deal.II's own.

#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/numerics/vector_tools_rhs.h>

#include "tests/solver/dealii/grids.h"

namespace primitiva::test {
namespace {

template <int Dim>
void expect_fluxes(const Triangulation<Dim>& triangulation, const dealii::Mapping<Dim>& mapping,
                   const dealii::FiniteElement<Dim>& element,
                   const dealii::Quadrature<Dim - 1>& rule) {
  static const Smooth<Dim> function;
  static const DnniBoxIntegrator dnni = train(function);
  for (const auto& face : triangulation.active_face_iterators())
    if (face->at_boundary()) face->set_boundary_id(static_cast<unsigned>(face->index()) % 3);
  DoFHandler<Dim> dof_handler(triangulation);
  dof_handler.distribute_dofs(element);
  Vector theirs(dof_handler.n_dofs());
  Vector ours = theirs;
  for (const BoundaryIds& ids : {BoundaryIds{}, BoundaryIds{0, 2}}) {
    SCOPED_TRACE(element.get_name());
    dealii::VectorTools::create_boundary_right_hand_side(mapping, dof_handler, rule, function,
                                                         theirs, ids);
    EXPECT_EQ(create_boundary_right_hand_side(mapping, dof_handler, dnni, ours, ids).message, "");
    EXPECT_LT(distance(ours, theirs), 1e-10);
    create_boundary_right_hand_side(mapping, dof_handler,
                                    GaussBoxIntegrator(as_integrand(function), 14), ours, ids);
    EXPECT_LT(distance(ours, theirs), 1e-10);
  }
}

template <int Dim>
void expect_fluxes() {
  const dealii::QGauss<Dim - 1> rule(16);
  for (const Grid kind : {Grid::even, Grid::refined, Grid::turned, Grid::distorted}) {
    Triangulation<Dim> triangulation;
    make_grid(triangulation, kind, 3);
    expect_fluxes(triangulation, dealii::MappingQ<Dim>(1), dealii::FE_Q<Dim>(2), rule);
    expect_fluxes(triangulation, dealii::MappingQ<Dim>(1), dealii::FE_DGP<Dim>(1), rule);
  }
  Triangulation<Dim> ball;
  grids::hyper_ball(ball);
  ball.refine_global(1);
  for (const unsigned degree : {1U, 3U})
    expect_fluxes(ball, dealii::MappingQ<Dim>(degree), dealii::FE_Q<Dim>(2), rule);
  Triangulation<Dim> simplices;
  make_grid(simplices, Grid::simplices, 3);
  const dealii::MappingFE<Dim> straight(dealii::FE_SimplexP<Dim>(1));
  if constexpr (Dim == 2)
    expect_fluxes(simplices, straight, dealii::FE_SimplexP<Dim>(2), rule);
  else
    expect_fluxes(simplices, straight, dealii::FE_SimplexP<Dim>(2), dealii::QDuffy(10, 1));
}

TEST(Fluxes, AgreeWithDealIIUnderAHighRule) {
  expect_fluxes<2>();
  expect_fluxes<3>();
}

void distribute_linear(DoFHandler<3>& dof_handler) {
  if (dof_handler.get_triangulation().all_reference_cells_are_hyper_cube())
    dof_handler.distribute_dofs(dealii::FE_Q<3>(1));
  else
    dof_handler.distribute_dofs(dealii::FE_SimplexP<3>(1));
}

TEST(Fluxes, TakeASourceWhoseBoxEndsOnTheFace) {
  const DnniBoxIntegrator dnni(
      fit_box(parse_box_formula("exp(-x^2 - y^2 + z)", 3), {{-6, 6}, {-6, 6}, {-30, 0}}).model);
  for (const Grid kind : {Grid::even, Grid::distorted, Grid::simplices}) {
    Triangulation<3> triangulation;
    make_grid(triangulation, kind, 3);
    DoFHandler<3> dof_handler(triangulation);
    distribute_linear(dof_handler);
    Vector rhs(dof_handler.n_dofs());
    const LoadReport report = create_boundary_right_hand_side(
        dof_handler, {{dnni, {{0.4, 0.5, 1}, {0.01, 0.01, 0.01}, 1e4}}}, rhs);
    EXPECT_EQ(report.message, "");
    EXPECT_NEAR(rhs.l1_norm(), pi, 1e-9);
  }
}

TEST(Beams, LoadOnlyTheFacesThatFaceThem) {
  const DnniBoxIntegrator top_hat(fit_radial(1 / pi, 1).model);
  for (const Grid kind : {Grid::even, Grid::distorted, Grid::simplices}) {
    Triangulation<3> triangulation;
    make_grid(triangulation, kind, 3);
    DoFHandler<3> dof_handler(triangulation);
    distribute_linear(dof_handler);
    std::vector<Point<3>> points(dof_handler.n_dofs());
    for (const auto& cell : dof_handler.active_cell_iterators())
      for (const unsigned v : cell->vertex_indices())
        points[cell->vertex_dof_index(v, 0)] = cell->vertex(v);
    const auto expect = [&](Placement placement, const Point<3>& centroid) {
      placement.stretch = {0.1, 0.1, placement.stretch[2]};
      placement.factor = 100;
      Vector rhs(dof_handler.n_dofs());
      const LoadReport report =
          create_boundary_right_hand_side(dof_handler, {{top_hat, placement}}, rhs);
      EXPECT_EQ(report.message, "");
      EXPECT_NEAR(report.deposited, 1, 1e-10);
      EXPECT_NEAR(report.source_total, 1, 1e-10);
      Point<3> sum;
      for (unsigned i = 0; i < rhs.size(); ++i) sum += rhs[i] * points[i];
      EXPECT_LT(sum.distance(centroid), 1e-10) << static_cast<int>(kind);
    };
    expect({{0.4, 0.5, 7}}, {0.4, 0.5, 1});
    expect({{0.4, 0.5, 7}, {1, 1, -1}}, {0.4, 0.5, 0});
    // It comes from +x and above, and half of it falls on each side of an edge.
    const Rotation slanted{{{0.8, 0, 0.6}, {0, 1, 0}, {-0.6, 0, 0.8}}};
    const double half_discs = 0.4 / (3 * pi);
    expect({.shift = {1, 0.5, 1}, .rotation = slanted},
           {1 - half_discs / 0.8 / 2, 0.5, 1 - half_discs / 0.6 / 2});
  }
}

TEST(Beams, GiveACurvedPartThePowerThatItStops) {
  Triangulation<3> ball;
  grids::hyper_ball(ball);
  ball.refine_global(1);
  DoFHandler<3> dof_handler(ball);
  dof_handler.distribute_dofs(dealii::FE_Q<3>(2));
  Vector rhs(dof_handler.n_dofs());
  const DnniBoxIntegrator gaussian(
      fit_box(parse_box_formula("exp(-x^2 - y^2)/pi", 2), Box(2, {-6, 6})).model);
  const Rotation slanted{{{0.8, 0, 0.6}, {0, 1, 0}, {-0.6, 0, 0.8}}};
  for (const double width : {0.08, 1e-4}) {
    const LoadReport report = create_boundary_right_hand_side(
        dealii::MappingQ<3>(2), dof_handler,
        {{gaussian, {{0.1, 0.3, 0}, {width, width}, 1 / (width * width), slanted}}}, rhs);
    EXPECT_EQ(report.message, "");
    EXPECT_NEAR(rhs.mean_value() * static_cast<double>(rhs.size()), 1, 1e-10);
  }
  // One that is wider than the ball grazes it, and leaves it the area of its shadow.
  const DnniBoxIntegrator flood(fit_radial(1.0, 2).model);
  const LoadReport report = create_boundary_right_hand_side(dealii::MappingQ<3>(4), dof_handler,
                                                            {{flood, {.rotation = slanted}}}, rhs);
  EXPECT_EQ(report.message, "");
  EXPECT_NEAR(report.deposited, pi, 1e-4);
}

TEST(Faces, AndCellsAddUpInOneFillAndFollowTheirIds) {
  const DnniBoxIntegrator one(fit_box(parse_box_formula("1", 2), Box(2, {-1, 2})).model);
  Triangulation<2> triangulation;
  grids::subdivided_hyper_cube(triangulation, 3, 0, 1, true);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_Q<2>(1));
  Vector rhs(dof_handler.n_dofs());
  // A cylinder: its volume, and ten times its mantle.
  LoadAssembler<2> assembler(dof_handler, Geometry::axisymmetric);
  const BoxSources sources{{one}, {one, {.factor = 10}, 0, BoundaryIds{1}}};
  EXPECT_NEAR(assembler.fill(sources, rhs).deposited, 21 * pi, 1e-9);
  EXPECT_NEAR(rhs.l1_norm(), 21 * pi, 1e-9);
  for (const auto& face : triangulation.active_face_iterators())
    if (face->boundary_id() == 3) face->set_boundary_id(1);
  EXPECT_NEAR(assembler.fill(sources, rhs).deposited, 31 * pi, 1e-9);
  EXPECT_TRUE(
      refuses([&] { create_boundary_right_hand_side(dof_handler, one, rhs, {3}); }, "the id 3"));
}

}  // namespace
}  // namespace primitiva::test
