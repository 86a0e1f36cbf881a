// Promises pieces that tile the ranges, whose errors add up to the aim unless round-off or the
// budget is in the way. Each error is the piece's own estimate either way, and is infinite where
// something was seen that could not be resolved.
//
// 1. Train one piece on each range.
// 2. Split each piece that has more than its share of the error: at a break, or else in the middle.
//    A piece at a singular point is set aside as an end.
// 3. Once none is left to split, vet each piece for what its samples missed, and go back to 2.
// 4. Resolve the ends.

#include "integrators/piecewise/pieces/refiner.h"

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "integrators/piecewise/pieces/missed_features.h"

namespace primitiva::internal {
namespace {

/// A piece fitted to this share of its ∫|f| is at round-off, and splitting it gains nothing.
constexpr double round_off_share = 1e-14;
/// Below this, values lose digits to underflow.
constexpr double tiny = 1e-295;
/// A piece this many doubles wide cannot hold distinct training points.
constexpr std::uint64_t min_doubles = 64;
/// A callable is taken to be singular at a named point after this many bisections towards it.
constexpr unsigned bisections_to_singular = 5;
/// Singular points may pile up at a singular point; deeper than this they are only bisected.
constexpr unsigned max_nesting = 3;
/// A piece in quadruple precision counts as this many against the budget, as it is far slower.
constexpr std::size_t cost_of_precision = 8;
/// An end is approached level by level, which takes room for several levels.
constexpr std::uint64_t min_doubles_to_approach = 1U << 16U;
constexpr double min_width_to_approach = 1e-280;
/// Bisection has stalled if even the better half keeps this share of the error. On a smooth f it
/// keeps far less, and on noise a half.
constexpr double stalled_share = 0.125;
/// After a few stalls in a row, an error below these shares of ∫|f| is the samples' own noise: of
/// samples that cannot be taken more precisely, and of those that still can.
constexpr unsigned few_stalls = 3;
constexpr double slight_noise = 1e-9;
constexpr double noise_in_doubles = 1e-12;
/// After many, so is an error as large as that of a callable in single precision.
constexpr unsigned many_stalls = 6;
constexpr double heavy_noise = 1e-5;
/// A sample that is not finite is a single point if f is finite this share of the piece away.
constexpr double isolation_share = 1e-6;
/// The t of a piece's one sample in quadruple precision. No formula is likely to be special there.
constexpr double probe_t = -0.4321;
/// Doubles have lost f if that sample misses by this many times the piece's error, and by this
/// share of the error allowed.
constexpr double loss_factor = 8;
constexpr double loss_share = 1.0 / 64;
/// Rounding is to blame if it makes this share of the worst misfit, and of the error that the piece
/// may have. The mean noise is about a third of that at the worst point.
constexpr double noise_share_of_misfit = 0.25;
constexpr double noise_share_of_error = 0.5;
constexpr double worst_over_mean_noise = 3;
/// The worst sample may be off by this many times one measure of its round-off.
constexpr double noise_spread = 2;

bool can_approach(Interval range) {
  return doubles_between(range) > min_doubles_to_approach && range.width() > min_width_to_approach;
}

bool can_split(Interval range) {
  return doubles_between(range) > min_doubles && range.width() > tiny;
}

}  // namespace

struct Refiner::Task {
  FittedPiece piece;
  bool named_lo = false;  ///< The end is a domain's end or a break point.
  bool named_hi = false;
  unsigned depth = 0;             ///< Bisections since a named point was made.
  unsigned stalls = 0;            ///< Bisections in a row that helped neither half.
  std::optional<double> witness;  ///< Where an ancestor was fitted worst.
  bool is_noise = false;          ///< Its misfit is the round-off of quadruple precision.
  bool vetted = false;
  bool suspect = false;  ///< The search found something that the samples missed.

