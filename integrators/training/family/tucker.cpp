// Promises a sum of products that keeps the tolerance on the members that it samples. Only
// `inspect` says how well it does on the others.

#include "integrators/training/family/tucker.h"

#include <primitiva/interruption.h>
#include "integrators/models/fast_layer.h"

#include <numeric>
#include "core/intervals.h"
#include "integrators/simd/kernels.h"
#include "integrators/training/family/size.h"

namespace primitiva::internal {
namespace {

/// An axis that needs more, and more for each further step between its knots, has a feature that
/// moves with it.
constexpr std::size_t max_axis_pieces = 64;
constexpr std::size_t pieces_per_step = 4;
/// Members sampled for the core: a few seconds' work, or a moment's once the time is spent.
constexpr double max_core_rows = 1e6;
constexpr double hurried_core_rows = 1e4;
/// What the noise in the coefficients of the x modes allows.
constexpr double finest_level = 1e-14;
/// An axis is learnt from about this many columns, on lines whose count stays within these bounds.
constexpr std::size_t axis_columns = 1500;
constexpr std::size_t min_lines = 8;
constexpr std::size_t max_lines = 128;
/// Of the error allowed: what an axis's pieces may have, and what pruning the core may add.
constexpr double axis_share = 1.0 / 8;
constexpr double prune_share = 1.0 / 16;

/// Rounds to a power of ten near `step`. Most entries are small, so this more than halves a file.
void shorten(std::vector<std::vector<double>>& rows, double step) {
  constexpr double exact_powers = 22;
  const double digits = std::ceil(-std::log10(step));
  if (!(digits >= 0 && digits <= exact_powers)) return;
  const double factor = std::pow(10, digits);
  for (auto& row : rows)
    for (double& value : row) value = std::round(value * factor) / factor;
}

class Trainer {
public:
  Trainer(Members& members, const std::vector<Pilot>& pilots, double tolerance)
      : members_(members),
        pilots_(pilots),
        x_axis_(members, pilots, tolerance),
        size_(members, x_axis_) {
    double smallest = infinity;
    for (const Pilot& member : pilots) {
      const std::vector<double> values = coefficients(member.point);
      double norm = 0;
      for (const double value : values) norm = std::hypot(norm, value);
      largest_ = std::max(largest_, norm);
      if (norm > 0) smallest = std::min(smallest, norm);
    }
    level_ = std::max(tolerance * std::min(smallest / largest_, 1.0), finest_level);
  }

  FamilyWeights train() {
    const std::size_t n_axes = members_.parameters().size();
    for (std::size_t j = 0; j < n_axes; ++j) modes_.push_back(learn_axis(j));
    const std::vector<std::size_t> ranks = affordable_ranks();
    FamilyWeights weights{.parameters = members_.parameters(),
                          .hidden = fast_hidden_layer(),
                          .n_modes = x_axis_.n_modes(),
                          .pieces = x_axis_.train()};
    std::vector<Skeleton> skeletons;
    for (std::size_t j = 0; j < n_axes; ++j) {
      weights.axes.push_back(train_axis(j, ranks[j]));
      skeletons.push_back(find_skeleton(modes_[j], ranks[j]));
    }
    weights.core = prune(to_modes(sample_core(skeletons), skeletons));
    return weights;
  }

private:
  std::vector<double> coefficients(const Point& point) const {
    std::vector<double> values = x_axis_.coefficients(point);
    const double size = size_(point);
    for (double& value : values) value = std::isfinite(value / size) ? value / size : 0;
    return values;
  }

  /// From lines along the axis, through the pilots and random ones.
  std::vector<SampledPiece> learn_axis(std::size_t j) {
    const std::size_t n_axes = members_.parameters().size();
    members_.report("learning the modes in " + members_.parameters()[j].name,
                    static_cast<double>(j) / static_cast<double>(n_axes));
    const std::size_t n_x = x_axis_.n_modes();
    const std::size_t n_lines =
        n_axes == 1 ? 1 : std::clamp(axis_columns / n_x, min_lines, max_lines);
    std::vector<Point> lines;
    lines.reserve(n_lines);
    for (std::size_t i = 0; i < n_lines; ++i)  // The last pilots were fitted worst.
      lines.push_back(i % 2 == 0 && i / 2 < pilots_.size()
                          ? pilots_[pilots_.size() - 1 - i / 2].point
                          : members_.draw());

    const auto sample = [&](Interval range) {
      Matrix values(n_training_points, n_lines * n_x);
      for (std::size_t line = 0; line < n_lines; ++line)
        for (std::size_t i = 0; i < n_training_points; ++i) {
          lines[line][j] = training_point(range, i);
          std::ranges::transform(coefficients(lines[line]), &values(i, line * n_x),
                                 [&](double value) { return value / largest_; });
        }
      return values;
    };
    std::vector<SampledPiece> pieces;
    for (std::size_t k = 0; k + 1 < members_.knots(j).size(); ++k)
      pieces.push_back({members_.step(j, k), sample(members_.step(j, k))});
    refine_pieces(pieces, sample, UnitFit::values(), axis_share * level_ * n_training_points,
                  max_axis_pieces + pieces_per_step * (pieces.size() - 1), members_);
    reduce_to_modes(pieces, level_);
    return pieces;
  }

