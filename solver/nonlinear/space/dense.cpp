#include "solver/nonlinear/space/dense.h"

// In a virtual machine, asking for the sizes of the caches takes longer than all that is done here.
#define EIGEN_NO_CPUID
#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace primitiva::internal::typed {
namespace {

using Matrix = Eigen::MatrixXd;

Eigen::Map<Matrix> view(Dense& dense) {
  return {dense.entries.data(), static_cast<Eigen::Index>(dense.n_rows),
          static_cast<Eigen::Index>(dense.n_columns)};
}

/// Rows in different units would otherwise decide the pivots.
void scale_rows(Dense& a, Dense& b) {
  for (std::size_t i = 0; i < a.n_rows; ++i) {
    double largest = 0;
    for (std::size_t j = 0; j < a.n_columns; ++j) largest = std::max(largest, std::abs(a(i, j)));
    for (Dense* dense : {&a, &b})
      for (std::size_t j = 0; largest > 0 && j < dense->n_columns; ++j) (*dense)(i, j) /= largest;
  }
}

/// Evens out the units of the unknowns, which leaves the eigenvalues as they are.
void balance(Dense& a) {
  constexpr int max_sweeps = 20;
  bool has_changed = true;
  for (int sweep = 0; has_changed && sweep < max_sweeps; ++sweep) {
    has_changed = false;
    for (std::size_t i = 0; i < a.n_rows; ++i) {
      double row = 0;
      double column = 0;
      for (std::size_t j = 0; j < a.n_rows; ++j) {
        row += j == i ? 0 : std::abs(a(i, j));
        column += j == i ? 0 : std::abs(a(j, i));
      }
      if (row <= 2 * column && column <= 2 * row) continue;
      has_changed = true;
      // Where one is empty, the diagonal entry is an eigenvalue, whatever the other holds.
      const double factor = row > 0 && column > 0 ? std::sqrt(row / column) : 0;
      for (std::size_t j = 0; j < a.n_rows; ++j) {
        if (j == i) continue;
        a(i, j) = factor > 0 ? a(i, j) / factor : 0;
        a(j, i) *= factor;
      }
    }
  }
}

}  // namespace

std::optional<Dense> quotient(Dense a, Dense b) {
  scale_rows(a, b);
  if (a.n_rows == 1)
    view(b) /= a(0, 0);
  else
    view(b) = Eigen::PartialPivLU<Matrix>(view(a)).solve(view(b)).eval();
  return view(b).allFinite() ? std::optional(std::move(b)) : std::nullopt;
}

std::vector<double> least_squares(Dense a, Dense b) {
  // x = aᵀ (a aᵀ + μ)⁻¹ b, with a μ that only just makes up for rows that depend on each other.
  constexpr double shift = 1e-13;
  scale_rows(a, b);
  Dense product(a.n_rows, a.n_rows);
  for (std::size_t i = 0; i < a.n_rows; ++i) {
    product(i, i) = shift;
    for (std::size_t j = 0; j < a.n_rows; ++j)
      for (std::size_t k = 0; k < a.n_columns; ++k) product(i, j) += a(i, k) * a(j, k);
  }
  std::vector<double> x(a.n_columns);
  if (auto factors = quotient(std::move(product), std::move(b)))
    for (std::size_t k = 0; k < a.n_columns; ++k)
      for (std::size_t i = 0; i < a.n_rows; ++i) x[k] += a(i, k) * (*factors)(i, 0);
  return x;
}

std::vector<std::complex<double>> eigenvalues(Dense a, double least) {
  if (a.entries.empty()) return {};
  balance(a);
  if (view(a).cwiseAbs().colwise().sum().maxCoeff() < least) return {};
  const Eigen::EigenSolver<Matrix> solver(view(a), false);
  if (solver.info() != Eigen::Success) return {};
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

}  // namespace primitiva::internal::typed
