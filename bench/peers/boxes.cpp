// Filled vector against filled vector in two and three dimensions, on one thread. The peers call
// the source as plain C++, which is their fastest; so does our Gauss rule. DNNI trains from the
// formula.

#include <deal.II/base/multithread_info.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/matrix_free.h>
#include <deal.II/numerics/vector_tools_rhs.h>
#include <fmt/format.h>
#include <malloc.h>
#include <primitiva/dealii.h>
#include <primitiva/formula.h>

#include "bench/boxes/box_mesh.h"
#include "bench/break_even/timing.h"
#include "bench/peers/plain_source.h"
#include "report/table.h"

namespace primitiva::peers {
namespace {

using Vector = dealii::Vector<double>;

template <int Dim>
struct Gaussian {
  static constexpr const char* name = "Gaussian";
  static constexpr const char* formula = Dim == 2
                                             ? "exp(-8((x - 0.5)^2 + (y - 0.5)^2))"
                                             : "exp(-8((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2))";
  static double at(const dealii::Point<Dim>& point) {
    double sum = 0;
    for (unsigned axis = 0; axis < Dim; ++axis) sum += (point[axis] - 0.5) * (point[axis] - 0.5);
    return std::exp(-8 * sum);
  }
};

template <int Dim>
struct NoProduct {
  static constexpr const char* name = "no product";
  static constexpr const char* formula =
      Dim == 2 ? "1/(1 + 4(x^2 + y^2))" : "1/(1 + 4(x^2 + y^2 + z^2))";
  static double at(const dealii::Point<Dim>& point) { return 1 / (1 + 4 * point.square()); }
};

template <int Dim, int Degree, class Source>
void fill_matrix_free(const dealii::MatrixFree<Dim>& data, Vector& rhs) {
  rhs = 0;
  dealii::FEEvaluation<Dim, Degree> cell(data);
  for (unsigned batch = 0; batch < data.n_cell_batches(); ++batch) {
    cell.reinit(batch);
    for (unsigned q = 0; q < cell.n_q_points; ++q) {
      const auto points = cell.quadrature_point(q);
      dealii::VectorizedArray<double> values = 0;
      for (unsigned lane = 0; lane < values.size(); ++lane) {
        dealii::Point<Dim> point;
        for (unsigned axis = 0; axis < Dim; ++axis) point[axis] = points[axis][lane];
        values[lane] = Source::at(point);
      }
      cell.submit_value(values, q);
    }
    cell.integrate_scatter(dealii::EvaluationFlags::values, rhs);
  }
}

double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

template <int Dim, int Degree, class Source>
void compare(report::Table& table) {
  const Box box(Dim, {0, 1});
  const BoxIntegrand formula = parse_box_formula(Source::formula, Dim);
  const auto at = [](const dealii::Point<Dim>& point) { return Source::at(point); };
  const PlainSource<Dim, decltype(at)> function(at);
  const GaussBoxIntegrator gauss(function.integrand());
  for (const std::size_t n_vertices :
       {Degree == 1 ? 110'000U : 30'000U, Degree == 1 ? 1'100'000U : 300'000U}) {
    const bench::BoxMesh<Dim> mesh(box, n_vertices, Degree);
    dealii::MatrixFree<Dim> data;
    typename dealii::MatrixFree<Dim>::AdditionalData settings;
    settings.tasks_parallel_scheme = dealii::MatrixFree<Dim>::AdditionalData::none;
    settings.mapping_update_flags = dealii::update_quadrature_points | dealii::update_JxW_values;
    dealii::AffineConstraints<double> none;
    none.close();
    data.reinit(dealii::MappingQ1<Dim>(), mesh.dof_handler, none, dealii::QGauss<1>(Degree + 1),
                settings);

    std::array<Vector, 4> vectors;
    for (Vector& vector : vectors) vector.reinit(mesh.dof_handler.n_dofs());
    double bytes = 0;
    // They take turns, so that a slow spell of the machine falls on all of them.
    const auto times = bench::time_phases(
        [&] {
          const double before = heap_bytes();
          std::optional<DnniBoxIntegrator> dnni;
          LoadAssembler<Dim> assembler(mesh.dof_handler);
          const double first = seconds_of(
              [&] { assembler.fill(dnni.emplace(fit_box(formula, box).model), vectors[0]); });
          bytes = heap_bytes() - before;
          return std::vector{
              first, seconds_of([&] { assembler.fill(dnni.value(), vectors[0]); }),
              seconds_of([&] { assembler.fill(gauss, vectors[1]); }), seconds_of([&] {
                dealii::VectorTools::create_right_hand_side(
                    mesh.dof_handler, dealii::QGauss<Dim>(Degree + 1), function, vectors[2]);
              }),
              seconds_of([&] { fill_matrix_free<Dim, Degree, Source>(data, vectors[3]); })};
        },
        {.least = 7});
    double distance = 0;
    for (Vector& other : std::span(vectors).subspan(1))
      distance = std::max(distance, (other -= vectors[0]).l1_norm() / vectors[0].l1_norm());
    const double n_cells = mesh.triangulation.n_active_cells();
    const auto ratio = [&](std::size_t theirs, std::size_t ours) {
      return fmt::format("{:.1f}", times[theirs].median / times[ours].median);
    };
    table.push_back({fmt::format("{}, {}D Q{}", Source::name, Dim, Degree),
                     std::to_string(mesh.dof_handler.n_dofs()),
                     fmt::format("{:.1f}", 1e9 * times[1].median / n_cells),
                     fmt::format("{:.0f}", 1e9 * times[0].median / n_cells),
                     fmt::format("{:.0f}", bytes / n_cells), ratio(3, 1), ratio(4, 1), ratio(2, 1),
                     ratio(3, 0), fmt::format("{:.0e}", distance)});
  }
}

}  // namespace
}  // namespace primitiva::peers

int main() {
  using namespace primitiva::peers;
  dealii::MultithreadInfo::set_thread_limit(1);
  primitiva::report::Table table{{"source", "unknowns", "ns a cell", "first fill", "bytes a cell",
                                  "deal.II/dnni", "MatrixFree/dnni", "gauss/dnni", "deal.II/first",
                                  "distance"}};
  compare<2, 1, Gaussian<2>>(table);
  compare<2, 2, Gaussian<2>>(table);
  compare<3, 1, Gaussian<3>>(table);
  compare<3, 2, Gaussian<3>>(table);
  compare<2, 1, NoProduct<2>>(table);
  compare<2, 2, NoProduct<2>>(table);
  compare<3, 1, NoProduct<3>>(table);
  compare<3, 2, NoProduct<3>>(table);
  fmt::print("{}", primitiva::report::as_text(table));
}
