#include "integrators/training/deep/deep_recipe.h"

#include <fmt/core.h>

#include "integrators/networks.h"
#include "integrators/numerics.h"
#include "integrators/training/deep/portion.h"
#include "integrators/training/deep/training.h"

namespace primitiva::internal {
namespace {

/// A piece takes about a tenth of a second and 15 kB in a model file.
constexpr std::size_t max_planned_pieces = 5000;
/// A network that reaches its goal at all needs some 25 steps.
constexpr unsigned max_steps = 64;
/// At the training points, the misfit is held to this share of what is allowed anywhere.
constexpr double goal_share = 0.25;
/// The largest misfit may lie between the checkpoints.
constexpr double checking_margin = 1.1;
/// There is no point in following the survey more closely than this share of its own error.
constexpr double survey_share = 0.1;
/// A part of a segment is halved no further than this. The survey has shown f to be smooth there,
/// so it is round-off that is in the way.
constexpr double least_segment_share = 1.0 / 8;
/// A misfit below this share of the largest |f| is round-off, which halving does not lower.
constexpr double round_off_share = 2e-13;

class Trainer {
public:
  Trainer(const Integrand& f, const Expansion& survey, const DeepOptions& options)
      : f_(f), options_(options), segments_(survey.segments()) {
    for (const Segment& segment : segments_)
      if (!segment.cap) {
        magnitude_ += Portion({&segment, 1}).magnitude();
        ++n_segments_;
      }
  }

  DeepFit run() {
    const std::vector<Portion> portions = plan();
    if (const std::size_t most = std::min(max_planned_pieces, options_.max_pieces);
        portions.size() > most)
      throw Error(fmt::format(
          "f needs {} deep networks in a row, and at most {} are trained; try the fast recipe, a "
          "looser tolerance or a smaller domain",
          portions.size(), most));
    n_planned_ = portions.size();
    n_spare_ = std::min(options_.max_pieces - n_planned_, 2 * n_planned_ + 14);
    for (const Portion& portion : portions) {
      std::ranges::move(cover(portion), std::back_inserter(result_.weights.pieces));
      ++n_done_;
    }
    return std::move(result_);
  }

private:
  /// The largest misfit on a portion. Half of the error allowed is shared out by ∫|f|, so that each
  /// piece is accurate for its own size, and half evenly, so that tails need not be.
  double allowed_misfit(const Portion& portion) const {
    const double by_size = magnitude_ > 0 ? portion.magnitude() / magnitude_ : 0;
    const double share = 0.5 * (by_size + portion.n_segments() / n_segments_);
    return (options_.allowed * share + survey_share * portion.error()) / portion.range().width();
  }

  bool suits(const Portion& portion) const {
    return portion.suits_one_network(goal_share * allowed_misfit(portion));
  }

  /// From left to right, the longest runs of segments that suit one network.
  std::vector<Portion> plan() const {
    std::vector<Portion> portions;
    for (std::size_t first = 0, count = 1; first < segments_.size(); first += count) {
      count = 1;
      if (segments_[first].cap) continue;
      while (first + count < segments_.size() && !segments_[first + count].cap &&
             suits(Portion(segments_.subspan(first, count + 1))))
        ++count;
      const Portion run(segments_.subspan(first, count));
      const std::vector<Portion> parts = suits(run) ? std::vector<Portion>() : run.halves();
      if (parts.empty()) portions.push_back(run);
      portions.insert(portions.end(), parts.begin(), parts.end());
    }
    return portions;
  }

  /// One piece if that is good enough, or else the better of it and the pieces of its halves.
  std::vector<Piece> cover(const Portion& portion) {
    const double allowed = allowed_misfit(portion);
    std::vector<double> targets = sample(portion, goal_share * allowed);
    const double peak =
        std::abs(std::ranges::max(targets, {}, [](double f) { return std::abs(f); }));
    const double enough = std::max(allowed, round_off_share * peak);

    Piece piece{.range = portion.range()};
    double misfit = train(portion, targets, false, allowed, piece);
    const std::vector<Portion> halves = portion.halves();
    const bool can_halve =
        !halves.empty() && portion.n_segments() > least_segment_share && n_spare_ >= 2;
    const auto add_n2 = [&] {
      if (options_.with_n2 && piece.n2.empty())
        misfit = std::max(misfit, train(portion, targets, true, allowed, piece));
      piece.error = misfit * piece.range.width() + portion.error();
    };
    if (misfit <= enough || !can_halve) add_n2();
    if (misfit <= enough || !can_halve) return {piece};

    n_spare_ -= 2;
    std::vector<Piece> pieces = cover(halves.front());
    std::ranges::move(cover(halves.back()), std::back_inserter(pieces));
    double error = 0;
    for (const Piece& part : pieces) error += part.error;
    if (error <= misfit * piece.range.width() + portion.error()) return pieces;
    add_n2();
    return error <= piece.error ? pieces : std::vector{piece};
  }

  /// f at the training points. Where doubles cannot give it within `goal`, because x is rounded or
  /// the formula cancels or overflows, the survey's value stands in.
  std::vector<double> sample(const Portion& portion, double goal) {
    std::vector<double> x(n_deep_points);
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = from_local(portion.range(), chebyshev_point(i, x.size()));
    std::vector<double> values(x.size());
    f_(x, values);
    result_.evaluations += x.size();
    for (std::size_t i = 0; i < x.size(); ++i)
      if (const double surveyed = portion(chebyshev_point(i, x.size()));
          !(std::abs(values[i] - surveyed) <= 0.1 * goal))
        values[i] = surveyed;
    return values;
  }

  /// Trains N1 on f, or N2 on t f, into `piece`. Returns the largest misfit anywhere.
  double train(const Portion& portion, std::vector<double> targets, bool is_n2, double allowed,
               Piece& piece) const {
    Matrix t(targets.size(), 1);
    for (std::size_t i = 0; i < targets.size(); ++i) {
      t(i, 0) = chebyshev_point(i, targets.size());
      if (is_n2) targets[i] *= t(i, 0);
    }
    const std::string task =
        fmt::format("training N{} on piece {} of {}", is_n2 ? 2 : 1, n_done_ + 1, n_planned_);
    const auto watch = [&](double) {
      if (options_.progress)
        options_.progress(task, static_cast<double>(n_done_) / static_cast<double>(n_planned_));
      return true;
    };
    DeepNetwork network = train_network(
        {std::move(t), std::move(targets), goal_share * allowed, max_steps, options_.seed, watch});

    double misfit = 0;
    for (const double point : portion.checkpoints())
      misfit = std::max(misfit, misfit_at(network, {point}, (is_n2 ? point : 1) * portion(point)));
    (is_n2 ? piece.n2_hidden : piece.n1_hidden) = std::move(network.hidden);
    (is_n2 ? piece.n2 : piece.n1) = std::move(network.output);
    return checking_margin * misfit;
  }

  const Integrand& f_;
  const DeepOptions& options_;
  std::span<const Segment> segments_;
  double magnitude_ = 0;
  double n_segments_ = 0;
  std::size_t n_planned_ = 0;
  std::size_t n_done_ = 0;
  std::size_t n_spare_ = 0;  ///< How many more pieces than were planned may still be trained.
  DeepFit result_;
};

}  // namespace

DeepFit train_deep(const Integrand& f, const Antiderivative& survey, const DeepOptions& options) {
  DeepFit fit = Trainer(f, Networks::of(survey).expansion(), options).run();
  fit.weights.recipe = Recipe::deep;
  fit.weights.caps = survey.weights().caps;
  if (options.progress) options.progress("training", 1);
  return fit;
}

}  // namespace primitiva::internal
