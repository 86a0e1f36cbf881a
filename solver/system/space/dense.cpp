#include "solver/system/space/dense.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <utility>

namespace primitiva::internal::typed {
namespace {

/// b with each row divided by the largest entry in that row of a.
Matrix scaled_as(const Matrix& a, Matrix b) {
  for (Eigen::Index i = 0; i < a.rows(); ++i)
    if (const double largest = a.row(i).lpNorm<Eigen::Infinity>(); largest > 0) b.row(i) /= largest;
  return b;
}

/// Evens out the units of the unknowns, which leaves the eigenvalues as they are.
void balance(Matrix& a) {
  constexpr int max_sweeps = 20;
  const Eigen::VectorXd diagonal = a.diagonal();
  a.diagonal().setZero();
  bool has_changed = true;
  for (int sweep = 0; std::exchange(has_changed, false) && sweep < max_sweeps; ++sweep)
    for (Eigen::Index i = 0; i < a.rows(); ++i) {
      const double row = a.row(i).lpNorm<1>();
      const double column = a.col(i).lpNorm<1>();
      if (row <= 2 * column && column <= 2 * row) continue;
      has_changed = true;
      // Where one is empty, the diagonal entry is an eigenvalue, whatever the other holds.
      const double factor = row > 0 && column > 0 ? std::sqrt(row / column) : 0;
      a.row(i) *= factor > 0 ? 1 / factor : 0;
      a.col(i) *= factor;
    }
  a.diagonal() = diagonal;
}

}  // namespace

std::optional<Matrix> quotient(const Matrix& a, const Matrix& b) {
  Matrix x = a.rows() == 1 ? Matrix(b / a(0, 0))
                           : Matrix(scaled_as(a, a).partialPivLu().solve(scaled_as(a, b)));
  return x.allFinite() ? std::optional(std::move(x)) : std::nullopt;
}

Eigen::VectorXd least_squares(const Matrix& a, const Matrix& b) {
  // x = aᵀ (a aᵀ + μ)⁻¹ b, with a μ that only just makes up for rows that depend on each other.
  constexpr double shift = 1e-13;
  const Matrix scaled = scaled_as(a, a);
  Matrix product = scaled.lazyProduct(scaled.transpose());
  product.diagonal().array() += shift;
  return scaled.transpose().lazyProduct(
      quotient(product, scaled_as(a, b)).value_or(Matrix::Zero(a.rows(), 1)));
}

std::vector<std::complex<double>> eigenvalues(Matrix a, double least) {
  if (a.size() == 0) return {};
  balance(a);
  if (a.cwiseAbs().colwise().sum().maxCoeff() < least) return {};
  const Eigen::EigenSolver<Matrix> solver(a, false);
  if (solver.info() != Eigen::Success) return {};
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

std::pair<Matrix, Matrix> real_eigenbasis(const Matrix& a) {
  const Eigen::EigenSolver<Matrix> solver(a);
  return {solver.pseudoEigenvectors(), solver.pseudoEigenvalueMatrix()};
}

}  // namespace primitiva::internal::typed
