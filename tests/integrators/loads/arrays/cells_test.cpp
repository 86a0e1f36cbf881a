// Loads on meshes that are given as arrays.

#include <primitiva/dnni_integrator.h>
#include <primitiva/quadrature_integrators.h>

#include <boost/math/quadrature/gauss.hpp>
#include <fstream>
#include <nlohmann/json.hpp>
#include <thread>

#include "tests/integrators/loads/arrays/meshes.h"

namespace primitiva::test {
namespace {

using nlohmann::json;

Interval range_of(const json& ends) { return {ends[0], ends[1]}; }

Coordinates coordinates_of(const json& numbers, double rest) {
  Coordinates result{rest, rest, rest};
  std::ranges::copy(numbers, result.begin());
  return result;
}

DnniBoxIntegrator source_of(const json& item) {
  if (item.contains("radial")) {
    const json& own = item["radial"];
    const std::string formula = own["f"];
    return DnniBoxIntegrator(
        own.contains("depth")
            ? fit_radial(parse_radial_depth_formula(formula), own["radius"], range_of(own["depth"]))
                  .model
            : fit_radial(parse_radial_formula(formula), own["radius"]).model);
  }
  Box box;
  std::ranges::transform(item["box"], std::back_inserter(box), range_of);
  return DnniBoxIntegrator(
      fit_box(parse_box_formula(item["f"].get<std::string>(), static_cast<unsigned>(box.size())),
              box)
          .model);
}

// The file's totals, means and ramps come from closed forms and from integrals of one variable.
TEST(ArrayLoads, OfWeldsBeamsAndSkinsHaveTheirTrueMoments) {
  std::ifstream file(PRIMITIVA_TEST_DATA "/../integrators/loads/arrays/placed_sources.jsonl");
  int count = 0;
  for (std::string line; std::getline(file, line); ++count) {
    const json item = json::parse(line);
    const json& own = item["mesh"];
    const TestMesh mesh({own["kind"], own["n"], own.value("distortion", 0.15),
                         own.value("curvature", 0.0), own.value("height", 0.0),
                         item.value("size", 1.0)});
    const json& place = item["placement"];
    Placement placement{coordinates_of(place["shift"], 0), coordinates_of(place["stretch"], 1),
                        place["factor"]};
    placement.travel = coordinates_of(place.value("travel", json::array()), 0);
    for (std::size_t i = 0; const json& row : place.value("rotation", json::array()))
      placement.rotation[i++] = coordinates_of(row, 0);
    const auto [loads, report] = mesh.cells().loads(source_of(item), placement);

    const double total = item["total"];
    std::vector<double> truth{total};
    for (const char* key : {"means", "ramps"})
      for (const double share : item[key]) truth.push_back(share * total);
    EXPECT_EQ(report.message, "") << item["id"];
    EXPECT_LE(largest_gap(mesh.moments(loads), truth), 1e-10 * total) << item["id"];
    EXPECT_NEAR(report.deposited / total, 1, 1e-10) << item["id"];
    EXPECT_NEAR(report.source_total / total, 1, 1e-10) << item["id"];
  }
  EXPECT_EQ(count, 47);
}

/// A user's own integrator: the Gauss rule of 10 points, on the mesh as it stands.
struct TenPoints final : BoxIntegrator {
  explicit TenPoints(BoxIntegrand source) : f(std::move(source)) {}
  LoadReport integrate(const CellSet& cells, const Placement& placement,
                       std::span<double> loads) const override {
    using Rule = boost::math::quadrature::gauss<double, 10>;
    const int n_points = cells.dimension() == 2 ? 100 : 1000;
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      for (int point = 0; point < n_points; ++point) {
        Coordinates unit{};
        double mass = placement.factor;
        for (int axis = 0, rest = point; axis < static_cast<int>(cells.dimension());
             ++axis, rest /= 10) {
          const auto q = static_cast<std::size_t>(rest % 10);
          unit[static_cast<std::size_t>(axis)] =
              0.5 + (q % 2 == 0 ? 0.5 : -0.5) * Rule::abscissa()[q / 2];
          mass *= 0.5 * Rule::weights()[q / 2];
        }
        const CellSet::Location at = cells.locate(cell, unit);
        Coordinates own{};
        for (unsigned axis = 0; axis < f.dimension(); ++axis)
          for (unsigned j = 0; j < 3; ++j)
            own[axis] += placement.rotation[j][axis] * (at.point[j] - placement.shift[j]) /
                         placement.stretch[axis];
        cells.add(cell, unit, mass * at.volume * f(own), loads);
      }
    return {};
  }
  BoxIntegrand f;
};

TEST(ArrayLoads, AreTheSameByDnniByGaussAndByAUsersIntegrator) {
  const Placement placement{{0.4, 0.5, 0.3}, {1, -2, 1.5}, 3, rotation_about_z(0.4)};
  for (const char* type : {"triangle", "triangle6", "quad", "quad8", "quad9", "tetra", "tetra10",
                           "hexahedron", "hexahedron20", "hexahedron27"})
    for (const MeshOptions& options :
         {MeshOptions{type, 3, 0}, {type, 3, 0.15, 0.02}, {type, 5, 0.1, 0.02, 0.02}}) {
      const TestMesh mesh(options);
      if (options.height != 0 && mesh.dimension() == 3) continue;
      SCOPED_TRACE(fmt::format("{} {}", type, options.n));
      const BoxIntegrand f = parse_box_formula(
          mesh.n_columns() == 2 ? "exp(x) cos(y + x)" : "exp(x) cos(y + x)/(2 + z)",
          mesh.n_columns());
      const DnniBoxIntegrator dnni(fit_box(f, Box(mesh.n_columns(), {-1, 1})).model);
      const Cells cells = mesh.cells();
      const NodalLoads theirs = cells.loads(TenPoints(f), placement);
      EXPECT_TRUE(std::isnan(theirs.report.source_total));
      at_every_vector_width([&] {
        const NodalLoads ours = cells.loads(dnni, placement);
        EXPECT_EQ(ours.report.message, "");
        EXPECT_LT(largest_gap(ours.values, theirs.values), 1e-10);
        EXPECT_NEAR(ours.report.deposited, theirs.report.deposited, 1e-9);
        EXPECT_LT(
            largest_gap(cells.loads(GaussBoxIntegrator(f, 9), placement).values, theirs.values),
            1e-12);
      });
    }
}

TEST(ArrayLoads, ByGaussTakeTheMeanOverATravel) {
  const TestMesh mesh({"triangle"});
  const NodalLoads loads =
      mesh.cells().loads(GaussBoxIntegrator(parse_box_formula("x^2", 2)), {.travel = {2, 5}});
  EXPECT_NEAR(loads.report.deposited, 2 / 3.0, 1e-14);
  EXPECT_EQ(loads.report.status, Status::inaccurate);
}

TEST(ArrayLoads, LoseNoSkinAndTakeNoMorePointsForNoiseInTheVertices) {
  const DnniBoxIntegrator skin(
      fit_box(parse_box_formula("exp(-(x^2+y^2)/35e-6^2)/(pi*35e-6^2)*exp(z/15e-9)/15e-9", 3),
              {{-2.1e-4, 2.1e-4}, {-2.1e-4, 2.1e-4}, {-6e-7, 0}})
          .model);
  for (const char* type : {"tetra", "hexahedron"})
    for (const double distortion : {1e-11, 0.15}) {
      const LoadReport report =
          TestMesh({.type = type, .n = 6, .distortion = distortion, .size = 6e-4})
              .cells()
              .loads(skin, {{2.9e-4, 3.2e-4, 6e-4}})
              .report;
      EXPECT_EQ(report.message, "");
      EXPECT_NEAR(report.deposited, 1, 1e-10);
    }
  const DnniBoxIntegrator wide(
      fit_box(parse_box_formula("exp(-x^2 - y^2 - z^2)", 3), Box(3, {-1, 1})).model);
  EXPECT_LE(TestMesh({"hexahedron", 16, 1e-11}).cells().loads(wide).report.quadrature_points,
            16U * 16 * 16 * 64);
}

TEST(ArrayLoads, TakeAFluxWhoseBoxEndsWithinRoundingOfTheSurface) {
  const DnniBoxIntegrator flux(
      fit_box(parse_box_formula("exp(-x^2 - y^2 + z)/pi", 3), {{-6, 6}, {-6, 6}, {-30, 0}}).model);
  for (const char* type : {"triangle", "quad"}) {
    const LoadReport report = TestMesh({.type = type, .height = 6e-17})
                                  .cells()
                                  .loads(flux, {{0.4, 0.5}, {0.05, 0.05, 0.05}, 400})
                                  .report;
    EXPECT_EQ(report.message, "");
    EXPECT_NEAR(report.deposited, 1, 1e-10);
  }
}

TEST(ArrayLoads, TakeStronglyCurvedEdgesAndFaces) {
  for (const double height : {0.25, 0.5, 2.0}) {
    // The parabola 4 h x (1 − x), and a bead with that section.
    const double slope = 4 * height;
    const double length = 0.5 * (std::hypot(1, slope) + std::asinh(slope) / slope);
    const Cells edge(std::vector{0.0, 0.0, 1.0, 0.0, 0.5, height}, 2, std::array{0, 1, 2}, "line3");
    TestMesh bead({.type = "quad9", .n = 1, .height = 1});
    for (std::size_t i = 0; i < bead.points.size(); i += 3)
      bead.points[i + 2] = slope * bead.points[i] * (1 - bead.points[i]);
    for (const auto& [cells, dimension] : {std::pair(edge, 2U), {bead.cells(), 3U}}) {
      const LoadReport report =
          cells
              .loads(DnniBoxIntegrator(
                  fit_box(parse_box_formula("1", dimension), Box(dimension, {-1, 3})).model))
              .report;
      EXPECT_EQ(report.message, "");
      EXPECT_NEAR(report.deposited, length, 1e-10);
    }
  }
  const std::vector<double> folded{0, 0, 1, 0, 0.9, 0};
  EXPECT_TRUE(refuses([&] { Cells(folded, 2, std::array{0, 1, 2}, "line3"); }, "tangled"));
}

TEST(ArrayLoads, ShowWhatMissesTheMesh) {
  const DnniBoxIntegrator disc(fit_radial(1.0, 0.1).model);
  const LoadReport report = TestMesh({"quad"}).cells().loads(disc, {{1, 0}}).report;
  EXPECT_NEAR(report.source_total, pi / 100, 1e-12);
  EXPECT_NEAR(report.deposited, pi / 400, 1e-12);
}

TEST(ArrayLoads, AreSafeToShareBetweenThreads) {
  const DnniBoxIntegrator dnni(
      fit_box(parse_box_formula("exp(-x^2 - y^2)", 2), Box(2, {-6, 6})).model);
  const Cells cells = TestMesh({"quad", 12, 0}).cells();
  std::array<double, 4> errors{};
  {
    std::vector<std::jthread> threads;
    threads.reserve(errors.size());
    for (double& error : errors)
      threads.emplace_back([&] {
        for (int step = 1; step < 20; ++step) {
          const Placement placement{{0.4, 0.4},
                                    {0.05, 0.05},
                                    400 / pi,
                                    rotation_about_z(step),
                                    {0.01 * std::cos(step), 0.01 * std::sin(step)}};
          error = max_or_nan(error, std::abs(cells.loads(dnni, placement).report.deposited - 1));
        }
      });
  }
  for (const double error : errors) EXPECT_LT(error, 1e-10);
}

TEST(ArrayLoads, OnLinesComeFromAnyLoadIntegrator) {
  // Out of order, one of them backwards, and with a middle node off its centre.
  const std::vector<double> x{0, 2, 1, 0.4, 1.5};
  const Cells linear(x, 1, std::array{1, 2, 0, 2}, "line");
  const DnniIntegrator root(fit(parse_formula("1/sqrt(x)"), {0, 2}).model);
  const NodalLoads loads = linear.loads(root);
  const double last = 4 / 3.0 - 2 * std::sqrt(2.0) / 3;
  EXPECT_LT(largest_gap(loads.values,
                        std::vector{4 / 3.0, last, 2 * std::sqrt(2.0) - 4 / 3.0 - last, 0.0, 0.0}),
            1e-10);
  EXPECT_NEAR(loads.report.source_total, loads.report.deposited, 1e-10);

  // x = s (0.6 + 0.4 s), and the middle node's shape function is 4 s (1 − s).
  const Cells quadratic(x, 1, std::array{0, 2, 3}, "line3");
  EXPECT_NEAR(
      quadratic
          .loads(GaussIntegrator([](double at) { return at; }), {.shift = {-1}, .stretch = {2}})
          .values[3],
      73 / 150.0, 1e-13);

  const DnniIntegrator peak(fit(parse_formula("exp(-x^2)"), {-6, 6}).model);
  EXPECT_NEAR(linear.loads(peak, {.shift = {0.25}, .stretch = {1e-4}, .factor = 1e4}).values[0],
              0.75 * std::sqrt(pi), 1e-9);
}

TEST(Arrays, NameTheCellThatIsWrong) {
  const auto make = [](const TestMesh& mesh) { return [mesh] { mesh.cells(); }; };
  for (const char* type : {"triangle", "quad", "quad9", "tetra", "tetra10", "hexahedron"}) {
    SCOPED_TRACE(type);
    const TestMesh good({type});
    const std::size_t n_cells =
        (good.dimension() == 2 ? 16UL : 64UL) * (type[0] != 't'          ? 1
                                                 : good.dimension() == 2 ? 2
                                                                         : 6);
    const std::size_t fifth = 5 * good.connectivity.size() / n_cells;
    for (const std::int64_t index : {-1, 100'000}) {
      TestMesh mesh = good;
      mesh.connectivity[fifth] = index;
      EXPECT_TRUE(refuses(make(mesh), fmt::format("cell 5 has the index {}", index)));
    }
    TestMesh mesh = good;
    mesh.points[1] = std::nan("");
    EXPECT_TRUE(refuses(make(mesh), "cell 0 has point 0"));
    mesh = good;
    mesh.points[good.dimension() * (good.dimension() == 2 ? 6UL : 31UL)] += 0.45;
    EXPECT_TRUE(refuses(make(mesh), "tangled"));
    mesh = good;
    std::swap(mesh.connectivity[fifth], mesh.connectivity[fifth + 1]);
    if (mesh.connectivity.size() > (good.dimension() + 1) * n_cells)
      EXPECT_TRUE(refuses(make(mesh), "cell 5 is tangled"));
    else  // A simplex may be listed either way round.
      EXPECT_NEAR(mesh.cells()
                      .loads(GaussBoxIntegrator(parse_box_formula("1", good.dimension())))
                      .report.deposited,
                  1, 1e-13);
  }
  const std::vector<double> points{0, 0, 1, 0, 0, 1};
  EXPECT_TRUE(refuses([&] { Cells(points, 2, std::array{0, 1, 2}, "wedge"); }, "wedge"));
  EXPECT_TRUE(refuses([&] { Cells(points, 2, std::array{0, 1}, "triangle"); }, "whole cells"));
  // It folds only beside its last vertex, where an edge's node lies past the quarter point.
  const std::vector<double> tip{0,   0,   0, 1, 0,   0, 0, 1, 0,    0,   0, 1,   0.5, 0,   0,
                                0.5, 0.5, 0, 0, 0.5, 0, 0, 0, 0.76, 0.5, 0, 0.5, 0,   0.5, 0.5};
  EXPECT_TRUE(refuses(
      [&] {
        Cells(tip, 3, std::array{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, "tetra10");
      },
      "cell 0 is tangled"));
  const Cells cells(points, 2, std::array{0, 1, 2}, "triangle");
  EXPECT_TRUE(
      refuses([&] { cells.loads(GaussBoxIntegrator(parse_box_formula("z", 3))); }, "3 variables"));
  EXPECT_TRUE(refuses(
      [&] {
        cells.loads(PointIntegrator(), {.rotation = {{{1, 1}, {0, 1}}}});
      },
      "rotation"));
}

}  // namespace
}  // namespace primitiva::test
