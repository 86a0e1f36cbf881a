// Measured, radial, point and axisymmetric sources, and scan paths.

#include <boost/math/quadrature/gauss.hpp>

#include "tests/integrators/loads/arrays/meshes.h"

namespace primitiva::test {
namespace {

using Rule = boost::math::quadrature::gauss<double, 7>;

constexpr std::array plane_types{"triangle", "quad", "triangle6", "quad8", "quad9"};
constexpr std::array solid_types{"tetra", "hexahedron", "tetra10", "hexahedron20", "hexahedron27"};

/// The first of `TestMesh::moments`, as many as `truth` has.
void expect_moments(const TestMesh& mesh, const NodalLoads& loads,
                    const std::vector<double>& truth) {
  EXPECT_EQ(loads.report.message, "");
  EXPECT_LE(largest_gap(truth, mesh.moments(loads.values)), 1e-10 * std::abs(truth[0]));
  EXPECT_NEAR(loads.report.deposited / truth[0], 1, 1e-10);
  EXPECT_NEAR(loads.report.source_total / truth[0], 1, 1e-10);
}

TEST(Images, AreBilinearBetweenTheirPixels) {
  constexpr std::size_t n_columns = 9;
  constexpr std::size_t n_rows = 6;
  Random random(1);
  std::vector<double> pixels(n_columns * n_rows);
  for (double& pixel : pixels) pixel = random.below(4) == 0 ? 0 : random.between(0, 255);
  const BoxFit image = fit_image(pixels, n_columns, {{-4, 4}, {-2, 3}});
  EXPECT_NEAR(image.model({-2.75, 0}), 0.75 * pixels[19] + 0.25 * pixels[20], 1e-10);

  // ∫ f, ∫ x f and ∫ y f. An inner pixel's hat has the area 1, and an outer one's centroid lies a
  // third of a pixel inward.
  std::array<double, 3> own{};
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    const auto inward = [](std::size_t index, std::size_t count) {
      return index == 0 ? 1.0 : index + 1 == count ? -1.0 : 0.0;
    };
    const double dx = inward(i % n_columns, n_columns);
    const double dy = inward(i / n_columns, n_rows);
    const double mass = pixels[i] * (1 - std::abs(dx) / 2) * (1 - std::abs(dy) / 2);
    const std::size_t row = i / n_columns;
    own[0] += mass;
    own[1] += mass * (static_cast<double>(i % n_columns) - 4 + dx / 3);
    own[2] += mass * (static_cast<double>(row) - 2 + dy / 3);
  }
  for (const char* type : plane_types)
    for (const auto [size, angle, distortion] :
         {std::array{0.07, 0.0, 0.0}, {0.07, 0.0, 0.15}, {0.06, 0.7, 0.15}, {1e-4, 2.0, 0.15}}) {
      SCOPED_TRACE(fmt::format("{} {} {} {}", type, size, angle, distortion));
      const TestMesh mesh({type, 4, distortion, distortion / 10});
      const auto moment = [&, s = size](double along_x, double along_y) {
        return s * s * (0.5 * own[0] + s * (along_x * own[1] + along_y * own[2]));
      };
      expect_moments(mesh,
                     mesh.cells().loads(DnniBoxIntegrator(image.model),
                                        {{0.5, 0.5}, {size, size}, 1, rotation_about_z(angle)}),
                     {2 * moment(0, 0), moment(std::cos(angle), -std::sin(angle)),
                      moment(std::sin(angle), std::cos(angle))});
    }
}

TEST(Images, MayBeBlackButNotMisshapen) {
  const Box box(2, {0, 1});
  const auto [loads, report] =
      TestMesh({"triangle"})
          .cells()
          .loads(DnniBoxIntegrator(fit_image(std::vector(6, 0.0), 3, box).model));
  EXPECT_EQ(loads, std::vector(25, 0.0));
  EXPECT_EQ(report.status, Status::ok);
  EXPECT_TRUE(refuses([&] { fit_image(std::vector(7, 1.0), 3, box); }, "whole rows"));
  EXPECT_TRUE(refuses([&] { fit_image(std::vector(3, 1.0), 3, box); }, "2 to 2048"));
  EXPECT_TRUE(refuses(
      [&] {
        fit_image(std::vector<double>{1, 2, infinity, 4}, 2, box);
      },
      "row 1 and column 0"));
}

/// For g(r) in the middle of the unit square. Its two integrals are ∫ g r dr and ∫ g r² dr.
void expect_radial(const RadialFit& fit, double first, double second) {
  EXPECT_EQ(fit.report.message, "");
  for (const char* type : plane_types)
    for (const double size : {0.4, 0.05, 1e-4}) {
      SCOPED_TRACE(fmt::format("{} {}", type, size));
      const TestMesh mesh({type, 4, 0.15, 0.02});
      const double total = 2 * pi * first * size * size;
      const double ramp = 2 * second * size * size * size;
      expect_moments(mesh,
                     mesh.cells().loads(DnniBoxIntegrator(fit.model), {{0.5, 0.5}, {size, size}}),
                     {total, total / 2, total / 2, ramp, ramp});
    }
}

TEST(RadialSources, TakeAMeasuredProfile) {
  Random random(2);
  const std::vector<double> r = random.nodes({0.1, 1}, 25);
  std::vector<double> g;
  g.reserve(r.size());
  for (const double at : r) g.push_back(std::exp(-3 * at * at) + random.between(0, 0.1));
  std::array<double, 2> integrals{g[0] * 0.01 / 2, g[0] * 0.001 / 3};
  for (std::size_t i = 1; i < r.size(); ++i)
    for (const unsigned k : {0U, 1U})
      integrals[k] += Rule::integrate(
          [&](double at) {
            return std::pow(at, k + 1) *
                   std::lerp(g[i - 1], g[i], (at - r[i - 1]) / (r[i] - r[i - 1]));
          },
          r[i - 1], r[i]);
  expect_radial(fit_radial(r, g), integrals[0], integrals[1]);
  EXPECT_TRUE(refuses(
      [] {
        fit_radial(std::vector{0.0, 2.0, 1.0}, std::vector(3, 1.0));
      },
      "sample 2"));
  EXPECT_TRUE(refuses(
      [] {
        fit_radial(std::vector{0.0, 1.0}, std::vector(3, 1.0));
      },
      "as many values"));
}

TEST(RadialSources, MayJumpOrHaveACuspOrAPole) {
  expect_radial(fit_radial([](double r) { return r > 0.6 ? 1 : 0; }, 1), 0.32, 0.784 / 3);
  expect_radial(fit_radial(parse_radial_formula("1 - r"), 1), 1 / 6.0, 1 / 12.0);
  expect_radial(fit_radial(parse_radial_formula("r^(-1/2)"), 1), 2 / 3.0, 0.4);
  EXPECT_TRUE(refuses([] { fit_radial(parse_radial_formula("1/r^2"), 1); }, "diverge"));
  EXPECT_TRUE(refuses([] { fit_radial(1.0, -1); }, "radius"));
}

TEST(RadialSources, TakeAConeAsACallable) {
  const DnniBoxIntegrator cone(
      fit_radial([](double r, double z) { return r < 1 + z ? 1 : 0; }, 1, {-1, 0}).model);
  for (const char* type : {"tetra", "hexahedron"}) {
    const TestMesh mesh({type, 2});
    const double total = pi / 3 * 0.2 * 0.2 * 0.4;
    expect_moments(mesh, mesh.cells().loads(cone, {{0.45, 0.6, 1}, {0.2, 0.2, 0.4}}),
                   {total, 0.45 * total, 0.6 * total, 0.9 * total});
  }
}

TEST(RadialSources, FollowAnOutlineWithARootOrAStep) {
  const RadialFit paraboloid =
      fit_radial(parse_radial_depth_formula("r < sqrt(1 + z) ? 1 : 0"), 1, {-1, 0});
  EXPECT_EQ(paraboloid.report.message, "");
  EXPECT_NEAR(paraboloid.model.total(), pi / 2, 1e-10);
  const RadialFit nail = fit_radial(
      [](double r, double z) { return r < (z > -0.3 ? 1 + z : 0.05) ? 1 : 0; }, 1, {-1, 0});
  EXPECT_EQ(nail.report.message, "");
  EXPECT_NEAR(nail.model.total(), pi * (0.657 / 3 + 0.7 * 0.0025), 1e-10);
}

TEST(RadialSources, TravelOverBoxesAsOverCellsThatAreNearlyBoxes) {
  // The first are cut into simplices, and the second take quadrature in time.
  for (const char* type : {"quad", "hexahedron"}) {
    const bool is_plane = type[0] == 'q';
    const DnniBoxIntegrator source(
        is_plane ? fit_radial(parse_radial_formula("2 - r^2"), 1).model
                 : fit_radial(parse_radial_depth_formula("2 - r^2 + z"), 1, {-1, 0}).model);
    const Placement placement{
        {0.3, 0.35, 0.4}, {0.1, 0.08, 0.1}, 1, rotation_about_z(0.4), {0.07, 0.02, 0}};
    const NodalLoads boxes = TestMesh({type, 3, 0}).cells().loads(source, placement);
    const NodalLoads others = TestMesh({type, 3, 1e-10}).cells().loads(source, placement);
    EXPECT_GT(boxes.report.exact_cells, 0U);
    EXPECT_EQ(others.report.exact_cells, 0U);
    EXPECT_LT(largest_gap(boxes.values, others.values), 3e-10 * boxes.report.source_total);
  }
}

TEST(SingularSources, AreRightOrSayHowFarOffTheyMayBe) {
  const TestMesh mesh({"triangle", 2});
  for (const double power : {0.1, 0.3, 0.5, 0.8}) {
    const DnniBoxIntegrator source(
        fit_box(parse_box_formula("abs(x)^(-p)", 2, {{"p", power}}), Box(2, {-1, 1})).model);
    const LoadReport report =
        mesh.cells().loads(source, {{0.4, 0.55}, {0.2, 0.2}, 25, rotation_about_z(0.3)}).report;
    const double total = 4 / (1 - power);
    EXPECT_LE(std::abs(report.deposited - total),
              report.status == Status::ok ? 1e-10 * total : report.error_estimate)
        << power;
    EXPECT_LT(report.error_estimate, 0.01 * total) << power;
  }
}

TEST(PointLoads, AreFoundInThinCurvedCells) {
  Random random(4);
  for (const char* type : {"triangle6", "tetra10"}) {
    const TestMesh flat({type, 2, 0});
    const unsigned n = flat.dimension();
    const auto bend = [n](double* x) { x[n - 1] = 1e-6 * x[n - 1] + 0.5 * x[0] * x[0]; };
    TestMesh layer = flat;
    for (std::size_t i = 0; i < layer.points.size(); i += n) bend(&layer.points[i]);
    const Cells cells = layer.cells();
    for (int draw = 0; draw < 50; ++draw) {
      Coordinates point{random.between(0, 1), random.between(0, 1), random.between(0, 1)};
      const std::vector<double> truth = flat.cells().loads(PointIntegrator(), {point}).values;
      bend(point.data());
      EXPECT_LT(largest_gap(cells.loads(PointIntegrator(), {point}).values, truth), 1e-8)
          << type << draw;
    }
  }
}

TEST(PointLoads, AreTheShapeFunctionsAtThePoint) {
  Random random(3);
  for (const auto& types : {plane_types, solid_types})
    for (const char* type : types) {
      const TestMesh mesh({type, 4, 0.15, 0.02});
      const Cells cells = mesh.cells();
      for (int draw = 0; draw < 12; ++draw) {
        // On faces, edges and vertices too.
        Coordinates point{};
        for (double& c : point)
          c = random.below(2) == 0 ? random.between(0, 1) : 0.5 * random.below(3);
        std::vector<double> truth(1 + 2 * mesh.dimension(), 3);
        for (unsigned axis = 0; axis < mesh.dimension(); ++axis) {
          truth[1 + axis] *= point[axis];
          truth[1 + mesh.dimension() + axis] *= std::max(point[axis] - 0.5, 0.0);
        }
        SCOPED_TRACE(fmt::format("{} {}", type, draw));
        expect_moments(mesh, cells.loads(PointIntegrator(), {.shift = point, .factor = 3}), truth);
      }
      const LoadReport outside = cells.loads(PointIntegrator(), {{1.001, 0.5, 0.5}}).report;
      EXPECT_EQ(outside.deposited, 0);
      EXPECT_EQ(outside.source_total, 1);
    }
}

TEST(AxisymmetricLoads, KeepTheirWeightWithTheMesh) {
  const DnniBoxIntegrator gaussian(
      fit_box(parse_box_formula("exp(-x^2 - y^2)/pi", 2), Box(2, {-6, 6})).model);
  const DnniBoxIntegrator disc(fit_radial(1 / pi, 1).model);
  for (const char* type : plane_types)
    for (const double distortion : {0.0, 0.15})
      for (const double w : {0.04, 1e-4}) {
        SCOPED_TRACE(fmt::format("{} {} {}", type, distortion, w));
        const TestMesh mesh({type, 4, distortion, distortion / 10});
        const Cells cells = mesh.cells(Geometry::axisymmetric);
        const auto expect = [&](const BoxIntegrator& source, Placement placement, double mean_r,
                                double mean_square) {
          placement.stretch = {w, w};
          placement.factor = 1 / (2 * pi * w * w);
          expect_moments(mesh, cells.loads(source, placement), {mean_r, mean_square, 0.6 * mean_r});
        };
        expect(gaussian, {{0.3, 0.6}}, 0.3, 0.09 + w * w / 2);
        expect(disc, {{0.7, 0.6}}, 0.7, 0.49 + w * w / 4);
        expect(gaussian, {.shift = {0.3, 0.6}, .travel = {0.3, 0}}, 0.45, 0.21 + w * w / 2);
        // Half of one on the axis lies at r > 0.
        expect(gaussian, {{0, 0.6}}, w / std::sqrt(4 * pi), w * w / 4);
      }
  const std::vector<double> points{-1, 0, 1, 0, 0, 1};
  EXPECT_TRUE(refuses(
      [&] {
        Cells(points, 2, std::array{0, 1, 2}, "triangle", Geometry::axisymmetric);
      },
      "r ≥ 0"));
}

TEST(ScanPaths, TurnTheSourceAtCornersAndKeepItsEnergy) {
  // A leg along x, one along y at twice the power, a dwell, a jump, and a leg without power.
  const ScanPath path({{0, {0.2, 0.2}, 1},
                       {1, {0.8, 0.2}, 2},
                       {2, {0.8, 0.8}, 4},
                       {2.5, {0.8, 0.8}},
                       {2.5, {0.3, 0.3}, 0},
                       {3, {0.4, 0.3}}});
  // Its centroid is 0.02 ahead, and it is carried 0.05 to the left.
  const DnniBoxIntegrator wedge(fit_box(parse_box_formula("x", 2), {{0, 1}, {-1, 1}}).model);
  const Placement carried{{0, 0.05}, {0.03, 0.01}, 1 / 3e-4};
  const TestMesh mesh({"triangle", 6});
  const auto expect = [&](Interval step, const std::vector<double>& truth) {
    NodalLoads sum{std::vector<double>(mesh.cells().n_points()), {}};
    for (const Placement& placement : path.placements(step, carried))
      sum.report += mesh.cells().add_loads(wedge, placement, sum.values);
    expect_moments(mesh, sum, truth);
  };
  expect({0.25, 0.75}, {1, 0.52, 0.25});
  expect({0.5, 1.5}, {1.5, 0.5 * 0.67 + 0.75, 0.5 * 0.25 + 0.37});
  expect({2, 4}, {1, 0.75, 0.82});
  expect({-1, 1}, {0.5, 0.26, 0.125});
  EXPECT_TRUE(path.placements({2.5, 9}).empty());
  EXPECT_TRUE(refuses([&] { path.placements({1, 1}); }, "time step"));
  EXPECT_TRUE(refuses([] { ScanPath({{1, {0, 0}}, {0, {1, 0}}}); }, "waypoint 1"));
}

TEST(ScanPaths, LeanWithASlopeAndFaceTheirUp) {
  const Rotation rotation =
      ScanPath({{0, {0, 0, 0}}, {1, {0, 3, 4}}}, {0, -1, 0}).placements({0, 1})[0].rotation;
  const Rotation truth{{{0, -1, 0}, {0.6, 0, -0.8}, {0.8, 0, 0.6}}};
  for (unsigned row = 0; row < 3; ++row) EXPECT_LT(largest_gap(rotation[row], truth[row]), 1e-15);
}

}  // namespace
}  // namespace primitiva::test
