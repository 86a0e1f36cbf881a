// Promises a model with the error that it has on points that it was not made from.
//
// 1. Refine each axis of a grid until the Chebyshev series along it have decayed. At first only
//    some lines are sampled, and then all.
// 2. Compress the grid axis by axis into modes and a core, and train a network for each mode.
// 3. Measure ∫|f − model| at Gauss points of the grid's pieces.
// 4. Search a formula for what the grid has missed. If there is something, grade towards it and go
//    back to 1.

#include "integrators/training/box/sampled.h"

#include "core/intervals.h"
#include "core/legendre.h"
#include "core/sums.h"
#include "integrators/integrand/box_structure.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/training/box/bulk.h"
#include "integrators/training/box/compress.h"
#include "integrators/training/box/grid.h"
#include "integrators/training/box/search.h"

namespace primitiva::internal {
namespace {

/// Shares of what is allowed: for the tails along one axis, for its compression, and for its
/// networks.
constexpr double tail_share = 0.05;
constexpr double rank_share = 0.02;
constexpr double network_share = 0.01;
/// No share is asked to be below this one of ∫|f|, which is round-off.
constexpr double least_share = 1e-15;
/// The measured error is a sum over few points.
constexpr double margin = 2;
/// A mode is fitted to between these shares of its own size.
constexpr Interval mode_tolerances{1e-14, 1e-3};
/// Beyond these ranks, in two dimensions and in three, quadrature is cheaper than the model.
constexpr std::array<std::size_t, 2> max_ranks{300, 80};
/// In step 1, this many lines along the axis are sampled.
constexpr double probing_lines = 400;
/// A callable is first sampled on this many pieces of the most points, in two dimensions and in
/// three.
constexpr std::array<std::size_t, 2> scanned_pieces{4, 2};
constexpr int max_searches = 12;
/// Grading into a singular point down to round-off takes about half of these.
constexpr int max_refinements = 200;

/// Of a sampled rule along each axis.
struct Rules {
  std::vector<std::vector<double>> points;
  std::vector<std::vector<double>> weights;

  void weigh(std::span<double> values) const {
    const std::vector<double> flat{1};
    double* value = values.data();
    for (const double z : weights.size() > 2 ? weights[2] : flat)
      for (const double y : weights[1])
        for (const double x : weights[0]) *value++ *= x * y * z;
  }
};

class Fitter {
public:
  Fitter(const BoxIntegrand& f, const Box& box, const BoxFitOptions& options,
         std::size_t& evaluations)
      : f_(f), box_(box), options_(options), evaluations_(evaluations) {
    for (unsigned axis = 0; axis < box.size(); ++axis) {
      if (f.structure() == nullptr) {
        axes_.emplace_back(box[axis], even_steps(box[axis], scanned_pieces.at(box.size() - 2) + 1),
                           GridAxis::most_points);
        continue;
      }
      std::vector<double> knots;
      for (const Integrand& part : f.structure()->parts_along(axis)) try {
          std::ranges::copy(find_landmarks(part, box[axis], "a part of f"),
                            std::back_inserter(knots));
        } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
          // It may be undefined only where a choice leaves it out.
        }
      axes_.emplace_back(box[axis], std::move(knots), GridAxis::most_points / 2);
    }
  }

  BoxWeights run() {
    BoxWeights model;
    for (int count = 1;; ++count) {
      model = fit_resolved();
      if (f_.structure() == nullptr) break;
      const double allowed = options_.tolerance * model.scale;
      if (!(model.error <= allowed)) {
        // It is inaccurate anyway, but by how much only a search could say.
        const Searched searched = search(f_, model, axes_, model.error);
        if (searched.missed) model.error = infinity;
        model.error += searched.unsearched;
        break;
      }
      const Searched searched = search(f_, model, axes_, allowed);
      evaluations_ += searched.evaluations;
      model.error += searched.unsearched;
      if (!searched.missed) break;
      for (unsigned axis = 0; axis < box_.size(); ++axis)
        axes_[axis].grade_towards((*searched.missed)[axis]);
      if (count == max_searches || !fits_budget(axes_)) {
        model.error = infinity;
        break;
      }
    }
    if (f_.structure() == nullptr && model.scale == 0) {
      model.error = infinity;
      model.shortfall =
          "f was 0 at every sample; if it is a narrow peak, train it on a box of its own size";
    }
    return model;
  }

private:
  bool fits_budget(const std::vector<GridAxis>& axes) const {
    double count = 1;
    for (const GridAxis& axis : axes) count *= static_cast<double>(axis.points().size());
    return count <= static_cast<double>(options_.max_samples);
  }

