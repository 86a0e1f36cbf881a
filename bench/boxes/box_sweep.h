#pragma once

#include <primitiva/benchmark.h>
#include <primitiva/box.h>

/// The benchmark on a box: whole deal.II vectors.
namespace primitiva::bench {

enum class BoxMethod { dnni, gauss, dealii };
inline constexpr std::array box_method_names{"dnni", "gauss", "dealii"};

/// The last two have their inner vertices moved at random.
enum class CellShape { even, distorted, simplex };
inline constexpr std::array cell_shape_names{"even", "distorted", "simplex"};

struct BoxSweepOptions {
  std::size_t first_nodes = 100;  ///< Vertices, roughly.
  std::size_t last_nodes = 1'000'000;
  CellShape cells = CellShape::even;
  unsigned degree = 1;
  unsigned gauss_points = 0;  ///< Along each axis; 0 means the degree + 1.
  BoxFitOptions fit;
  Progress progress;
};

/// A run's `setup` is all that comes before the first fill, its `load` one more fill, and its
/// `total` both. Its `max_error` is that of the worst entry, against the vector of a closer model,
/// with that model's own error. A result's `setup_seconds` is the training alone, and its
/// `cell_seconds` the rest of a first fill, for each vertex of the largest mesh. `shortfall` is
/// that of the training.
std::vector<BenchmarkResult> run_box_sweep(const BoxIntegrand& f, const Box& box,
                                           const std::vector<BoxMethod>& methods,
                                           const BoxSweepOptions& options, std::string& shortfall);

}  // namespace primitiva::bench

/// That function, from the module that links deal.II.
extern "C" decltype(&primitiva::bench::run_box_sweep) primitiva_box_sweep();
