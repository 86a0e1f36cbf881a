#include "solver/system/spectrum/locate.h"

#include <primitiva/interruption.h>

namespace primitiva::internal::typed {
namespace {

/// A Krylov space has so many vectors for each eigenvalue that is wanted, and so many more.
constexpr Eigen::Index vectors_per_value = 4;
constexpr Eigen::Index spare_vectors = 160;
/// It grows from this many at once, so that it holds as many modes of one eigenvalue.
constexpr Eigen::Index band_width = 4;
/// This share of its eigenvalues have converged.
constexpr double converged_share = 0.35;
/// The whole matrix is taken up to this many more columns.
constexpr Eigen::Index spare_columns = 500;
constexpr Eigen::Index max_columns = 1800;
/// Under this share of the largest, an entry or an eigenvalue of the inverse is round-off.
constexpr double rounding_share = 1e-13;
constexpr double symmetric_share = 1e-10;

/// A probe for a value far below has a space of so many vectors. Each lies this many times as far
/// out as the last.
constexpr Eigen::Index probe_vectors = 40;
constexpr double probe_ratio = 30;
constexpr int n_far_probes = 7;

template <class Number>
ShiftedInverse<Number> factorised(const DiscretePencil& pencil, Number shift) {
  ShiftedInverse<Number> inverse(pencil);
  if (!inverse.factorise(shift))
    throw Error(
        "the equations have solutions for every value of the eigenvalue. Two conditions may say "
        "the same, or one may say 0 = 0 at a singular end, where you can write bounded");
  return inverse;
}

/// Arnoldi's method: the matrix on a Krylov space of m vectors.
template <class Number>
Columns<Number> on_krylov_space(const DiscretePencil& pencil, const ShiftedInverse<Number>& inverse,
                                Eigen::Index m, Eigen::Index band) {
  const Eigen::Index n = pencil.rank();
  Columns<Number> basis(n, m);
  Columns<Number> images(n, m);
  basis.leftCols(band) = inverse.apply(random_columns<Number>(n, band));
  for (Eigen::Index k = 0; k < m; ++k) {
    InterruptionScope::poll();
    if (k >= band) basis.col(k) = images.col(k - band);
    orthonormalise(basis, k);
    images.col(k) = inverse.apply(basis.col(k));
  }
  pencil.operations += (std::is_same_v<Number, double> ? 4 : 16) * static_cast<double>(n * m * m);
  return basis.adjoint() * images;
}

template <class Number>
std::vector<Complex> probe_with(const DiscretePencil& pencil, Number shift) {
  std::vector<Complex> values =
      eigenvalues(on_krylov_space(pencil, factorised(pencil, shift), probe_vectors, 1), 0);
  for (Complex& value : values) value = shift + 1.0 / value;
  return values;
}

template <class Number>
Located locate_with(const DiscretePencil& pencil, Number shift, std::size_t n_wanted,
                    bool needs_all) {
  const ShiftedInverse<Number> inverse = factorised(pencil, shift);
  const Eigen::Index n = pencil.rank();
  const Eigen::Index m = vectors_per_value * static_cast<Eigen::Index>(n_wanted) + spare_vectors;
  Located located{.is_whole = n <= (needs_all ? max_columns : m + spare_columns)};
  Columns<Number> matrix = located.is_whole ? inverse.apply(Columns<Number>::Identity(n, n))
                                            : on_krylov_space(pencil, inverse, m, band_width);
  if (!matrix.allFinite()) throw Error("the solutions grow beyond the range of doubles");

  std::vector<Complex>& values = located.values;
  const double cube = std::pow(static_cast<double>(matrix.rows()), 3);
  if (std::is_same_v<Number, double> &&
      (matrix - matrix.transpose()).stableNorm() <= symmetric_share * matrix.stableNorm()) {
    for (const double value : symmetric_eigenvalues(matrix.real())) values.emplace_back(value);
    pencil.operations += cube / 2;
  } else {
    values = eigenvalues(std::move(matrix), 0);
    pencil.operations += (std::is_same_v<Number, double> ? 5 : 25) * cube;
  }
  std::ranges::sort(values, std::greater(), [](Complex value) { return std::abs(value); });
  if (!located.is_whole)
    values.resize(std::min(values.size(),
                           static_cast<std::size_t>(converged_share * static_cast<double>(m))));
  while (!values.empty() && !(std::abs(values.back()) > rounding_share * std::abs(values[0])))
    values.pop_back();
  for (Complex& value : values) value = shift + 1.0 / value;
  return located;
}

}  // namespace

Located locate(const DiscretePencil& pencil, Complex shift, std::size_t n_wanted, bool needs_all) {
  if (pencil.rank() == 0) return {};
  return pencil.is_real() && shift.imag() == 0
             ? locate_with(pencil, shift.real(), n_wanted, needs_all)
             : locate_with(pencil, shift, n_wanted, needs_all);
}

std::vector<Complex> probe_beyond(const DiscretePencil& pencil, double first, double step) {
  std::vector<Complex> found;
  for (int n = 0; n < n_far_probes; ++n, step *= probe_ratio)
    for (const Complex value : pencil.is_real() ? probe_with(pencil, first + step)
                                                : probe_with(pencil, Complex(first + step)))
      if ((value.real() - first) / step > 0.5 / probe_ratio &&
          std::abs(value - first) < probe_ratio * std::abs(step))
        found.push_back(value);
  return found;
}

}  // namespace primitiva::internal::typed
