#include "solver/system/transient/schedule.h"

#include <primitiva/status.h>

#include <deque>

#include "core/intervals.h"
#include "problems/equations/travelling.h"
#include "solver/system/adaptivity/required_nodes.h"

namespace primitiva::internal::typed {
namespace {

using Box = std::array<Interval, 2>;

/// Between two landmarks, a formula is a polynomial of a high degree. This many marks follow it.
constexpr std::size_t marks_per_piece = 12;
/// A bound that is this many times beyond all samples hints at a peak between them, unless it is
/// under the second share of the largest sample anywhere.
constexpr double peak_ratio = 8;
constexpr double faint_share = 1e-4;
/// The search for peaks ends after so many boxes, and at this share of each side.
constexpr std::size_t max_boxes = 40'000;
constexpr double least_side = 1e-9;

/// Searches a formula in both x and t for peaks and pulses that samples miss.
class PeakSearch {
public:
  explicit PeakSearch(const Tape& formula) : formula_(formula), largest_(formula.size()) {
    Algebra algebra(formula);
    const auto is_a_step = [&](Algebra::Id id) {
      return formula[id].op == Op::call && formula[id].function->hazard == Hazard::exponential;
    };
    for (Algebra::Id id = 0; id < formula.size(); ++id) {
      const Node& node = formula[id];
      const bool may_peak = (node.op == Op::call && node.function->name == "exp") ||
                            node.op == Op::divide || node.op >= Op::min ||
                            (node.op == Op::call && node.function->shape == Shape::steps) ||
                            ((node.op == Op::add || node.op == Op::subtract) && is_a_step(node.a) &&
                             is_a_step(node.b));
      if (may_peak && algebra.uses(id, Uses::x) && algebra.uses(id, Uses::t))
        sharp_steps_.push_back(id);
    }
  }

  /// The points at which it has cut the box, along x and along t.
  std::array<std::vector<double>, 2> cuts_in(Box whole) {
    std::array<std::vector<double>, 2> cuts;
    std::deque<Box> open{whole};
    for (std::size_t n = 0; !sharp_steps_.empty() && !open.empty() && n < max_boxes;
         ++n, open.pop_front()) {
      const Box box = open.front();
      if (!hides(box)) continue;
      const auto line = [](Interval side) { return Interval{centre(side), centre(side)}; };
      const bool along_x = hides({box[0], line(box[1])});
      const bool along_t = hides({line(box[0]), box[1]});
      const std::size_t axis =
          along_x != along_t
              ? (along_x ? 0 : 1)
              : (box[0].width() / whole[0].width() > box[1].width() / whole[1].width() ? 0 : 1);
      if (box[axis].width() < least_side * whole[axis].width()) continue;
      const double middle = cuts[axis].emplace_back(centre(box[axis]));
      open.emplace_back(box)[axis].hi = middle;
      open.emplace_back(box)[axis].lo = middle;
    }
    return cuts;
  }

private:
  bool hides(const Box& box) {
    // Only inner points count, as those are what Gauss points and steps would see.
    constexpr std::array places{-0.7, 0.0, 0.7};
    std::array<double, places.size() * places.size()> x{};
    auto t = x;
    for (std::size_t q = 0; q < x.size(); ++q) {
      x[q] = from_local(box[0], places[q % places.size()]);
      t[q] = from_local(box[1], places[q / places.size()]);
    }
    const std::array<simd::Operand, 2> variables{{{x.data()}, {t.data()}}};
    const auto steps = evaluate_steps(formula_, formula_.size(), variables, x.size());
    const std::vector<Interval> bounds = survey_steps(formula_, box);
    bool is_hiding = false;
    for (const std::size_t i : sharp_steps_) {
      double seen = 0;
      for (std::size_t q = 0; q < x.size(); ++q)
        seen = std::fmax(seen, std::abs(value_of(steps[i], q)));
      largest_[i] = std::max(largest_[i], seen);
      const double bound = largest_abs(bounds[i]);
      const bool is_smooth = formula_[i].op == Op::call && formula_[i].function->name == "exp";
      // A peak's flank is steep without hiding anything, so only its top counts.
      is_hiding |= std::isfinite(bound) && bound > peak_ratio * seen &&
                   bound > (is_smooth ? faint_share : 0.5) * largest_[i];
    }
    return is_hiding;
  }