  double share_of(double share, double scale) const {
    return std::max(share * std::max(options_.tolerance, unresolved_), least_share) * scale;
  }

  /// Values times weights.
  std::vector<double> sample(const Rules& rules) {
    std::vector<double> values = sample_grid(f_, rules.points);
    evaluations_ += values.size();
    rules.weigh(values);
    return values;
  }

  /// The whole grid, or with only some of the lines along one axis.
  Rules grid(std::optional<unsigned> probed = std::nullopt) const {
    Rules rules;
    const double wanted = std::pow(probing_lines, 1.0 / static_cast<double>(box_.size() - 1));
    for (unsigned axis = 0; axis < box_.size(); ++axis) {
      const GridAxis& own = axes_[axis];
      const std::size_t stride =
          probed.value_or(axis) == axis
              ? 1
              : 1 + static_cast<std::size_t>(static_cast<double>(own.points().size()) / wanted);
      std::vector<double>& points = rules.points.emplace_back();
      std::vector<double>& weights = rules.weights.emplace_back();
      for (std::size_t i = stride / 2; i < own.points().size(); i += stride) {
        points.push_back(own.points()[i]);
        weights.push_back(own.weights()[i] * static_cast<double>(stride));
      }
    }
    return rules;
  }

  /// Returns whether the axis has changed.
  bool refine(unsigned axis, const Rules& rules, const std::vector<double>& masses) {
    const std::size_t length = rules.points[axis].size();
    std::size_t stride = 1;
    for (unsigned before = 0; before < axis; ++before) stride *= rules.points[before].size();
    std::vector<double> tails(axes_[axis].pieces().size());
    std::vector<double> line(length);
    for (std::size_t block = 0; block < masses.size(); block += stride * length)
      for (std::size_t first = block; first < block + stride; ++first) {
        for (std::size_t i = 0; i < length; ++i) line[i] = masses[first + i * stride];
        axes_[axis].add_tails(line, tails);
      }
    const double scale = size_of(masses);
    const double allowed = share_of(tail_share, scale);
    if (size_of(tails) <= allowed) return false;
    largest_tail_ = std::max(largest_tail_, size_of(tails) / scale);
    std::vector<GridAxis> finer = axes_;
    const double limit =
        std::max(allowed / static_cast<double>(tails.size()), 4 * least_share * scale);
    if (!finer[axis].refine(tails, limit) || !fits_budget(finer)) return false;
    axes_ = std::move(finer);
    return true;
  }

  BoxWeights fit_resolved() {
    unresolved_ = 0;
    bool is_whole = false;
    for (int count = 0;; ++count) {
      bool changed = false;
      if (is_whole) {
        const Rules rules = grid();
        std::vector<double> masses = sample(rules);
        largest_tail_ = 0;
        for (unsigned axis = 0; axis < box_.size() && count < max_refinements; ++axis)
          changed |= refine(axis, rules, masses);
        unresolved_ = changed ? 0 : largest_tail_;
        if (!changed) return train(std::move(masses));
      } else {
        for (unsigned axis = 0; axis < box_.size(); ++axis) {
          const Rules rules = grid(axis);
          changed |= refine(axis, rules, sample(rules));
        }
      }
      is_whole = !changed || count >= max_refinements;
    }
  }

