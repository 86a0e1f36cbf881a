// Promises a comparison at the centre of each box on which the formula is smooth, or else the mass
// that the boxes left over could hold. A box that may hold the most is halved first.

#include "integrators/training/box/search.h"

#include <primitiva/interruption.h>

#include <queue>

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "integrators/integrand/box_structure.h"

namespace primitiva::internal {
namespace {

/// A tilted Gaussian in three dimensions takes about a third of these.
constexpr std::size_t max_boxes = 1'500'000;
/// As shares of what is allowed: a box that can hold less is dropped, and a misfit of more is a
/// miss.
constexpr double negligible_share = 1e-3;
constexpr double missed_share = 0.5;
/// What the grid can miss has boxes under this share of its spacing. Of the other boxes only some
/// are compared, if the model has more than this many terms.
constexpr double fine_share = 0.25;
constexpr std::size_t cheap_terms = 500;
constexpr std::size_t boxes_per_comparison = 128;
constexpr std::uint64_t least_box_doubles = 1U << 16U;

struct Candidate {
  double mass = 0;
  std::array<Interval, 3> box{};

  bool operator<(const Candidate& other) const { return mass < other.mass; }
};

class Searcher {
public:
  Searcher(const BoxIntegrand& f, const BoxWeights& model, std::span<const GridAxis> grid,
           double allowed)
      : f_(f), structure_(*f.structure()), model_(model), grid_(grid), allowed_(allowed) {}

  Searched run() {
    Candidate whole;
    std::ranges::copy(model_.box, whole.box.begin());
    examine(whole);
    for (std::size_t count = 0; !queue_.empty() && !result_.missed && count < max_boxes;
         count += 2) {
      const Candidate top = queue_.top();
      queue_.pop();
      const auto axis = axis_to_halve(top);
      if (!axis) continue;  // So near a singular point, only the grid's own terms can tell.
      Candidate left = top;
      Candidate right = top;
      left.box[*axis].hi = right.box[*axis].lo = centre(top.box[*axis]);
      examine(left);
      examine(right);
    }
    compare();
    for (; !queue_.empty() && !result_.missed; queue_.pop())
      result_.unsearched += queue_.top().mass;
    return result_;
  }

private:
  std::span<const Interval> box_of(const Candidate& candidate) const {
    return std::span(candidate.box).first(f_.dimension());
  }

  void examine(Candidate candidate) {
    InterruptionScope::poll();
    const auto [bounds, behaviour] = structure_.survey(box_of(candidate));
    candidate.mass =
        std::isnan(bounds.width()) ? infinity : largest_abs(bounds) * volume_of(box_of(candidate));
    if (candidate.mass <= negligible_share * allowed_) return;
    if (behaviour != Behaviour::smooth) return queue_.push(candidate);
    bool is_coarse = true;
    for (unsigned axis = 0; axis < f_.dimension(); ++axis)
      is_coarse &= candidate.box[axis].width() >
                   fine_share * grid_[axis].spacing_at(centre(candidate.box[axis]));
    if (is_coarse && n_coarse_++ % (1 + model_.terms.size() / cheap_terms) != 0) return;
    smooth_.push_back(candidate);
    if (smooth_.size() == boxes_per_comparison) compare();
  }

  /// The one along which the formula is worst through the centre; of equals, the widest.
  std::optional<unsigned> axis_to_halve(const Candidate& candidate) const {
    std::optional<unsigned> best;
    std::pair<Behaviour, double> worst;
    for (unsigned axis = 0; axis < f_.dimension(); ++axis) {
      const double share = candidate.box[axis].width() / model_.box[axis].width();
      if (doubles_between(candidate.box[axis]) < least_box_doubles || share < epsilon) continue;
      Candidate line = candidate;
      for (unsigned other = 0; other < f_.dimension(); ++other)
        if (other != axis) line.box[other].lo = line.box[other].hi = centre(candidate.box[other]);
      if (const std::pair own{structure_.survey(box_of(line)).behaviour, share};
          !best || own > worst) {
        best = axis;
        worst = own;
      }
    }
    return best;
  }

  void compare() {
    std::array<std::vector<double>, 3> centres;
    for (const Candidate& candidate : smooth_)
      for (unsigned axis = 0; axis < 3; ++axis)
        centres[axis].push_back(centre(candidate.box[axis]));
    std::vector<double> truth(smooth_.size());
    std::vector<double> fitted(smooth_.size());
    f_({centres[0], centres[1], centres[2]}, truth);
    model_.evaluate({centres[0], centres[1], centres[2]}, fitted);
    result_.evaluations += truth.size();
    double worst = missed_share * allowed_;
    for (std::size_t i = 0; i < smooth_.size(); ++i)
      if (const double misfit = std::abs(truth[i] - fitted[i]) * volume_of(box_of(smooth_[i]));
          misfit > worst) {
        worst = misfit;
        result_.missed = Box(box_of(smooth_[i]).begin(), box_of(smooth_[i]).end());
      }
    smooth_.clear();
  }

  const BoxIntegrand& f_;
  const BoxStructure& structure_;
  const BoxWeights& model_;
  std::span<const GridAxis> grid_;
  double allowed_;
  std::size_t n_coarse_ = 0;
  std::priority_queue<Candidate> queue_;
  std::vector<Candidate> smooth_;  ///< Not yet compared.
  Searched result_;
};

}  // namespace

Searched search(const BoxIntegrand& f, const BoxWeights& model, std::span<const GridAxis> grid,
                double allowed) {
  return Searcher(f, model, grid, allowed).run();
}

}  // namespace primitiva::internal