  const Tape& formula_;
  std::vector<std::size_t> sharp_steps_;
  std::vector<double> largest_;
};

class Scheduler {
public:
  Scheduler(Interval range, double until) : range_(range), times_{0, until} {}

  /// A formula in x and t. Where an integrator takes it, no mesh can miss it.
  void add(const Tape& formula, bool is_sampled) {
    Algebra algebra(formula);
    const auto root = static_cast<Algebra::Id>(formula.size() - 1);
    const auto is_pure = [&](Algebra::Id id) {
      return !algebra.uses(id, Uses::x) || !algebra.uses(id, Uses::t);
    };
    for (const Algebra::Id id : algebra.outermost(root, is_pure))
      if (algebra.uses(id, Uses::t))
        add_function_of_time(as_function_of_time(algebra.finish(id)));
      else if (algebra.uses(id, Uses::x) && is_sampled)
        append(schedule_.breaks, landmarks_of(algebra.finish(id), range_, "a coefficient"));
    if (is_pure(root)) return;
    const auto [x, t] = PeakSearch(formula).cuts_in({range_, times_});
    if (is_sampled) append(schedule_.breaks, x);
    add_pieces(t, 2);
  }

  void add_function_of_time(const Tape& formula) {
    if (formula.back().op == Op::constant) return;
    std::vector<double> ends;
    try {
      ends = as_mesh(times_, landmarks_of(formula, times_, "a function of t"));
    } catch (const Error& error) {
      throw Error(std::string(error.what()) + " (here x stands for t)");
    }
    add_pieces(ends, marks_per_piece);
    for (const double t : std::span(ends).subspan(1)) {
      // A jump is as large seen from far as from near, and a steep slope is not.
      const auto change = [&](double distance) {
        return std::abs(value_at(formula, t + distance) - value_at(formula, t - distance));
      };
      const double near = change(blur_at(t));
      if (near > 0.5 * change(16 * blur_at(t)) &&
          near > 1e3 * epsilon * std::abs(value_at(formula, t)))
        schedule_.jumps.push_back(t);
    }
  }

  Schedule finish() {
    schedule_.marks = as_mesh(times_, std::move(schedule_.marks));
    std::vector<double>& jumps = schedule_.jumps;
    std::ranges::sort(jumps);
    jumps.erase(std::unique(jumps.begin(), jumps.end(),
                            [](double a, double b) { return b - a < 4 * blur_at(b); }),
                jumps.end());
    return std::move(schedule_);
  }

private:
  static void append(std::vector<double>& points, const std::vector<double>& more) {
    points.insert(points.end(), more.begin(), more.end());
  }

  void add_pieces(const std::vector<double>& ends, std::size_t n_parts) {
    const std::vector<double> sorted = as_mesh(times_, ends);
    // Where landmarks are many, as a table's rows are, each piece is simple.
    constexpr std::size_t many = 200;
    for (std::size_t i = 1; i < sorted.size(); ++i)
      append(schedule_.marks,
             even_steps({sorted[i - 1], sorted[i]}, sorted.size() > many ? 3 : n_parts + 1));
  }

  Interval range_;
  Interval times_;
  Schedule schedule_;
};

}  // namespace

double blur_at(double t) { return 512 * ulp(t); }

Schedule schedule_of(const System& system, const Sources& sources, Interval range, double until) {
  Scheduler scheduler(range, until);
  for (const Row& row : system.rows)
    for (const Tape& part : row.relation.timed_parts) scheduler.add(part, true);
  const auto add_at = [&](const Relation& relation, double x) {
    for (const Tape& part : relation.timed_parts) {
      Algebra algebra(part);
      const Algebra::Id fixed = algebra.replace(static_cast<Algebra::Id>(part.size() - 1),
                                                {{algebra.x(x_axis), algebra.constant(x)}});
      scheduler.add_function_of_time(as_function_of_time(algebra.finish(fixed)));
    }
  };
  for (const Relation& relation : system.left) add_at(relation, range.lo);
  for (const Relation& relation : system.right) add_at(relation, range.hi);
  for (const Jump& jump : system.jumps) add_at(jump.size, jump.position);
  for (const Sources::Term& term : sources.terms()) scheduler.add(term.whole, false);
  for (const Sources::Rest& rest : sources.rests()) scheduler.add(rest.formula, true);
  return scheduler.finish();
}

}  // namespace primitiva::internal::typed
