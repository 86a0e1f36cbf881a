// Placed sources of any width on meshes of every kind, against integrals over polytopes.

#include "tests/integrators/loads/arrays/meshes.h"
#include "tests/integrators/loads/arrays/polytopes.h"
#include "tests/tally.h"

namespace primitiva::test {
namespace {

struct Source {
  std::string name;
  DnniBoxIntegrator dnni;
  Density density;
  std::vector<HalfSpace> sides;  ///< Beyond which it is 0.
  double total;
};

std::vector<Source> sources_in(unsigned dimension) {
  const bool is_solid = dimension == 3;
  const auto on_box = [&](const std::string& formula, const Box& box) {
    return DnniBoxIntegrator(
        fit_box(parse_box_formula(formula, dimension), {box.begin(), box.begin() + dimension})
            .model);
  };
  const std::string gaussian = is_solid ? "exp(-x^2 - y^2 - z^2)" : "exp(-x^2 - y^2)";
  const double total = std::pow(pi, dimension / 2.0);
  std::vector<HalfSpace> brick;
  for (unsigned axis = 0; axis < dimension; ++axis)
    for (const Wide sign : {-1, 1}) brick.emplace_back(WideVector(), 1).normal.c[axis] = sign;
  std::vector<Source> sources{
      {"Gaussian", on_box(gaussian, Box(3, {-6, 6})), Density::gaussian, {}, total},
      {"quarter of a Gaussian",
       on_box("(x > 0 ? 1 : 0)*" + gaussian, {{-6, 6}, {-6, 0}, {-infinity, infinity}}),
       Density::gaussian,
       {{{{-1, 0, 0}}}, {{{0, 1, 0}}}},
       total / 4},
      {"brick", on_box("1", Box(3, {-1, 1})), Density::uniform, brick, is_solid ? 8.0 : 4.0},
      {"radial Gaussian",
       DnniBoxIntegrator(
           is_solid ? fit_radial(parse_radial_depth_formula("exp(-r^2 - z^2)"), 6, {-6, 6}).model
                    : fit_radial(parse_radial_formula("exp(-r^2)"), 6).model),
       Density::gaussian,
       {},
       total}};
  if (!is_solid)
    sources.push_back(
        {"top-hat", DnniBoxIntegrator(fit_radial(1.0, 1).model), Density::disc, {}, pi});
  return sources;
}

/// As `TestMesh::moments`, for a source at rest.
std::vector<Wide> true_moments(const Source& source, unsigned dimension, const Placement& placement,
                               Wide time) {
  // Coordinate j of the mesh is centre[j] + rows[j] · ξ.
  std::array<WideVector, 3> rows;
  std::array<Wide, 3> centre{};
  Wide gain = placement.factor;
  for (unsigned j = 0; j < dimension; ++j) {
    for (unsigned axis = 0; axis < dimension; ++axis)
      rows[j].c[axis] = Wide{placement.rotation[j][axis]} * placement.stretch[axis];
    centre[j] = placement.shift[j] + time * placement.travel[j];
    gain *= std::abs(placement.stretch[j]);
  }
  std::vector<HalfSpace> sides = source.sides;
  if (dimension == 2) {
    const bool is_gaussian = source.density == Density::gaussian;
    for (const Wide sign : {-1, 1}) sides.push_back({{{0, 0, sign}}, is_gaussian ? 10 : 0.5});
    if (is_gaussian) gain /= std::sqrt(std::numbers::pi_v<Wide>);
  }
  const std::size_t first = sides.size();
  for (unsigned j = 0; j < dimension; ++j)
    sides.insert(sides.end(), {{rows[j] * -1, centre[j]}, {rows[j], 1 - centre[j]}});
  const MassAndMoment whole = Polytope(sides).integrate(source.density);
  std::vector<Wide> moments(1 + 2 * dimension, gain * whole.mass);
  for (std::size_t j = 0; j < dimension; ++j) {
    std::vector<HalfSpace> upper = sides;
    upper[first + 2 * j].offset -= 0.5;
    const MassAndMoment half = Polytope(upper).integrate(source.density);
    moments[1 + j] = gain * (centre[j] * whole.mass + rows[j].dot(whole.moment));
    moments[1 + dimension + j] = gain * ((centre[j] - 0.5) * half.mass + rows[j].dot(half.moment));
  }
  return moments;
}

/// Their mean over a range of time, by Lobatto's rule and its Kronrod extension, which sample its
/// ends.
std::vector<Wide> mean_moments(const std::function<std::vector<Wide>(Wide)>& at, Wide lo, Wide hi,
                               const std::vector<Wide>& at_lo, const std::vector<Wide>& at_hi,
                               Wide allowed, bool was_close) {
  const Wide middle = (lo + hi) / 2;
  const Wide half = (hi - lo) / 2;
  const std::array values{
      at(middle), at(middle - half / std::sqrt(5.0L)), at(middle + half / std::sqrt(5.0L)),
      at(middle - half * std::sqrt(2 / 3.0L)), at(middle + half * std::sqrt(2 / 3.0L))};
  std::vector<Wide> mean(at_lo.size());
  Wide error = 0;
  for (std::size_t i = 0; i < mean.size(); ++i) {
    const Wide ends = at_lo[i] + at_hi[i];
    const Wide inner = values[1][i] + values[2][i];
    mean[i] =
        (77 * ends + 432 * (values[3][i] + values[4][i]) + 625 * inner + 672 * values[0][i]) / 2940;
    error = std::max(error, std::abs(mean[i] - (ends + 5 * inner) / 12));
  }
  // At a kink the two rules may agree by chance, but hardly twice.
  const bool is_close = error * (hi - lo) <= allowed;
  if (is_close && was_close) return mean;
  mean = mean_moments(at, lo, middle, at_lo, values[0], allowed, is_close);
  const std::vector<Wide> later = mean_moments(at, middle, hi, values[0], at_hi, allowed, is_close);
  for (std::size_t i = 0; i < mean.size(); ++i) mean[i] = (mean[i] + later[i]) / 2;
  return mean;
}

Rotation random_rotation(Random& random, unsigned dimension) {
  const int kind = random.below(8);
  if (kind == 0) return Placement().rotation;
  if (kind == 1) return rotation_about_z(pi / 4 * random.below(8));
  if (kind == 2) return rotation_about_z(random.scale(-9, -1));
  if (kind == 3 || dimension == 2) return rotation_about_z(random.between(0, 2 * pi));
  std::array q{random.normal(), random.normal(), random.normal(), random.normal()};
  const double size = std::sqrt(std::inner_product(q.begin(), q.end(), q.begin(), 0.0));
  for (double& part : q) part /= size;
  const auto [w, x, y, z] = q;
  return {{{1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)},
           {2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)},
           {2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)}}};
}

