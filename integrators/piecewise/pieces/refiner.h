#pragma once

#include "integrators/piecewise/pieces/options.h"
#include "integrators/piecewise/pieces/tiling.h"

namespace primitiva::internal {

/// A range that runs from `start` into a singular point or infinity.
struct End {
  double point = 0;
  double start = 0;
};

/// Pieces aim for this share of the tolerance, which leaves room for the ends and for vetting.
inline constexpr double aim_share = 1.0 / 8;

/// What `Refiner::cover` aims for: the error may be `relative` · ∫|f| + `absolute`.
struct Aim {
  double relative = 0;
  double absolute = 0;
  bool precise = false;  ///< Sample in quadruple precision from the start.
};

/// Splits pieces until they fit, within one budget for all its calls.
class Refiner {
public:
  /// Covers an end. `context` has the sums of what lies outside it.
  using EndResolver = Tiling (*)(Refiner& refiner, End end, const Tiling& context);

  /// Callables are scanned at the multiples of `scan_spacing`, unless it is 0.
  Refiner(Sampler& source, const PieceFitter& fitter, const PartitionOptions& options,
          double scan_spacing, EndResolver resolve_end)
      : source_(source),
        fitter_(fitter),
        options_(options),
        scan_spacing_(scan_spacing),
        resolve_end_(resolve_end) {}

  /// Covers the ranges between the ascending `points`, and `ends`.
  Tiling cover(const std::vector<double>& points, Aim aim, std::vector<End> ends = {});
  /// One piece over the range, if a search finds its error to be within `allowed`.
  std::optional<FittedPiece> try_whole(Interval range, double allowed, bool precise);

  /// One for another function or other options, which must outlive it. `charge` counts its work
  /// here.
  Refiner for_source(Sampler& source, const PartitionOptions& options) const {
    return {source, fitter_, options, scan_spacing_, resolve_end_};
  }
  void charge(const Refiner& other) {
    n_trained_ += other.n_trained_;
    source_.count(other.source_.evaluations());
  }

  Sampler& source() const { return source_; }
  const PartitionOptions& options() const { return options_; }
  std::size_t pieces_left() const {
    return options_.max_pieces - std::min(options_.max_pieces, n_trained_);
  }
  bool out_of_budget() const { return pieces_left() == 0; }

private:
  struct Task;

  Task train(Interval range, bool precise);
  void vet(Task& task, double allowed);
  bool refine_once(std::vector<Task>& tasks, Aim aim, std::vector<End>& ends);
  /// `share` is the error that one piece may have.
  void divide(const Task& task, double share, std::vector<Task>& out, std::vector<End>& ends);
  bool take_singular_ends(const Task& task, std::vector<End>& ends) const;
  bool is_rounding_noise(const FittedPiece& piece, double share);

  Sampler& source_;
  const PieceFitter& fitter_;
  const PartitionOptions& options_;
  double scan_spacing_;
  EndResolver resolve_end_;
  std::size_t n_trained_ = 0;
  unsigned nesting_ = 0;  ///< How many ends the current range lies in.
  Tiling context_;        ///< The sums, without the pieces, of what surrounds those ends.
};

}  // namespace primitiva::internal
