// Promises a piece for all of the domain but the pilot's caps, each with the largest misfit seen,
// times its width, as its error.
//
// 1. Plan: join the pilot's pieces while one network is likely to follow them.
// 2. Train N1, and then N2, on each planned range.
// 3. Halve one that misses its share of the error, and keep the halves if they do better.

#include "integrators/training/deep/deep_recipe.h"

#include <fmt/format.h>

#include "core/intervals.h"
#include "integrators/models/networks.h"
#include "integrators/models/slope_table.h"
#include "integrators/training/deep/planned_piece.h"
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
/// There is no point in following the pilot more closely than this share of its own error.
constexpr double pilot_share = 0.1;
/// A part of a pilot piece is halved no further than this. The pilot has shown f to be smooth
/// there, so it is round-off that is in the way.
constexpr double least_part = 1.0 / 8;
/// A misfit below this share of the largest |f| is round-off, which halving does not lower.
constexpr double round_off_share = 2e-13;
/// f and the pilot agree on a sample if they are within this share of the goal.
constexpr double agreement_share = 0.1;
/// Halving may train twice as many pieces as were planned, and this many more: three rounds
/// of it.
constexpr std::size_t extra_spares = 14;

class Trainer {
public:
  Trainer(const Integrand& f, const Expansion& pilot, const DeepOptions& options)
      : f_(f), options_(options), pilot_(pilot.pieces()) {
    for (const PolynomialPiece& known : pilot_)
      if (!known.cap) {
        magnitude_ += PlannedPiece({&known, 1}).magnitude();
        ++n_pilot_pieces_;
      }
  }

  DeepFit run() {
    const std::vector<PlannedPiece> plans = plan();
    if (const std::size_t most = std::min(max_planned_pieces, options_.max_pieces);
        plans.size() > most)
      throw Error(fmt::format(
          "f needs {} deep networks in a row, and at most {} are trained; try the fast recipe, a "
          "looser tolerance or a smaller domain",
          plans.size(), most));
    n_planned_ = plans.size();
    n_spare_ = std::min(options_.max_pieces - n_planned_, 2 * n_planned_ + extra_spares);
    for (const PlannedPiece& planned : plans) {
      std::ranges::move(cover(planned), std::back_inserter(result_.weights.pieces));
      ++n_done_;
    }
    return std::move(result_);
  }

private:
  /// The largest misfit on a planned piece. Half of the error allowed is shared out by ∫|f|, so
  /// that each piece is accurate for its own size, and half evenly, so that tails need not be.
  double allowed_misfit(const PlannedPiece& planned) const {
    const double by_size = magnitude_ > 0 ? planned.magnitude() / magnitude_ : 0;
    const double share = 0.5 * (by_size + planned.n_pilot_pieces() / n_pilot_pieces_);
    return (options_.allowed * share + pilot_share * planned.error()) / planned.range().width();
  }

  bool suits(const PlannedPiece& planned) const {
    return planned.suits_one_network(goal_share * allowed_misfit(planned));
  }

  /// From left to right, the longest runs of pilot pieces that suit one network.
  std::vector<PlannedPiece> plan() const {
    std::vector<PlannedPiece> plans;
    for (std::size_t first = 0, count = 1; first < pilot_.size(); first += count) {
      count = 1;
      if (pilot_[first].cap) continue;
      while (first + count < pilot_.size() && !pilot_[first + count].cap &&
             suits(PlannedPiece(pilot_.subspan(first, count + 1))))
        ++count;
      const PlannedPiece run(pilot_.subspan(first, count));
      const std::vector<PlannedPiece> parts =
          suits(run) ? std::vector<PlannedPiece>() : run.halves();
      if (parts.empty()) plans.push_back(run);
      plans.insert(plans.end(), parts.begin(), parts.end());
    }
    return plans;
  }