  BoxWeights train(std::vector<double> masses) {
    const double scale = size_of(masses);
    if (!std::isfinite(scale)) throw Error("the integral of f overflows");
    const auto dimension = static_cast<unsigned>(box_.size());
    std::vector<std::vector<std::vector<double>>> bases;
    BoxWeights::PerMode sizes;
    // What is left out along an axis is spread by the bases before it.
    for (double spread = 1; const GridAxis& axis : axes_) {
      auto [basis, factors] =
          compress(std::move(masses), axis.points().size(), share_of(rank_share, scale) / spread,
                   max_ranks.at(dimension - 2));
      for (const std::vector<double>& mode : basis) sizes[bases.size()].push_back(size_of(mode));
      spread *= std::ranges::max(sizes[bases.size()]);
      bases.push_back(std::move(basis));
      masses = std::move(factors);
    }

    BoxWeights model{.box = box_, .modes = {}, .terms = {}};
    model.modes.resize(dimension);
    const double negligible = share_of(rank_share, scale) / static_cast<double>(masses.size());
    for (std::size_t i = 0; i < masses.size(); ++i) {
      BoxWeights::Term term{masses[i]};
      double size = std::abs(masses[i]);
      for (std::size_t axis = 0, rest = i; axis < dimension; rest /= bases[axis++].size()) {
        term.modes[axis] = static_cast<std::uint32_t>(rest % bases[axis].size());
        size *= sizes[axis][term.modes[axis]];
      }
      if (size > negligible) model.terms.push_back(term);
    }
    const BoxWeights::PerMode weights = partners(model.terms, dimension, sizes);
    for (unsigned axis = 0; axis < dimension; ++axis) {
      for (std::size_t r = 0; r < bases[axis].size(); ++r) {
        const double tolerance =
            share_of(network_share, scale) /
            (weights[axis][r] * sizes[axis][r] * static_cast<double>(bases[axis].size()));
        const FitOptions options{
            .tolerance = std::fmin(std::max(tolerance, mode_tolerances.lo), mode_tolerances.hi),
            .scan_points = 0};
        model.modes[axis].push_back(
            fit(axes_[axis].interpolate(bases[axis][r]), box_[axis], options).model);
      }
    }
    measure(model);
    return model;
  }

  void measure(BoxWeights& model) {
    Rules rules;
    BoxWeights::PerMode values;
    for (unsigned axis = 0; axis < box_.size(); ++axis) {
      std::vector<double>& points = rules.points.emplace_back();
      std::vector<double>& weights = rules.weights.emplace_back();
      for (const auto [range, n_points] : axes_[axis].pieces()) {
        // An even count keeps off the centre, where a formula is often 0/0.
        const GaussRule& rule = gauss_rule(static_cast<unsigned>(n_points / 6 * 2 + 2));
        for (std::size_t q = 0; q < rule.points.size(); ++q) {
          points.push_back(from_local(range, rule.points[q]));
          weights.push_back(0.5 * range.width() * rule.weights[q]);
        }
      }
      for (std::size_t r = 0; r < model.modes[axis].size(); ++r)
        for (std::size_t i = 0; i < points.size(); ++i)
          values[axis].push_back(weights[i] * model.expansion(axis, r)(points[i]));
    }
    const std::vector<double> truth = sample(rules);
    std::vector<double> misfit = model.combine_on_grid(values);
    std::ranges::transform(misfit, truth, misfit.begin(), std::minus());
    model.scale = size_of(truth);
    model.error = margin * size_of(misfit) + least_share * model.scale;
  }

  const BoxIntegrand& f_;
  const Box& box_;
  const BoxFitOptions& options_;
  std::size_t& evaluations_;
  std::vector<GridAxis> axes_;
  double largest_tail_ = 0;  ///< As a share of ∫|f|, of the axes that were not resolved.
  double unresolved_ = 0;    ///< That of the final grid. No model needs to be closer.
};

}  // namespace

BoxWeights fit_sampled(const BoxIntegrand& f, const Box& box, const BoxFitOptions& options,
                       std::size_t& evaluations) {
  if (std::isfinite(volume_of(box))) return Fitter(f, box, options, evaluations).run();
  if (f.structure() == nullptr) throw Error("an infinite box needs a formula");
  // The tails are cut off, and the model is 0 there.
  constexpr double cut_share = 1e-4;
  const Bulk bulk = find_bulk(f, box, cut_share * options.tolerance);
  BoxWeights model = Fitter(f, bulk.box, options, evaluations).run();
  for (std::size_t axis = 0; axis < box.size(); ++axis)
    for (Antiderivative& mode : model.modes[axis]) mode = with_empty_tails(mode, box[axis]);
  model.box = box;
  model.error += bulk.tails;
  return model;
}

}  // namespace primitiva::internal