Placement random_placement(Random& random, const TestMesh& mesh, int n) {
  const unsigned dimension = mesh.dimension();
  Placement placement{.factor = random.sign() * random.scale(-9, 9),
                      .rotation = random_rotation(random, dimension)};
  const bool is_round = random.below(4) == 0;
  for (unsigned axis = 0; axis < dimension; ++axis)
    placement.stretch[axis] =
        is_round && axis > 0 ? placement.stretch[0] : random.sign() * random.scale(-5, 2) / n;
  // Half of them sit on a node of the mesh or beside it, where a narrow source meets most cells.
  const auto node = static_cast<std::size_t>(
      random.below(static_cast<int>(mesh.points.size() / mesh.n_columns())));
  const int place = random.below(4);
  for (unsigned axis = 0; axis < dimension; ++axis)
    placement.shift[axis] = place > 1 ? random.between(0, 1)
                                      : mesh.points[node * mesh.n_columns() + axis] +
                                            place * random.between(-1, 1) *
                                                std::min(std::abs(placement.stretch[0]), 0.1);
  const int motion = random.below(dimension == 2 ? 6 : 24);
  const double distance = random.scale(-4, 0.3) / n;
  for (unsigned axis = 0; axis < dimension && motion < (dimension == 2 ? 2 : 4); ++axis)
    placement.travel[axis] =
        distance * (motion == 0 ? random.between(-1, 1) : placement.rotation[axis][0]);
  return placement;
}