  /// One piece if that is good enough, or else the better of it and the pieces of its halves.
  std::vector<Piece> cover(const PlannedPiece& planned) {
    const double allowed = allowed_misfit(planned);
    std::vector<double> targets = sample(planned, goal_share * allowed);
    const double peak =
        std::abs(std::ranges::max(targets, {}, [](double f) { return std::abs(f); }));
    const double enough = std::max(allowed, round_off_share * peak);

    Piece piece{.range = planned.range()};
    double misfit = train(planned, targets, false, allowed, piece);
    const std::vector<PlannedPiece> halves = planned.halves();
    const bool can_halve =
        !halves.empty() && planned.n_pilot_pieces() > least_part && n_spare_ >= 2;
    const auto add_n2 = [&] {
      if (options_.with_n2 && piece.n2.empty())
        misfit = std::max(misfit, train(planned, targets, true, allowed, piece));
      piece.error = misfit * piece.range.width() + planned.error();
    };
    if (misfit <= enough || !can_halve) add_n2();
    if (misfit <= enough || !can_halve) return {piece};

    n_spare_ -= 2;
    std::vector<Piece> pieces = cover(halves.front());
    std::ranges::move(cover(halves.back()), std::back_inserter(pieces));
    double error = 0;
    for (const Piece& part : pieces) error += part.error;
    if (error <= misfit * piece.range.width() + planned.error()) return pieces;
    add_n2();
    return error <= piece.error ? pieces : std::vector{piece};
  }

  /// f at the training points. Where doubles cannot give it within `goal`, because x is rounded or
  /// the formula cancels or overflows, the pilot's value stands in.
  std::vector<double> sample(const PlannedPiece& planned, double goal) {
    std::vector<double> x(n_deep_points);
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = from_local(planned.range(), chebyshev_point(i, x.size()));
    std::vector<double> values(x.size());
    f_(x, values);
    result_.evaluations += x.size();
    for (std::size_t i = 0; i < x.size(); ++i)
      if (const double known_value = planned(chebyshev_point(i, x.size()));
          !(std::abs(values[i] - known_value) <= agreement_share * goal))
        values[i] = known_value;
    return values;
  }

  /// Trains N1 on f, or N2 on t f, into `piece`. Returns the largest misfit anywhere.
  double train(const PlannedPiece& planned, std::vector<double> targets, bool is_n2, double allowed,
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
    Lesson lesson{std::move(t), std::move(targets), goal_share * allowed,
                  max_steps,    options_.seed,      watch};
    DeepNetwork network = train_network(lesson);
    // Training can chase a spike until a unit is too steep to expand. Fewer steps leave it milder.
    while (!is_n2 && lesson.max_steps > 0 && !is_expandable(network.hidden, network.output)) {
      lesson.max_steps /= 4;
      network = train_network(lesson);
    }

    double misfit = 0;
    for (const double point : planned.checkpoints())
      misfit = std::max(misfit, misfit_at(network, {point}, (is_n2 ? point : 1) * planned(point)));
    (is_n2 ? piece.n2_hidden : piece.n1_hidden) = std::move(network.hidden);
    (is_n2 ? piece.n2 : piece.n1) = std::move(network.output);
    return checking_margin * misfit;
  }

  const Integrand& f_;
  const DeepOptions& options_;
  std::span<const PolynomialPiece> pilot_;
  double magnitude_ = 0;
  double n_pilot_pieces_ = 0;
  std::size_t n_planned_ = 0;
  std::size_t n_done_ = 0;
  std::size_t n_spare_ = 0;  ///< How many more pieces than were planned may still be trained.
  DeepFit result_;
};

}  // namespace

DeepFit train_deep(const Integrand& f, const Antiderivative& pilot, const DeepOptions& options) {
  DeepFit fit = Trainer(f, Networks::of(pilot).expansion(), options).run();
  fit.weights.recipe = Recipe::deep;
  fit.weights.caps = pilot.weights().caps;
  if (options.progress) options.progress("training", 1);
  return fit;
}

}  // namespace primitiva::internal
