#include "integrators/training/family/modes.h"

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// Singular values below this share of the largest are round-off.
constexpr double round_off_share = 1e-15;
/// Below this share of the values, an error that bisection does not halve is their own noise.
constexpr double noise_share = 1e-11;
constexpr std::uint64_t min_doubles = 4096;
/// A half keeps more than this share of its parent's error only on noise or at a singular point.
constexpr double stalled_share = 0.25;
/// Modes are kept down to this share of the tolerance, as those that are dropped add up.
constexpr double mode_share = 0.1;

TrainingValues column_of(const Matrix& values, std::size_t column) {
  TrainingValues result;
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = values(i, column);
  return result;
}

double largest_error(const Matrix& values, const UnitFit& fit) {
  double largest = 0;
  for (std::size_t column = 0; column < values.n_columns; ++column) {
    const TrainingValues given = column_of(values, column);
    const PieceWeights weights = fit.fit(given);
    const TrainingValues fitted = fit.fitted(weights);
    double sum = 0;
    for (std::size_t i = 0; i < given.size(); ++i) sum += std::abs(fitted[i] - given[i]);
    // Large weights leave their round-off in every forward pass.
    for (const double weight : weights)
      sum += 0.25 * epsilon * n_training_points * std::abs(weight);
    largest = std::max(largest, sum);
  }
  return largest;
}

bool is_noise(const SampledPiece& half, double parent_error) {
  const double peak =
      std::abs(std::ranges::max(half.values.values, {}, [](double v) { return std::abs(v); }));
  return half.error > stalled_share * parent_error &&
         half.error < noise_share * n_training_points * peak;
}

/// Every third training point, which are the Chebyshev points of a third of the count. A resolved
/// piece shows all that it has in these.
std::vector<Skeleton::Row> sparse_rows(const std::vector<SampledPiece>& pieces) {
  std::vector<Skeleton::Row> rows;
  for (std::size_t s = 0; s < pieces.size(); ++s)
    for (std::size_t i = pieces[s].is_cap() ? 0 : 1; i < pieces[s].values.n_rows; i += 3)
      rows.push_back({s, i});
  return rows;
}

Matrix gather(const std::vector<SampledPiece>& pieces, const std::vector<Skeleton::Row>& rows,
              std::size_t n_columns) {
  Matrix matrix(rows.size(), n_columns);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Matrix& values = pieces[rows[i].piece].values;
    std::copy_n(&values.values[rows[i].index * values.n_columns], n_columns, &matrix(i, 0));
  }
  return matrix;
}

}  // namespace

double training_point(Interval range, std::size_t row) {
  return from_local(range, chebyshev_point(row, n_training_points));
}

void refine_pieces(std::vector<SampledPiece>& pieces, const std::function<Matrix(Interval)>& sample,
                   const UnitFit& fit, double allowed, std::size_t max_pieces,
                   const Members& members) {
  for (SampledPiece& piece : pieces)
    piece.error = piece.is_cap() ? 0 : largest_error(piece.values, fit);
  while (pieces.size() < max_pieces && !members.out_of_time()) {
    const auto worst = std::ranges::max_element(pieces, {}, &SampledPiece::error);
    if (worst->error <= allowed) return;
    const Interval range = worst->range;
    const double error = std::exchange(worst->error, 0);
    if (doubles_between(range) < min_doubles) continue;

    std::array halves{SampledPiece{{range.lo, centre(range)}, {}},
                      SampledPiece{{centre(range), range.hi}, {}}};
    for (SampledPiece& half : halves) {
      half.values = sample(half.range);
      half.error = largest_error(half.values, fit);
      if (is_noise(half, error)) half.error = 0;
    }
    *worst = std::move(halves[1]);
    pieces.insert(worst, std::move(halves[0]));
  }
}

std::size_t reduce_to_modes(std::vector<SampledPiece>& pieces, double tolerance) {
  const std::size_t n_columns = pieces.front().values.n_columns;
  const Svd svd = torch_backend().svd(gather(pieces, sparse_rows(pieces), n_columns));
  const double cutoff = svd.values[0] * std::max(mode_share * tolerance, round_off_share);
  const auto n_modes =
      std::max<std::size_t>(1, static_cast<std::size_t>(std::ranges::count_if(
                                   svd.values, [&](double value) { return value > cutoff; })));

  Matrix mix(n_columns, n_modes);
  for (std::size_t column = 0; column < n_columns; ++column)
    for (std::size_t r = 0; r < n_modes; ++r)
      mix(column, r) = svd.values[r] > 0 ? svd.vt(r, column) / svd.values[r] : 0;
  for (SampledPiece& piece : pieces) piece.values = product(piece.values, mix);
  return n_modes;
}

Skeleton find_skeleton(const std::vector<SampledPiece>& modes, std::size_t n_modes) {
  // Each mode takes the row where it differs most from its interpolant on the rows before.
  const std::vector<Skeleton::Row> candidates = sparse_rows(modes);
  Matrix rest = gather(modes, candidates, n_modes);
  Skeleton skeleton;
  for (std::size_t r = 0; r < n_modes; ++r) {
    std::size_t pivot = 0;
    for (std::size_t i = 1; i < rest.n_rows; ++i)
      if (std::abs(rest(i, r)) > std::abs(rest(pivot, r))) pivot = i;
    skeleton.rows.push_back(candidates[pivot]);
    const std::vector<double> row(&rest(pivot, 0), &rest(pivot, 0) + n_modes);
    for (std::size_t i = 0; i < rest.n_rows && row[r] != 0; ++i) {
      const double factor = rest(i, r) / row[r];
      for (std::size_t k = r; k < n_modes; ++k) rest(i, k) -= factor * row[k];
    }
  }

  Svd svd = torch_backend().svd(gather(modes, skeleton.rows, n_modes));
  for (std::size_t r = 0; r < n_modes; ++r)
    for (std::size_t k = 0; k < n_modes; ++k)
      svd.vt(r, k) *= svd.values[r] > round_off_share * svd.values[0] ? 1 / svd.values[r] : 0;
  skeleton.to_modes = product(svd.u, svd.vt);
  return skeleton;
}

std::vector<double> train_columns(const Matrix& values, std::size_t n_columns, const UnitFit& fit) {
  Matrix weights(n_piece_weights, n_columns);
  for (std::size_t column = 0; column < n_columns; ++column) {
    const PieceWeights trained = fit.fit(column_of(values, column));
    for (std::size_t unit = 0; unit < trained.size(); ++unit) weights(unit, column) = trained[unit];
  }
  return weights.values;
}

Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result(a.n_rows, b.n_columns);
  for (std::size_t i = 0; i < a.n_rows; ++i)
    simd::combine_rows(b.values.data(), std::span(a.values).subspan(i * a.n_columns, a.n_columns),
                       {&result(i, 0), b.n_columns});
  return result;
}

}  // namespace primitiva::internal
