#pragma once

#include <Eigen/Core>
#include <complex>
#include <optional>
#include <vector>

/// Small matrices whose rows and columns are in different units. Eigen's factorisations are slow to
/// compile, so only this file's source has them.
namespace primitiva::internal::typed {

using Matrix = Eigen::MatrixXd;
using ComplexMatrix = Eigen::MatrixXcd;

inline Matrix zeros(std::size_t n_rows, std::size_t n_columns) {
  return Matrix::Zero(static_cast<Eigen::Index>(n_rows), static_cast<Eigen::Index>(n_columns));
}

/// a⁻¹ b, unless that is not finite.
std::optional<Matrix> quotient(const Matrix& a, const Matrix& b);
std::optional<ComplexMatrix> quotient(const ComplexMatrix& a, const ComplexMatrix& b);
/// The shortest x that brings a x as near to the column b as it can be.
Eigen::VectorXd least_squares(const Matrix& a, const Matrix& b);
/// Empty if all are known to be smaller than `least`.
std::vector<std::complex<double>> eigenvalues(Matrix a, double least);

std::vector<std::complex<double>> eigenvalues(ComplexMatrix a, double least);
/// Ascending. Only the lower triangle is read.
Eigen::VectorXd symmetric_eigenvalues(const Matrix& a);
/// The eigenvalues, and a column for each. If `a` is as good as Hermitian, those are orthonormal.
std::pair<Eigen::VectorXcd, ComplexMatrix> eigenpairs(const ComplexMatrix& a);

/// V and B with a V = V B, where B has a block [x y; −y x] for each pair of eigenvalues x ± i y.
std::pair<Matrix, Matrix> real_eigenbasis(const Matrix& a);

}  // namespace primitiva::internal::typed