  /// Whether splitting cannot help. The samples' own noise may be far above round-off, unless they
  /// can still be taken more precisely.
  bool settled(bool is_formula) const {
    if (!can_split(piece.range)) return true;
    if (suspect || std::isinf(piece.error)) return false;
    const double share = piece.error / piece.magnitude;
    const bool may_be_noisy = !is_formula || piece.precise;
    return is_noise || piece.peak < tiny || share <= round_off_share ||
           (stalls >= few_stalls && share <= (may_be_noisy ? slight_noise : noise_in_doubles)) ||
           (stalls >= many_stalls && may_be_noisy && share <= heavy_noise);
  }
};

Refiner::Task Refiner::train(Interval range, bool precise) {
  Task task;
  task.piece = fit_piece(source_, fitter_, range, precise);
  n_trained_ += task.piece.precise ? cost_of_precision : 1;
  if (std::isinf(task.piece.error) && can_split(range)) {
    const double x = task.piece.worst_x;
    source_.require_isolated(x, std::min({isolation_share * range.width() + 4 * ulp(x),
                                          0.5 * (x - range.lo), 0.5 * (range.hi - x)}));
  }
  return task;
}

void Refiner::vet(Task& task, double allowed) {
  FittedPiece& piece = task.piece;
  task.vetted = true;
  if (std::isinf(piece.error)) return;
  if (source_.structure() == nullptr) {
    const Finding finding = scan(source_, piece, scan_spacing_, task.witness, allowed);
    piece.error += finding.error;
    task.suspect = finding.found;
    return;
  }

  // Doubles can lose f altogether and yet look smooth, as in 1 − erf(x).
  if (!piece.precise) {
    const double x = from_local(piece.range, probe_t);
    const double loss = std::abs(source_.sample(x, true) - piece(x)) * piece.range.width();
    if (loss > loss_factor * piece.error + loss_share * allowed) {
      piece = train(piece.range, true).piece;
      task.vetted = false;
      return;
    }
    if (loss > loss_factor * piece.error) piece.error += loss;
  }
  const Finding finding = search_by_bounds(source_, piece, allowed);
  piece.error += finding.error;
  task.suspect = finding.found;
}

bool Refiner::is_rounding_noise(const FittedPiece& piece, double share) {
  if (piece.precise || source_.structure() == nullptr || !(piece.worst_misfit > 0)) return false;
  const double x = piece.worst_x;
  const double noise = std::abs(source_.sample(x, true) - source_.sample(x, false));
  return noise > noise_share_of_misfit * piece.worst_misfit &&
         noise / worst_over_mean_noise * piece.range.width() > noise_share_of_error * share;
}

bool Refiner::take_singular_ends(const Task& task, std::vector<End>& ends) const {
  const Interval range = task.piece.range;
  if (nesting_ >= max_nesting || !can_approach(range)) return false;
  const auto is_singular = [&](double end, bool named) {
    if (const Structure* structure = source_.structure())
      return is_singular_end(*structure, range, end);
    return named && task.depth >= bisections_to_singular;
  };
  const bool lo = is_singular(range.lo, task.named_lo);
  const bool hi = is_singular(range.hi, task.named_hi);
  if (lo) ends.push_back({range.lo, hi ? centre(range) : range.hi});
  if (hi) ends.push_back({range.hi, lo ? centre(range) : range.lo});
  return lo || hi;
}

void Refiner::divide(const Task& task, double share, std::vector<Task>& out,
                     std::vector<End>& ends) {
  const FittedPiece& piece = task.piece;
  const Interval range = piece.range;
  if (!task.suspect && is_rounding_noise(piece, share)) {
    out.push_back(task);
    out.back().piece = train(range, true).piece;
    out.back().vetted = false;
    return;
  }
  if (take_singular_ends(task, ends)) return;

  std::optional<double> point;
  if (const Structure* structure = source_.structure()) point = find_break(*structure, range);
  if (!point && std::isinf(piece.error)) point = piece.worst_x;
  const double middle = point.value_or(centre(range));
  Task left = train({range.lo, middle}, piece.precise);
  Task right = train({middle, range.hi}, piece.precise);
  left.named_lo = task.named_lo;
  right.named_hi = task.named_hi;
  left.named_hi = right.named_lo = point.has_value();
  const bool stalled = std::min(left.piece.error, right.piece.error) > stalled_share * piece.error;
  for (Task* half : {&left, &right}) {
    half->depth = point ? 0 : task.depth + 1;
    half->stalls = stalled ? task.stalls + 1 : 0;
    half->is_noise = half->piece.precise &&
                     half->piece.error > slight_noise * half->piece.magnitude &&
                     half->piece.worst_misfit <=
                         noise_spread * source_.structure()->round_off(half->piece.worst_x);
    half->witness = task.suspect ? task.witness : piece.worst_x;
    // A half that fits far better than its parent must not forget what the parent's parent saw.
    if (task.witness && half->piece.range.contains(*task.witness) &&
        !half->piece.range.contains(piece.worst_x))
      half->witness = task.witness;
    out.push_back(*half);
  }
}

/// Splits every piece that has more than its share of the error, or else vets the pieces.
/// Returns whether there may be more to do.
bool Refiner::refine_once(std::vector<Task>& tasks, Aim aim, std::vector<End>& ends) {
  const bool is_formula = source_.structure() != nullptr;
  double allowed = aim.absolute;
  double open_error = 0;
  double n_open = 0;
  for (const Task& task : tasks) {
    allowed += aim.relative * task.piece.magnitude;
    if (task.settled(is_formula)) continue;
    open_error += task.piece.error;
    ++n_open;
  }
  const double share = open_error > allowed ? allowed / n_open : infinity;

  bool changed = false;
  std::vector<Task> halves;
  std::erase_if(tasks, [&](const Task& task) {
    if (out_of_budget() || task.settled(is_formula) || !(task.suspect || task.piece.error > share))
      return false;
    divide(task, share, halves, ends);
    changed = true;
    return true;
  });
  tasks.insert(tasks.end(), halves.begin(), halves.end());
  if (changed) return true;

  for (Task& task : tasks) {
    if (task.vetted) continue;
    if (out_of_budget()) {
      task.suspect = open_error <= allowed;  // Otherwise the error already tells the truth.
      continue;
    }
    vet(task, allowed + round_off_share * task.piece.magnitude);
    changed = true;
  }
  return changed;
}

Tiling Refiner::cover(const std::vector<double>& points, Aim aim, std::vector<End> ends) {
  std::vector<Task> tasks;
  for (std::size_t i = 1; i < points.size(); ++i) {
    tasks.push_back(train({points[i - 1], points[i]}, aim.precise));
    tasks.back().named_lo = tasks.back().named_hi = nesting_ == 0;
  }
  while (refine_once(tasks, aim, ends)) {
  }

  Tiling tiling;
  tiling.pieces.reserve(tasks.size());
  for (Task& task : tasks) {
    // What was found and could not be resolved is of unknown size.
    if (task.suspect && can_split(task.piece.range)) task.piece.error = infinity;
    tiling.add(task.piece);
  }

  const Tiling outer = context_;
  ++nesting_;
  for (const End& end : ends) {
    context_.integral = outer.integral + tiling.integral;
    context_.magnitude = outer.magnitude + tiling.magnitude;
    tiling.add(resolve_end_(*this, end, context_));
  }
  --nesting_;
  context_ = outer;
  return tiling;
}

std::optional<FittedPiece> Refiner::try_whole(Interval range, double allowed, bool precise) {
  ++n_trained_;
  Task task;
  task.piece = fit_piece(source_, fitter_, range, precise);
  while (task.piece.error <= allowed && !task.vetted) vet(task, allowed);
  if (task.suspect || !(task.piece.error <= allowed)) return std::nullopt;
  return task.piece;
}

}  // namespace primitiva::internal
