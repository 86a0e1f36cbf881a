#include "bench/boxes/box_sweep.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/numerics/vector_tools_rhs.h>
#include <fmt/format.h>
#include <primitiva/dealii.h>

#include "bench/boxes/box_mesh.h"
#include "bench/break_even/timing.h"
#include "core/memory.h"
#include "core/stopwatch.h"

namespace primitiva::bench {
namespace {

using internal::Stopwatch;

/// Training that is slower than this is timed once, and not anew for each run.
constexpr double slow_training = 0.05;
/// A method is left out at sizes where one fill would take longer than this.
constexpr double max_fill_seconds = 5;
/// The model that errors are measured against is this much closer, down to this tolerance.
constexpr double closer_share = 0.01;
constexpr double closest = 1e-13;
/// Roughly what deal.II's mesh takes for a cell, in doubles, and what both sides take for an index.
constexpr double doubles_per_cell = 120;
constexpr double doubles_per_index = 3;
constexpr unsigned max_simplex_degree = 2;
constexpr unsigned max_simplex_points = 4;

/// The same compiled formula for deal.II, which asks for a cell's points at once.
template <int Dim>
class Source final : public dealii::Function<Dim> {
public:
  explicit Source(BoxIntegrand f) : f_(std::move(f)) {}

  void value_list(const std::vector<dealii::Point<Dim>>& points, std::vector<double>& values,
                  unsigned /*component*/) const override {
    for (unsigned axis = 0; axis < Dim; ++axis) {
      coordinates_[axis].resize(points.size());
      for (std::size_t i = 0; i < points.size(); ++i) coordinates_[axis][i] = points[i][axis];
    }
    f_({coordinates_[0], coordinates_[1], coordinates_[2]}, values);
  }

private:
  BoxIntegrand f_;
  mutable std::array<std::vector<double>, 3> coordinates_;
};

template <int Dim>
class Sweeper {
public:
  Sweeper(const BoxIntegrand& f, const Box& box, const BoxSweepOptions& options)
      : f_(f),
        box_(box),
        options_(options),
        n_points_(options.gauss_points > 0 ? options.gauss_points : options.degree + 1) {}

  std::vector<BenchmarkResult> run(const std::vector<BoxMethod>& methods, std::string& shortfall) {
    const double first = train();
    const double training =
        first > slow_training ? first : time_phases([&] { return std::vector{train()}; })[0].median;
    if (first > slow_training) slow_ = first;
    shortfall = shortfall_;
    BoxFitOptions closer = options_.fit;
    closer.tolerance = std::max(closer_share * closer.tolerance, closest);
    const DnniBoxIntegrator reference(fit_box(f_, box_, closer).model);

    std::vector<BenchmarkResult> results;
    results.reserve(methods.size());
    for (const BoxMethod method : methods) {
      const bool trains = method == BoxMethod::dnni;
      results.push_back({box_method_names.at(static_cast<std::size_t>(method)),
                         {},
                         trains ? training : 0,
                         0,
                         trains ? std::max(first - training, 0.0) : 0});
    }
    for (const std::size_t count : node_counts(options_.first_nodes, options_.last_nodes)) {
      if (options_.progress)
        options_.progress(
            fmt::format("{} nodes", count),
            static_cast<double>(count) / static_cast<double>(options_.last_nodes) / 2);
      const BoxMesh<Dim> mesh(box_, count, options_.degree, options_.cells);
      const std::size_t n_nodes = mesh.triangulation.n_vertices();
      dealii::Vector<double> truth(mesh.dof_handler.n_dofs());
      const double own_error =
          create_right_hand_side(mesh.dof_handler, reference, truth).error_estimate;
      for (std::size_t i = 0; i < methods.size(); ++i) {
        BenchmarkResult& result = results[i];
        if (!result.runs.empty() &&
            (result.runs.back().nodes == n_nodes ||
             result.cell_seconds * static_cast<double>(n_nodes) > max_fill_seconds))
          continue;
        dealii::Vector<double> rhs(truth.size());
        const std::vector<Timing> times =
            time_phases([&] { return fill(methods[i], mesh, rhs); }, {.least = 5});
        rhs -= truth;
        result.runs.push_back(
            {n_nodes, times[0], times[1], times[2], rhs.linfty_norm() + own_error});
        result.cell_seconds = times[3].median / static_cast<double>(n_nodes);
      }
    }
    return results;
  }

private:
  /// Returns the seconds that it takes.
  double train() {
    if (slow_) return *slow_;
    cool_caches();
    const Stopwatch watch;
    const BoxFit trained = fit_box(f_, box_, options_.fit);
    dnni_.emplace(trained.model);
    shortfall_ = trained.report.message;
    return watch.seconds();
  }

  /// The seconds of the set-up, of a fill, of both, and of both without the training.
  std::vector<double> fill(BoxMethod method, const BoxMesh<Dim>& mesh,
                           dealii::Vector<double>& rhs) {
    if (method == BoxMethod::dealii) {
      const Source<Dim> source(f_);
      const Stopwatch watch;
      dealii::VectorTools::create_right_hand_side(mesh.dof_handler, mesh.rule(n_points_), source,
                                                  rhs);
      const double seconds = watch.seconds();
      return {0, seconds, seconds, seconds};
    }
    const double training = method == BoxMethod::dnni ? train() : 0;
    const GaussBoxIntegrator gauss(f_, n_points_);
    const BoxIntegrator& source =
        method == BoxMethod::dnni && dnni_ ? static_cast<const BoxIntegrator&>(*dnni_) : gauss;
    const Stopwatch watch;
    LoadAssembler<Dim> assembler(mesh.dof_handler);
    assembler.fill(source, rhs);
    const double first = watch.seconds();
    assembler.fill(source, rhs);
    const double again = watch.seconds() - first;
    return {std::max(training + first - again, 0.0), again, training + first, first};
  }

  const BoxIntegrand& f_;
  const Box& box_;
  const BoxSweepOptions& options_;
  unsigned n_points_;
  std::optional<double> slow_;
  std::string shortfall_;
  std::optional<DnniBoxIntegrator> dnni_;
};

}  // namespace

std::vector<BenchmarkResult> run_box_sweep(const BoxIntegrand& f, const Box& box,
                                           const std::vector<BoxMethod>& methods,
                                           const BoxSweepOptions& options, std::string& shortfall) {
  const double n_indices = std::pow(options.degree + 1, static_cast<double>(box.size()));
  const bool is_simplex = options.cells == CellShape::simplex;
  if (is_simplex &&
      (options.degree > max_simplex_degree || options.gauss_points > max_simplex_points))
    throw Error(
        fmt::format("on simplices, deal.II has elements up to degree {}, and rules of up to {} "
                    "points along an axis",
                    max_simplex_degree, max_simplex_points));
  const double n_cells = static_cast<double>(options.last_nodes) * (!is_simplex       ? 1
                                                                    : box.size() == 2 ? 2
                                                                                      : 5);
  internal::check_memory(n_cells * (doubles_per_cell + doubles_per_index * n_indices));
  if (n_cells * n_indices > UINT32_MAX)
    throw Error("the largest mesh has more indices than deal.II can count");
  dealii::MultithreadInfo::set_thread_limit(1);
  return box.size() == 2 ? Sweeper<2>(f, box, options).run(methods, shortfall)
                         : Sweeper<3>(f, box, options).run(methods, shortfall);
}

}  // namespace primitiva::bench

decltype(&primitiva::bench::run_box_sweep) primitiva_box_sweep() {
  return &primitiva::bench::run_box_sweep;
}