  std::vector<std::size_t> affordable_ranks() const {
    std::vector<std::size_t> ranks;
    ranks.reserve(modes_.size());
    for (const auto& pieces : modes_) ranks.push_back(pieces.front().values.n_columns);
    const double limit =
        std::min(members_.out_of_time() ? hurried_core_rows : max_core_rows,
                 static_cast<double>(max_core_size) / static_cast<double>(x_axis_.n_modes()));
    const auto times = [](double product, std::size_t rank) {
      return product * static_cast<double>(rank);
    };
    while (std::accumulate(ranks.begin(), ranks.end(), 1.0, times) > limit)
      --*std::ranges::max_element(ranks);
    return ranks;
  }

  Axis train_axis(std::size_t j, std::size_t rank) const {
    Axis axis{{modes_[j].front().range.lo}, rank, {}};
    for (const SampledPiece& piece : modes_[j]) {
      Matrix outputs(n_training_points, rank + 1);
      for (std::size_t i = 0; i < n_training_points; ++i) {
        outputs(i, 0) = size_.log(j, training_point(piece.range, i));
        for (std::size_t r = 0; r < rank; ++r) outputs(i, r + 1) = piece.values(i, r);
      }
      const std::vector<double> weights = train_columns(outputs, rank + 1, UnitFit::values());
      axis.weights.insert(axis.weights.end(), weights.begin(), weights.end());
      axis.knots.push_back(piece.range.hi);
    }
    return axis;
  }

  std::vector<double> sample_core(const std::vector<Skeleton>& skeletons) const {
    std::size_t n_rows = 1;
    for (const Skeleton& skeleton : skeletons) n_rows *= skeleton.rows.size();
    std::vector<double> core;
    core.reserve(n_rows * x_axis_.n_modes());
    Point point(skeletons.size());
    for (std::size_t row = 0; row < n_rows; ++row) {
      InterruptionScope::poll();
      if (row % 1024 == 0)
        members_.report("sampling the core",
                        static_cast<double>(row) / static_cast<double>(n_rows));
      for (std::size_t j = point.size(), rest = row; j-- > 0; rest /= skeletons[j].rows.size()) {
        const auto [piece, index] = skeletons[j].rows[rest % skeletons[j].rows.size()];
        point[j] = training_point(modes_[j][piece].range, index);
      }
      const std::vector<double> values = coefficients(point);
      core.insert(core.end(), values.begin(), values.end());
    }
    return core;
  }

  /// Turns values at the skeletons' rows into amounts of the modes, one axis at a time.
  static std::vector<double> to_modes(std::vector<double> core,
                                      const std::vector<Skeleton>& skeletons) {
    std::size_t slab = core.size();
    for (const Skeleton& skeleton : skeletons) {
      const std::size_t rank = skeleton.rows.size();
      const std::size_t slice = slab / std::max<std::size_t>(rank, 1);
      std::vector<double> next(core.size());
      std::vector<double> factors(rank);
      for (std::size_t r = 0; r < rank; ++r) {
        for (std::size_t i = 0; i < rank; ++i) factors[i] = skeleton.to_modes(i, r);
        for (std::size_t first = 0; first < core.size(); first += slab)
          simd::combine_rows(&core[first], factors, {&next[first + r * slice], slice});
      }
      core = std::move(next);
      slab = slice;
    }
    return core;
  }

  /// Products of weak modes are weaker still, so most of the core can be dropped. The modes are
  /// orthonormal, which makes the root of the dropped squares the mean error that this adds.
  std::vector<std::vector<double>> prune(const std::vector<double>& core) const {
    const std::size_t n_x = x_axis_.n_modes();
    const auto square = [&](double value) { return (value / largest_) * (value / largest_); };
    double total = 0;
    for (const double value : core) total += square(value);
    const double allowed = total * std::pow(prune_share * level_, 2);

    const auto kept_length = [&](std::size_t first, double threshold) {
      std::size_t length = n_x;
      while (length > 0 && square(core[first + length - 1]) <= threshold) --length;
      return length;
    };
    const auto dropped = [&](double threshold) {
      double sum = 0;
      for (std::size_t first = 0; first < core.size(); first += n_x)
        for (std::size_t r = kept_length(first, threshold); r < n_x; ++r)
          sum += square(core[first + r]);
      return sum;
    };
    double threshold = allowed;
    while (dropped(threshold) > allowed) threshold /= 4;

    std::vector<std::vector<double>> rows;
    for (std::size_t first = 0; first < core.size(); first += n_x)
      rows.emplace_back(&core[first], &core[first] + kept_length(first, threshold));
    shorten(rows, largest_ * std::sqrt(allowed / static_cast<double>(core.size())));
    return rows;
  }

  Members& members_;
  const std::vector<Pilot>& pilots_;
  XAxis x_axis_;
  Size size_;
  double largest_ = std::numeric_limits<double>::min();  ///< Of the pilots' coefficients.
  double level_ = 0;  ///< The error allowed in the coefficients, as a share of `largest_`.
  std::vector<std::vector<SampledPiece>> modes_;
};

}  // namespace

FamilyWeights train_products(Members& members, const std::vector<Pilot>& pilots, double tolerance) {
  return Trainer(members, pilots, tolerance).train();
}

}  // namespace primitiva::internal
