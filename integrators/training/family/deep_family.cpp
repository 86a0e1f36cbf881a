// Promises the best set of pieces that it has trained. Its errors only steer the cuts: `inspect`
// gives the one that is reported.

#include "integrators/training/family/deep_family.h"

#include <fmt/format.h>

#include <numbers>

#include "core/intervals.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/training/deep/training.h"

namespace primitiva::internal {
namespace {

/// With one parameter, there are then about twice as many training points as weights.
constexpr std::size_t members_per_input = 200;
constexpr std::size_t points_in_member = 2;
constexpr unsigned max_steps = 80;
constexpr std::size_t max_deep_pieces = 32;
/// Cutting a piece has helped if it leaves at most this share of its error.
constexpr double helpful_share = 0.8;
/// After this many cuts in a row that have not, the parameters are what the network cannot follow.
constexpr unsigned max_vain_cuts = 3;
/// A member's ∫|f| only weighs its misfits, so it may be rough.
constexpr double scale_tolerance = 1e-3;
/// If the misfits' mean t is beyond this, f is taken to be singular at that end, and the cut is
/// made this near to it.
constexpr double lopsided = 0.35;
constexpr double graded_cut = 0.75;

/// Members at random points of the box, denser towards its faces.
class Sample {
public:
  Sample(Members& members, double least_scale) : members_(&members) {
    const std::size_t n_members = members_per_input * (1 + members.parameters().size());
    for (std::size_t i = 0; i < n_members; ++i) {
      const Point point = members.draw();
      const double scale =
          members.out_of_time()
              ? least_scale
              : members.fit_pilot(point, chebyshev_fitter(), scale_tolerance).partition.scale;
      drawn_.push_back({point, members.at(point), std::max(scale, least_scale)});
    }
  }

  /// f at random x in the range, denser towards its ends. A misfit counts as a share of ∫|f|.
  Lesson lesson_on(Interval range) const {
    const std::vector<Parameter>& parameters = members_->parameters();
    const std::size_t n_points = drawn_.size() * points_in_member;
    Lesson lesson{.inputs = Matrix(n_points, 1 + parameters.size()),
                  .targets = std::vector<double>(n_points)};
    for (std::size_t i = 0; i < n_points; ++i) {
      const auto& [point, f, scale] = drawn_[i / points_in_member];
      const double t = std::sin(0.5 * std::numbers::pi * members_->draw_number());
      lesson.inputs(i, 0) = t;
      for (std::size_t j = 0; j < point.size(); ++j)
        lesson.inputs(i, j + 1) = to_local(parameters[j].range, point[j]);
      members_->sample(f, std::array{from_local(range, t)}, {&lesson.targets[i], 1});
      lesson.importance.push_back(1 / scale);
    }
    return lesson;
  }

private:
  struct Member {
    Point point;
    Integrand f;
    double scale = 0;
  };

  Members* members_;
  std::vector<Member> drawn_;
};

struct JudgedPiece {
  FamilyPiece piece;
  double error = 0;  ///< Roughly ∫|f − N1'| at the worst parameters, as a share of ∫|f|.
  double cut = 0;    ///< Where to divide it.
};

double total_error(const std::vector<JudgedPiece>& pieces) {
  double sum = 0;
  for (const JudgedPiece& each : pieces) sum += each.error;
  return sum;
}

/// `fresh` has points that the network was not trained on.
JudgedPiece judge(DeepNetwork network, Interval range, const Lesson& fresh) {
  const auto n_inputs = static_cast<std::ptrdiff_t>(fresh.inputs.n_columns);
  double largest = 0;
  double sum = 0;
  double moment = 0;
  auto row = fresh.inputs.values.begin();
  for (std::size_t i = 0; i < fresh.targets.size(); ++i, row += n_inputs) {
    const double t = *row;
    const double misfit =
        fresh.importance[i] * misfit_at(network, {row, row + n_inputs}, fresh.targets[i]);
    // The points crowd towards the ends, where each stands for less of the range.
    largest = std::max(largest, misfit * std::sqrt(1 - t * t));
    sum += misfit;
    moment += misfit * t;
  }
  const double cut = std::abs(moment) > lopsided * sum ? std::copysign(graded_cut, moment) : 0;
  return {
      {.range = range, .weights = std::move(network.output), .hidden = std::move(network.hidden)},
      largest * range.width(),
      from_local(range, cut)};
}

}  // namespace

std::vector<FamilyPiece> train_deep_pieces(Members& members, Interval range, double least_scale,
                                           double allowed, std::uint64_t seed) {
  const Sample training(members, least_scale);
  const Sample checking(members, least_scale);
  const auto train = [&](Interval part, std::size_t n_pieces) {
    Lesson lesson = training.lesson_on(part);
    lesson.goal = 0.5 * allowed / (static_cast<double>(n_pieces) * part.width());
    lesson.max_steps = max_steps;
    lesson.seed = seed;
    const std::string task = fmt::format("training from x = {:.3g} to {:.3g}", part.lo, part.hi);
    lesson.watch = [&](double spent) {
      members.report(task, spent);
      return !members.out_of_time();
    };
    return judge(train_network(std::move(lesson)), part, checking.lesson_on(part));
  };

  const double start = members.seconds();
  std::vector<JudgedPiece> pieces{train(range, 1)};
  const double seconds_for_one = members.seconds() - start;
  std::vector<JudgedPiece> best = pieces;
  for (unsigned n_vain = 0; n_vain < max_vain_cuts && pieces.size() < max_deep_pieces &&
                            total_error(best) > allowed &&
                            !members.out_of_time(2 * seconds_for_one);) {
    const auto worst = std::ranges::max_element(pieces, {}, &JudgedPiece::error);
    const auto [lo, hi] = worst->piece.range;
    if (!(lo < worst->cut && worst->cut < hi)) break;
    const std::array parts{train({lo, worst->cut}, pieces.size() + 1),
                           train({worst->cut, hi}, pieces.size() + 1)};
    n_vain = parts[0].error + parts[1].error <= helpful_share * worst->error ? 0 : n_vain + 1;
    pieces.insert(pieces.erase(worst), parts.begin(), parts.end());
    if (total_error(pieces) < total_error(best)) best = pieces;
  }
  std::vector<FamilyPiece> result;
  result.reserve(best.size());
  for (JudgedPiece& each : best) result.push_back(std::move(each.piece));
  return result;
}

}  // namespace primitiva::internal