TEST(PlacedSources, AreRightOrSayThatTheyAreNot) {
  const std::array sources{sources_in(2), sources_in(3)};
  constexpr std::array types{"triangle", "quad",    "tetra",        "hexahedron",  "triangle",
                             "quad",     "tetra",   "hexahedron",   "triangle6",   "quad8",
                             "quad9",    "tetra10", "hexahedron20", "hexahedron27"};
  Tally tally;
  for (int seed = 0; seed < n_draws(150); ++seed) {
    Random random(seed);
    MeshOptions options{types[static_cast<std::size_t>(random.below(types.size()))],
                        2 + 2 * random.below(2)};
    options.distortion =
        std::array{0.0, 1e-11, 0.03, 0.15, 0.15, 0.15}[static_cast<std::size_t>(random.below(6))];
    options.curvature = random.below(3) == 0 ? 0 : 0.02;
    options.seed = seed;
    const unsigned dimension = TestMesh(options).dimension();
    if (dimension == 2) options.n *= 1 + random.below(3);
    if (dimension == 2 && random.below(4) == 0) options.height = 0.1;
    const TestMesh mesh(options);
    const Source& source = sources[dimension - 2][static_cast<std::size_t>(
        random.below(static_cast<int>(sources[dimension - 2].size())))];
    const Placement placement = random_placement(random, mesh, options.n);
    const std::string shown =
        fmt::format("seed {}: a {} of widths {:.2g}, {:.2g}, {:.2g} that travels {:.2g} on {}",
                    seed, source.name, placement.stretch[0], placement.stretch[1],
                    placement.stretch[2], placement.travel[0], options.type);
    tally.add(shown, [&]() -> Outcome {
      const auto [loads, report] = mesh.cells().loads(source.dnni, placement);
      double total = placement.factor * source.total;
      for (unsigned axis = 0; axis < dimension; ++axis) total *= std::abs(placement.stretch[axis]);
      EXPECT_NEAR(report.source_total / total, 1, 1e-12) << shown;
      const auto at = [&](Wide time) { return true_moments(source, dimension, placement, time); };
      const std::vector<Wide> truth =
          placement.travel == Coordinates{}
              ? at(0)
              : mean_moments(at, 0, 1, at(0), at(1), 1e-11 * std::abs(total), false);
      const std::vector<double> moments = mesh.moments(loads);
      const double gap =
          std::max(largest_gap(moments, std::vector<double>(truth.begin(), truth.end())),
                   std::abs(report.deposited - moments[0]));
      return {report.message, gap / std::abs(1e-10 * total)};
    });
  }
  tally.expect_settled(99);
}

TEST(SolidsOfRevolution, KeepTheirMassAndCentroidInsideAnyMesh) {
  struct Solid {
    const char* formula;
    double total;
    double centroid;
  };
  const std::array solids{
      Solid{"1", pi, -0.5}, Solid{"r < 1 + z ? 1 : 0", pi / 3, -0.25},
      Solid{"r > 0.5 ? 1 : 0", 0.75 * pi, -0.5}, Solid{"r^2 + z^2 < 1 ? 1 : 0", 2 * pi / 3, -0.375},
      Solid{"r < 1 + z/2 ? exp(-3r^2/(1 + z/2)^2) : 0", -7 * pi / 36 * std::expm1(-3), -11 / 28.0}};
  std::vector<DnniBoxIntegrator> sources;
  sources.reserve(solids.size());
  for (const Solid& solid : solids)
    sources.emplace_back(fit_radial(parse_radial_depth_formula(solid.formula), 1, {-1, 0}).model);
  Tally tally;
  for (int seed = 0; seed < n_draws(60); ++seed) {
    Random random(seed);
    const TestMesh mesh(
        {.type = random.below(3) == 0 ? "tetra" : "hexahedron",
         .n = 2 + random.below(3),
         .distortion = std::array{0.0, 1e-11, 0.15}[static_cast<std::size_t>(random.below(3))],
         .seed = seed});
    const auto kind = static_cast<std::size_t>(random.below(solids.size()));
    Placement placement{.rotation = random_rotation(random, 3)};
    const double radius = random.scale(-3, -0.8);
    placement.stretch = {radius, random.below(2) == 0 ? radius : random.scale(-3, -0.8),
                         random.scale(-3, -0.8)};
    for (double& c : placement.shift)
      c = random.below(2) == 0 ? random.between(0.25, 0.75)
                               : 0.5 + random.below(2) * random.between(-radius, radius);
    tally.add(fmt::format("seed {}: {}", seed, solids[kind].formula), [&]() -> Outcome {
      const auto [loads, report] = mesh.cells().loads(sources[kind], placement);
      const double total =
          solids[kind].total * radius * placement.stretch[1] * placement.stretch[2];
      std::vector<double> truth{total};
      for (unsigned j = 0; j < 3; ++j)
        truth.push_back(total *
                        (placement.shift[j] +
                         placement.rotation[j][2] * placement.stretch[2] * solids[kind].centroid));
      return {report.message, largest_gap(truth, mesh.moments(loads)) / (1e-10 * total)};
    });
  }
  tally.expect_settled(99);
}

}  // namespace
}  // namespace primitiva::test
