#pragma once

#include "integrators/training/family/members.h"
#include "integrators/training/fast/unit_fit.h"
#include "integrators/training/torch/backend.h"

/// The steps that learning the x axis and learning a parameter's axis have in common: sample many
/// functions of one variable, split its range until networks resolve them all, and find the few
/// modes that they are made of.
namespace primitiva::internal {

/// The functions on one range, a column for each. A piece has a row for each training point, and
/// a cap has a single one.
struct SampledPiece {
  Interval range;
  Matrix values;
  double error = 0;  ///< The largest sum of a column's residuals.

  bool is_cap() const { return values.n_rows == 1; }
};

/// The point of a piece that a row stands for.
double training_point(Interval range, std::size_t row);

/// Bisects the worst pieces, sampling the halves with `sample`, until each one's error is within
/// `allowed`, or the time or `max_pieces` is reached.
void refine_pieces(std::vector<SampledPiece>& pieces, const std::function<Matrix(Interval)>& sample,
                   const UnitFit& fit, double allowed, std::size_t max_pieces,
                   const Members& members);

/// Replaces the columns by orthonormal modes, the strongest first, that give each of them to
/// `tolerance` of a typical one. Returns how many there are.
std::size_t reduce_to_modes(std::vector<SampledPiece>& pieces, double tolerance);

/// Rows at which the values of a function determine its first modes.
struct Skeleton {
  struct Row {
    std::size_t piece = 0;
    std::size_t index = 0;
  };
  std::vector<Row> rows;
  Matrix to_modes;  ///< Row i holds what the value at `rows[i]` adds to each mode.
};

Skeleton find_skeleton(const std::vector<SampledPiece>& modes, std::size_t n_modes);

/// Output weights for the piece's first columns, by hidden unit and then column.
std::vector<double> train_columns(const Matrix& values, std::size_t n_columns, const UnitFit& fit);

Matrix product(const Matrix& a, const Matrix& b);

}  // namespace primitiva::internal
