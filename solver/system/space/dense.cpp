#include "solver/system/space/dense.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <utility>

namespace primitiva::internal::typed {
namespace {

/// b with each row divided by the largest entry in that row of a.
template <class Any>
Any scaled_as(const Any& a, Any b) {
  for (Eigen::Index i = 0; i < a.rows(); ++i)
    if (const double largest = a.row(i).cwiseAbs().maxCoeff(); largest > 0) b.row(i) /= largest;
  return b;
}

/// Evens out the units of the unknowns, which leaves the eigenvalues as they are.
template <class Any>
void balance(Any& a) {
  constexpr int max_sweeps = 20;
  const auto size = [](auto entry) {
    return std::abs(std::real(entry)) + std::abs(std::imag(entry));
  };
  const auto diagonal = a.diagonal().eval();
  a.diagonal().setZero();
  bool has_changed = true;
  for (int sweep = 0; std::exchange(has_changed, false) && sweep < max_sweeps; ++sweep)
    for (Eigen::Index i = 0; i < a.rows(); ++i) {
      const double row = a.row(i).unaryExpr(size).sum();
      const double column = a.col(i).unaryExpr(size).sum();
      if (row <= 2 * column && column <= 2 * row) continue;
      has_changed = true;
      // Where one is empty, the diagonal entry is an eigenvalue, whatever the other holds.
      const double factor = row > 0 && column > 0 ? std::sqrt(row / column) : 0;
      a.row(i) *= factor > 0 ? 1 / factor : 0;
      a.col(i) *= factor;
    }
  a.diagonal() = diagonal;
}

template <class Any>
std::optional<Any> solved(const Any& a, const Any& b) {
  Any x =
      a.rows() == 1 ? Any(b / a(0, 0)) : Any(scaled_as(a, a).partialPivLu().solve(scaled_as(a, b)));
  return x.allFinite() ? std::optional(std::move(x)) : std::nullopt;
}

}  // namespace

std::optional<Matrix> quotient(const Matrix& a, const Matrix& b) { return solved(a, b); }
std::optional<ComplexMatrix> quotient(const ComplexMatrix& a, const ComplexMatrix& b) {
  return solved(a, b);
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

std::vector<std::complex<double>> eigenvalues(ComplexMatrix a, double least) {
  if (a.size() == 4) {
    const std::complex<double> mean = a.trace() / 2.0;
    const std::complex<double> root =
        std::sqrt((a(0, 0) - mean) * (a(0, 0) - mean) + a(0, 1) * a(1, 0));
    const std::complex<double> large =
        std::norm(mean + root) > std::norm(mean - root) ? mean + root : mean - root;
    return {large, large == 0.0 ? large : (a(0, 0) * a(1, 1) - a(0, 1) * a(1, 0)) / large};
  }
  if (a.imag().isZero(0)) return eigenvalues(Matrix(a.real()), least);
  balance(a);
  const Eigen::ComplexEigenSolver<ComplexMatrix> solver(a, false);
  if (solver.info() != Eigen::Success) return {};
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

Eigen::VectorXd symmetric_eigenvalues(const Matrix& a) {
  return Eigen::SelfAdjointEigenSolver<Matrix>(a, Eigen::EigenvaluesOnly).eigenvalues();
}

std::pair<Eigen::VectorXcd, ComplexMatrix> eigenpairs(const ComplexMatrix& a) {
  constexpr double hermitian_share = 1e-8;
  if ((a - a.adjoint()).norm() <= hermitian_share * a.norm()) {
    const Eigen::ComplexSchur<ComplexMatrix> schur(ComplexMatrix((a + a.adjoint()) / 2));
    return {schur.matrixT().diagonal(), schur.matrixU()};
  }
  const Eigen::ComplexEigenSolver<ComplexMatrix> solver(a);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

std::pair<Matrix, Matrix> real_eigenbasis(const Matrix& a) {
  const Eigen::EigenSolver<Matrix> solver(a);
  return {solver.pseudoEigenvectors(), solver.pseudoEigenvalueMatrix()};
}

}  // namespace primitiva::internal::typed
