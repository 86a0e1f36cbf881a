#include "solver/linear/fem/cell_block.h"
#include "core/intervals.h"
#include "core/stopwatch.h"

namespace primitiva::internal {
namespace {

void add_scaled(Row& row, double factor, const Row& other) {
  for (std::size_t j = 0; j < row.size(); ++j) row[j] += factor * other[j];
}

/// Gauss–Jordan elimination of the first `n` unknowns from all `n_rows` rows, pivoting among the
/// first `n`. A pivot of 0, which a coarse cell can have by chance, is moved by round-off.
void eliminate(LocalMatrix& matrix, unsigned n, unsigned n_rows) {
  for (unsigned j = 0; j < n; ++j) {
    unsigned pivot = j;
    for (unsigned i = j + 1; i < n; ++i)
      if (std::abs(matrix[i][j]) > std::abs(matrix[pivot][j])) pivot = i;
    Row row = matrix[pivot];
    matrix[pivot] = matrix[j];
    if (row[j] == 0) row[j] = epsilon * (std::abs(row[j + 1]) + std::abs(matrix[n_rows - 1][j]));
    const double inverse = 1 / row[j];
    for (double& entry : row) entry *= inverse;
    for (unsigned i = 0; i < n_rows; ++i) add_scaled(matrix[i], -matrix[i][j], row);
    matrix[j] = row;
  }
}

}  // namespace

void CellBlock::assemble(std::size_t block) {
  if (!cells_.empty() && first_ == block * max_cells) return;
  const Stopwatch watch;
  first_ = block * max_cells;
  cells_.resize(std::min(max_cells, terms_.n_cells() - first_));
  bubbles_.resize(cells_.size() * (element_.degree - 1));
  if (const auto& linear = operator_.linear())
    assemble_linear(*linear);
  else
    assemble_general();
  seconds_ += watch.seconds();
}

void CellBlock::assemble_linear(LinearCells linear) {
  const double* nodes = &loads_.mesh().nodes()[first_];
  const CellTable& moments = loads_.moments();
  for (std::size_t i = 0; i < cells_.size(); ++i)
    cells_[i] = linear(nodes[i + 1] - nodes[i], moments(first_ + i, 0), moments(first_ + i, 1));
}

void CellBlock::assemble_general() {
  const bool constant = operator_.equation().has_constant_coefficients();
  if (!constant) {
    std::vector<double> x;
    x.reserve(cells_.size() * element_.points.size());
    for (std::size_t i = 0; i < cells_.size(); ++i)
      for (const Element::Point& point : element_.points)
        x.push_back(from_local(range_of(i), 2 * point.xi - 1));
    operator_.equation().evaluate(x, coefficients_);
  }
  LocalMatrix matrix;
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const double h = range_of(i).width();
    for (unsigned v = 0; v < element_.n_tests; ++v) {
      matrix[v] = {};
      if (!constant) continue;
      add_scaled(matrix[v], -coefficients_.a[0] / h, element_.stiffness[v]);
      add_scaled(matrix[v], coefficients_.b[0], element_.convection[v]);
      add_scaled(matrix[v], coefficients_.c[0] * h, element_.mass[v]);
    }
    if (!constant) add_varying_terms(i, matrix);
    condense(i, matrix, add_loads(i, matrix));
  }
}

void CellBlock::add_varying_terms(std::size_t i, LocalMatrix& matrix) const {
  const double h = range_of(i).width();
  std::size_t at = i * element_.points.size();
  // Only what varies in a goes through quadrature; the rest keeps the exact zeros of the tables.
  const double a = coefficients_.a[at + element_.points.size() / 2];
  for (unsigned v = 0; v < element_.n_tests; ++v)
    add_scaled(matrix[v], -a / h, element_.stiffness[v]);
  for (const Element::Point& point : element_.points) {
    Row lower{};
    add_scaled(lower, point.weight * coefficients_.b[at], point.trial_slope);
    add_scaled(lower, point.weight * coefficients_.c[at] * h, point.trial);
    for (unsigned v = 0; v < element_.n_tests; ++v) add_scaled(matrix[v], point.test[v], lower);
    if (const double excess = point.weight * (a - coefficients_.a[at]) / h; excess != 0)
      for (unsigned v = 0; v < element_.n_tests; ++v)
        add_scaled(matrix[v], excess * point.test_slope[v], point.trial_slope);
    ++at;
  }
}

double CellBlock::add_loads(std::size_t i, LocalMatrix& matrix) const {
  const CellTable& moments = loads_.moments();
  const unsigned load = element_.degree + 1;
  if (coefficients_.w.empty()) {
    for (unsigned v = 0; v < element_.n_tests; ++v)
      for (unsigned k = 0; k <= element_.degree; ++k)
        matrix[v][load] += element_.test_moments[v][k] * moments(first_ + i, k);
    return 1;
  }
  // f's Legendre series stands in for f: exact as far as w v is a polynomial, however rough f is.
  double mean_weight = 0;
  for (std::size_t at = i * element_.points.size(); const Element::Point& point : element_.points) {
    double f = 0;
    for (unsigned k = 0; k <= load; ++k) f += point.legendre[k] * moments(first_ + i, k);
    const double w = coefficients_.w[at++];
    for (unsigned v = 0; v < element_.n_tests; ++v)
      matrix[v][load] += point.weight * w * f * point.test[v];
    mean_weight += point.weight * std::abs(w);
  }
  return mean_weight;
}

void CellBlock::condense(std::size_t i, LocalMatrix& matrix, double weight) {
  const unsigned rise = element_.degree - 1;
  const auto ends = [&](unsigned v) {
    return std::array{matrix[v][rise], matrix[v][rise + 1], matrix[v][rise + 2]};
  };
  // In a marching cell, the test 1 reads b d + c h u = M0.
  const double resistance =
      std::max(std::abs(matrix[0][rise]), 0.5 * std::abs(matrix[0][rise + 1]));
  eliminate(matrix, element_.n_interior, element_.n_tests);
  const bool galerkin = operator_.scheme() == Scheme::galerkin;
  for (unsigned j = 0; j < rise; ++j)
    bubbles_[i * rise + j] = {galerkin ? ends(j)[0] : 0, ends(j)[1], ends(j)[2]};
  cells_[i] = galerkin ? galerkin_cell(ends(rise), ends(rise + 1))
                       : Cell{.reaction = ends(rise)[1], .load = ends(rise)[2]};
  cells_[i].load_gain = galerkin ? weight : 1 / resistance;
}

void CellBlock::store_bubbles(std::size_t i, double rise, double start) {
  const unsigned n_bubbles = element_.degree - 1;
  Row modes{};
  for (unsigned j = 0; j < n_bubbles; ++j) {
    const Bubble& bubble = bubbles_[i * n_bubbles + j];
    add_scaled(modes, bubble.load - bubble.per_rise * rise - bubble.per_value * start,
               element_.bubble_modes[j]);
  }
  for (unsigned k = 2; k <= element_.degree; ++k) terms_(first_ + i, k) = modes[k];
}

}  // namespace primitiva::internal
