#include "integrators/loads/rules/tree_walk.h"

#include <primitiva/interruption.h>

#include "core/intervals.h"
#include "integrators/loads/rules/cut_pack_rule.h"
#include "integrators/loads/rules/node_choice.h"
#include "integrators/loads/rules/unit_rule.h"

namespace primitiva::internal {
namespace {

/// A node's children have shorter polynomials and rules. That pays for choosing them once the node
/// takes this many vector operations, which one with more than the next count of packs always does.
constexpr std::size_t max_node_cost = 100'000;
constexpr std::size_t max_node_packs = 256;
/// The share of the tolerance that the cells without a tensor rule have as an absolute error.
constexpr double absolute_share = 0.1;
/// The travel is halved while it is longer than both the node and this share of the support.
constexpr double step_share = 0.3;
constexpr double least_step = 1e-9;

class TreeWalk {
public:
  TreeWalk(const CellData& cells, const CellTree& tree, TabledSource& source,
           const SourceFrame& frame, double mass, std::span<double> loads, Deposit& deposit)
      : cells_(cells),
        tree_(tree),
        source_(source),
        frame_(frame),
        travel_(frame.travel()),
        rounding_(frame.rounding(tree.nodes()[0].bounds)),
        mass_(mass),
        loads_(loads),
        deposit_(deposit),
        model_(source, frame.is_flux()),
        packs_(cells, tree,
               [this](const std::array<double*, 3>& points, std::size_t n_packs, double* values) {
                 model_.evaluate(points, n_packs, values);
               }) {}

  void run() {
    visit(0, {0, 1});
    CellRule rule(cells_, model_);
    for (const auto& [cell, time] : left_over_) {
      note_spent();
      rule.add(
          cell, frame_, time,
          absolute_share * source_.tolerance() * mass_ / static_cast<double>(left_over_.size()),
          loads_, deposit_);
    }
  }

private:
  using Node = CellTree::Node;

  void note_spent() {
    InterruptionScope::poll();
    model_.set_spent(deposit_.error / (source_.tolerance() * std::max(mass_, deposit_.magnitude)));
  }

  bool is_reached(Ranges box) const {
    for (unsigned axis = 0; axis < frame_.n_axes(); ++axis) {
      box[axis] = padded(box[axis], 8 * rounding_[axis]);
      if (!meet(box[axis], source_.support()[axis])) return false;
    }
    return source_.outline() == nullptr ||
           source_.variables_on(box)[0].lo <= source_.table(0).support().hi;
  }

  bool outruns(const Ranges& box, Interval time) const {
    for (unsigned axis = 0; axis < frame_.n_axes(); ++axis)
      if (std::abs(travel_[axis]) * time.width() >
          std::max(box[axis].width(), step_share * source_.support()[axis].width()))
        return time.width() > least_step;
    return false;
  }

  void visit(std::size_t index, Interval time) {
    const Node& node = tree_.nodes()[index];
    note_spent();
    const Ranges at_start = frame_.of_box(node.bounds);
    const Ranges box = frame_.passed_by(at_start, time);
    if (!is_reached(box) ||
        (node.is_plain && node.n_packs <= max_node_packs && add_if_smooth(node, box, time)))
      return;
    if (outruns(at_start, time) && (node.n_packs > 1 || is_wider_than(at_start))) {
      visit(index, {time.lo, centre(time)});
      visit(index, {centre(time), time.hi});
    } else if (node.n_packs > 1) {
      visit(index + 1, time);
      visit(node.second_child, time);
    } else if (cut_packs_.add(node, box, loads_, deposit_)) {
      note_blur(box);
    } else {
      for (const std::uint32_t cell : tree_.cells_of(node.first_pack))
        if (is_reached(frame_.passed_by(frame_.of_box(cells_.map_of(cell).bounds()), time)))
          left_over_.emplace_back(cell, time);
    }
  }

  /// Whether the source is wide enough for a rule on the whole pack.
  bool is_wider_than(const Ranges& box) const {
    for (unsigned axis = 0; axis < frame_.n_axes(); ++axis)
      if (box[axis].width() > source_.support()[axis].width()) return false;
    return true;
  }

  std::optional<RuleChoice> choose_in_time(Interval time) {
    if (travel_ == Coordinates{}) return RuleChoice();
    Growth growth{.weight_degree = 0};
    growth.weight.fill(1);
    for (unsigned axis = 0; axis < frame_.n_axes(); ++axis)
      growth.excursions[axis] = excursion(std::array{0.5 * std::abs(travel_[axis]) * time.width()});
    return model_.choose({&growth, 1}, max_pack_points);
  }

  bool add_if_smooth(const Node& node, const Ranges& box, Interval time) {
    const LocalModel::Smoothness fit = model_.fit(box);
    if (fit == LocalModel::Smoothness::negligible)
      deposit_.error += time.width() * node.measure * model_.amplitude();
    if (fit != LocalModel::Smoothness::smooth) return fit == LocalModel::Smoothness::negligible;
    const auto rule = choose_for_node(cells_, node, frame_.matrix(), frame_.n_axes(), model_);
    const auto steps = rule ? choose_in_time(time) : std::nullopt;
    if (!rule || !steps) return false;
    const std::size_t n_points = rule->n_points() * steps->n_points();
    if (node.n_packs > 1 && node.n_packs * n_points * model_.cost() > max_node_cost) return false;

    const UnitRule& in_time = unit_rule(steps->counts[0]);
    const double factor = frame_.placement().factor;
    for (std::size_t q = 0; q < in_time.points.size(); ++q) {
      const Placement& placement = frame_.placement();
      packs_.prepare(
          rule->counts, frame_.matrix(),
          placement.shift + (time.lo + in_time.points[q] * time.width()) * placement.travel);
      const double total =
          packs_.add(node, factor * time.width() * in_time.weights[q], loads_) / factor;
      deposit_.total += total;
      deposit_.magnitude += std::abs(total);
    }
    const std::size_t n_cells =
        (node.n_packs - 1) * simd::pack + tree_.cells_of(node.first_pack + node.n_packs - 1).size();
    deposit_.error += time.width() * node.measure * (rule->error + steps->error);
    deposit_.n_cells += n_cells;
    deposit_.n_points += n_cells * n_points;
    note_blur(box);
    return true;
  }

  void note_blur(const Ranges& box) {
    for (unsigned axis = 0; axis < frame_.n_axes(); ++axis)
      deposit_.blur[axis] = std::max(deposit_.blur[axis], 0.5 * epsilon * largest_abs(box[axis]));
  }

  const CellData& cells_;
  const CellTree& tree_;
  TabledSource& source_;
  const SourceFrame& frame_;
  Coordinates travel_;
  Coordinates rounding_;
  double mass_;
  std::span<double> loads_;
  Deposit& deposit_;
  LocalModel model_;
  PackRule packs_;
  CutPackRule cut_packs_{cells_, tree_, frame_, model_, packs_};
  std::vector<std::pair<std::uint32_t, Interval>> left_over_;
};

}  // namespace

void add_tree_loads(const CellData& cells, const CellTree& tree, TabledSource& source,
                    const SourceFrame& frame, double mass, std::span<double> loads,
                    Deposit& deposit) {
  if (!tree.nodes().empty()) TreeWalk(cells, tree, source, frame, mass, loads, deposit).run();
}

}  // namespace primitiva::internal
