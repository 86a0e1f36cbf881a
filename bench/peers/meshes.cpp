// Repeated fills on distorted cells and on simplices, with linear elements and on one thread.
// deal.II and our Gauss rule take 2 points along an axis, and call the source as plain C++.

#include <deal.II/base/multithread_info.h>
#include <deal.II/numerics/vector_tools_rhs.h>
#include <fmt/format.h>
#include <primitiva/dealii.h>
#include <primitiva/formula.h>

#include "bench/boxes/box_mesh.h"
#include "bench/break_even/timing.h"
#include "bench/peers/plain_source.h"
#include "report/table.h"

namespace primitiva::peers {
namespace {

using bench::BoxMesh;
using bench::CellShape;
using Vector = dealii::Vector<double>;

/// 27 boxes of five tetrahedra along each side make 1e5 of them.
constexpr std::size_t n_vertices = 22'000;
constexpr Coordinates middle{0.503, 0.491, 0.507};

std::string name_of(int dimension, CellShape shape) {
  constexpr std::array names{"quadrilaterals", "triangles", "hexahedra", "tetrahedra"};
  return names.at(2 * static_cast<std::size_t>(dimension - 2) +
                  (shape == CellShape::simplex ? 1 : 0));
}

/// `f` is the placed source, for the rules that sample it.
template <int Dim, class F>
void compare(report::Table& table, const std::string& name, const BoxMesh<Dim>& mesh,
             const BoxSource& source, const F& f) {
  const PlainSource<Dim, F> function(f);
  const GaussBoxIntegrator gauss(function.integrand());
  LoadAssembler<Dim> assembler(mesh.dof_handler);
  std::array<Vector, 3> vectors;
  for (Vector& vector : vectors) vector.reinit(mesh.dof_handler.n_dofs());
  LoadReport report;
  const double first = seconds_of([&] { report = assembler.fill({source}, vectors[0]); });
  const auto times = bench::time_phases(
      [&] {
        return std::vector{
            seconds_of([&] { assembler.fill({source}, vectors[0]); }), seconds_of([&] {
              assembler.fill({{gauss, {}, {}, source.faces}}, vectors[1]);
            }),
            seconds_of([&] {
              dealii::VectorTools::create_right_hand_side(mesh.dof_handler, mesh.rule(2), function,
                                                          vectors[2]);
            }),
            seconds_of([&] {
              if (source.faces)
                dealii::VectorTools::create_boundary_right_hand_side(
                    dealii::get_default_linear_mapping(mesh.triangulation), mesh.dof_handler,
                    mesh.template rule<Dim - 1>(2), function, vectors[2]);
            })};
      },
      {.least = 7});
  const auto ratio = [&](double seconds) {
    return fmt::format("{:.2g}", times[2].median / seconds);
  };
  table.push_back(
      {name + (report.status == Status::ok ? "" : " (inaccurate)"),
       fmt::format("{:.2f}", 1e3 * times[0].median), ratio(times[0].median), ratio(times[1].median),
       ratio(first), source.faces ? fmt::format("{:.2g}", times[3].median / times[0].median) : "",
       fmt::format("{:.0e}", (vectors[2] -= vectors[0]).l1_norm() / vectors[0].l1_norm())});
}

template <int Dim>
DnniBoxIntegrator gaussian() {
  return DnniBoxIntegrator(
      fit_box(
          parse_box_formula(Dim == 2 ? "exp(-(x^2 + y^2)/2)" : "exp(-(x^2 + y^2 + z^2)/2)", Dim),
          Box(Dim, {-9, 9}))
          .model);
}

template <int Dim>
void compare_gaussians(report::Table& table, CellShape shape) {
  const BoxMesh<Dim> mesh(Box(Dim, {0, 1}), n_vertices, 1, shape);
  for (const double cells : {0.02, 0.05, 0.1, 0.3, 1.0, 2.0, 3.0, 10.0, 30.0}) {
    const double sigma = cells / mesh.n_along;
    const DnniBoxIntegrator dnni = gaussian<Dim>();
    // On a vertex or near one, a narrow source meets the most cells.
    Coordinates centre{};
    for (unsigned axis = 0; axis < Dim; ++axis)
      centre[axis] = std::round(middle[axis] * mesh.n_along) / mesh.n_along;
    compare(table, fmt::format("{}, σ = {}", name_of(Dim, shape), cells), mesh,
            {dnni, {centre, {sigma, sigma, sigma}}}, [=](const dealii::Point<Dim>& point) {
              double sum = 0;
              for (unsigned axis = 0; axis < Dim; ++axis)
                sum += (point[axis] - centre[axis]) * (point[axis] - centre[axis]);
              return std::exp(-sum / (2 * sigma * sigma));
            });
  }
}

void compare_torches(report::Table& table, CellShape shape) {
  const BoxMesh<3> mesh(Box(3, {0, 1}), n_vertices, 1, shape);
  const Coordinates centre{middle[0], middle[1], 1};
  const double angle = 0.5;
  const DnniBoxIntegrator goldak(
      fit_box(parse_box_formula(
                  "(x > 0 ? 0.6exp(-3x^2) : 1.4/2*exp(-3(x/2)^2)) * exp(-3y^2 - 3z^2)", 3),
              {{-7, 4}, {-4, 4}, {-4, 0}})
          .model);
  const DnniBoxIntegrator top_hat(fit_radial(1.0, 1).model);
  for (const double cells : {0.3, 1.0, 2.0, 4.0}) {
    const double width = cells / mesh.n_along;
    compare(table, fmt::format("{}, turned Goldak of {}", name_of(3, shape), cells), mesh,
            {goldak, {centre, {width, width, width}, 1, rotation_about_z(angle)}},
            [=, c = std::cos(angle), s = std::sin(angle)](const dealii::Point<3>& point) {
              const auto d = (point - dealii::Point<3>(centre[0], centre[1], 1)) / width;
              const double x = c * d[0] + s * d[1];
              return (x > 0 ? 0.6 : 0.7) *
                     std::exp(-3 * (d.norm_square() - (x > 0 ? 0 : 0.75 * x * x)));
            });
  }
  for (const double cells : {0.3, 3.0, 10.0}) {
    const double radius = cells / mesh.n_along;
    compare(table, fmt::format("{}, top-hat of {}", name_of(3, shape), cells), mesh,
            {top_hat, {centre, {radius, radius, 1}}, {}, BoundaryIds()},
            [=](const dealii::Point<3>& point) {
              return point[2] > 1 - 1e-9 &&
                             std::hypot(point[0] - centre[0], point[1] - centre[1]) < radius
                         ? 1.0
                         : 0.0;
            });
  }
}

/// The larger mesh has the same cells near the source.
template <int Dim>
void compare_sizes(report::Table& table, CellShape shape) {
  const DnniBoxIntegrator dnni = gaussian<Dim>();
  const std::array meshes{BoxMesh<Dim>(Box(Dim, {0, 1}), n_vertices, 1, shape),
                          BoxMesh<Dim>(Box(Dim, {0, 1}), 10 * n_vertices, 1, shape)};
  std::array assemblers{LoadAssembler<Dim>(meshes[0].dof_handler),
                        LoadAssembler<Dim>(meshes[1].dof_handler)};
  std::array vectors{Vector(meshes[0].dof_handler.n_dofs()),
                     Vector(meshes[1].dof_handler.n_dofs())};
  const auto times = bench::time_phases(
      [&] {
        std::vector<double> seconds(2);
        constexpr int n_places = 20;
        for (std::size_t m = 0; m < 2; ++m)
          for (int place = 0; place < n_places; ++place) {
            const double sigma = 0.2 / meshes[m].n_along;
            const Placement placement{
                {middle[0] + 1.7 * sigma * place, middle[1] + sigma * place, middle[2]},
                {sigma, sigma, sigma}};
            seconds[m] += (seconds_of([&] {
                             assemblers[m].fill({{dnni, placement}}, vectors[m]);
                           }) -
                           seconds_of([&] { vectors[m] = 0; })) /
                          n_places;
          }
        return seconds;
      },
      {.least = 7});
  table.push_back({name_of(Dim, shape), fmt::format("{:.3f}", 1e3 * times[0].median),
                   fmt::format("{:.2f}", times[1].median / times[0].median)});
}

}  // namespace
}  // namespace primitiva::peers

int main(int argc, char** argv) {
  using namespace primitiva::peers;
  dealii::MultithreadInfo::set_thread_limit(1);
  const auto is_wanted = [&](std::string_view part) { return argc < 2 || argv[1] == part; };
  primitiva::report::Table table{{"source, in cells", "dnni ms", "deal.II/dnni", "deal.II/gauss",
                                  "deal.II/first", "on faces/dnni", "deal.II's error"}};
  primitiva::report::Table sizes{{"σ = 0.2 cells", "ms", "on ten times the cells"}};
  for (const CellShape shape : {CellShape::distorted, CellShape::simplex}) {
    if (is_wanted("2d")) compare_gaussians<2>(table, shape);
    if (is_wanted("3d")) compare_gaussians<3>(table, shape);
    if (is_wanted("torches")) compare_torches(table, shape);
    if (is_wanted("sizes")) compare_sizes<2>(sizes, shape);
    if (is_wanted("sizes")) compare_sizes<3>(sizes, shape);
  }
  fmt::print("{}\n{}", primitiva::report::as_text(table), primitiva::report::as_text(sizes));
}
