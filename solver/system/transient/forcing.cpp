#include "solver/system/transient/forcing.h"

#include <primitiva/dnni_integrator.h>
#include <primitiva/fit.h>

#include "core/intervals.h"
#include "core/sums.h"
#include "problems/equations/travelling.h"
#include "solver/system/adaptivity/required_nodes.h"

namespace primitiva::internal::typed {
namespace {

/// A landmark lies within so many doubles of its jump.
constexpr double blurred_doubles = 512;
/// Where the moments differ from the samples by less than this share of the function's whole mass,
/// the samples are the better, as they keep their digits where the function is tiny.
constexpr double noise_share = 1e-14;

/// The first instant, as a share of the run.
constexpr double instant_share = 1e-100;

double blur_of(Interval step) { return std::min(blurred_doubles * ulp(step), step.width() / 64); }

bool is_leaf(const Node& node) { return node.op == Op::constant || node.op == Op::x; }

Tape formula_at(const Tape& tape, std::size_t step) {
  Algebra algebra;
  return algebra.finish(
      algebra.insert({tape.begin(), tape.begin() + static_cast<std::ptrdiff_t>(step) + 1}));
}

/// Whether the step `root` is a linear function of the step `part`.
bool is_linear_in(const Tape& tape, std::size_t root, std::size_t part) {
  std::vector<int> degrees(root + 1);
  for (std::size_t i = part; i <= root; ++i) {
    const Node& node = tape[i];
    const int a = degrees[node.a];
    const int b = degrees[node.b];
    const int c = degrees[node.c];
    if (i == part || is_leaf(node) || a + b + c == 0)
      degrees[i] = i == part ? 1 : 0;
    else if (node.op == Op::add || node.op == Op::subtract)
      degrees[i] = std::max(a, b);
    else if (node.op == Op::multiply || (node.op == Op::divide && b == 0))
      degrees[i] = std::min(a + b, 2);
    else
      degrees[i] = node.op == Op::select && a == 0 ? std::max(b, c) : 2;
  }
  return part <= root && degrees[root] == 1;
}

}  // namespace

double stage_time(const Radau& radau, Interval step, unsigned stage) {
  return stage + 1 < radau.n ? step.lo + radau.places[stage] * step.width()
                             : step.hi - blur_of(step);
}

double starting_time(Interval step) { return step.lo + blur_of(step); }

void TimeFunction::at_stages(const Radau& radau, Interval step, std::span<double> values) const {
  const unsigned n = radau.n;
  for (unsigned i = 0; i < n; ++i) values[i] = value_at(formula, stage_time(radau, step, i));
  if (!integrator) return;
  std::array<double, Radau::max_stages> terms{};
  integrator->integrate(std::array{step.lo, step.hi}, Moments(std::span(terms).first(n - 1), n - 2),
                        {});
  double at_end = 0;
  for (unsigned k = 0; k + 1 < n; ++k) at_end += terms[k] *= (2 * k + 1) / step.width();
  terms[n - 1] = std::isfinite(values[n - 1]) ? values[n - 1] - at_end : 0;
  std::array<double, Radau::max_stages> projected{};
  bool differs = false;
  for (unsigned i = 0; i < n; ++i) {
    projected[i] = dot(radau.row(radau.legendre, i), terms);
    differs |= !(std::abs(projected[i] - values[i]) * step.width() <= noise);
  }
  if (differs) std::copy_n(projected.begin(), n, values.begin());
}

const TimeFunction* Forcing::function_of(Tape formula, bool by_moments) {
  for (const auto& [known, has_moments] : functions_)
    if (known.formula == formula && has_moments == by_moments) return &known;
  TimeFunction& function =
      functions_.emplace_back(TimeFunction{std::move(formula)}, by_moments).first;
  const Interval run{0, until_};
  if (survey(function.formula, run).behaviour == Behaviour::smooth) return &function;
  if (by_moments) try {
      const Fit trained = fit(integrand_of(function.formula), run);
      function.integrator = std::make_shared<const DnniIntegrator>(trained.model);
      const std::vector<double> ends = as_mesh(run, function.integrator->landmarks(run), {}, 0);
      double size = 0;
      for (std::size_t i = 1; i < ends.size(); ++i)
        size += std::abs(trained.model(ends[i]) - trained.model(ends[i - 1]));
      function.noise = noise_share * size;
      if (size > 0) error_share_ += trained.report.error_estimate / size;
      landmarks_.insert(landmarks_.end(), ends.begin(), ends.end());
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): without an integral, it is sampled.
    }
  if (!function.integrator) try {
      std::ranges::copy(landmarks_of(function.formula, run, "a function of t"),
                        std::back_inserter(landmarks_));
    } catch (const Error& error) {
      throw Error(std::string(error.what()) + " (here x stands for t)");
    }
  has_sampled_ |= !function.integrator;
  for (double& t : landmarks_)
    if (t > 0 && t < instant_share * until_) t = first_instant_ = instant_share * until_;
  std::ranges::sort(landmarks_);
  return &function;
}

TimedRelation Forcing::timed(const Relation& relation, std::optional<double> x) {
  TimedRelation result{&relation, relation.tape};
  Tape& tape = result.tape;
  const std::size_t first_coefficient = first_jet_axis + relation.jets.size();
  std::vector<unsigned> uses(tape.size());
  for (std::size_t i = 0; Node & node : tape) {
    const std::size_t axis = node.op == Op::x ? axis_of(node) : t_axis;
    if (x && (axis == x_axis || axis >= first_coefficient)) {
      const double value =
          axis == x_axis ? *x : value_at(relation.coefficients[axis - first_coefficient], *x);
      node = {.value = value, .precise = value};
    }
    uses[i++] = node.op == Op::constant ? 0
                : node.op == Op::x      ? (axis == t_axis ? Uses::t : Uses::x)
                                        : uses[node.a] | uses[node.b] | uses[node.c];
  }
  std::vector<bool> is_needed(tape.size());
  is_needed[relation.value] = true;
  if (relation.storage)
    for (const Algebra::Id step : *relation.storage) is_needed[step] = true;
  for (const Algebra::Id slope : relation.slopes) {
    is_needed[slope] = true;
    result.has_timed_slopes |= (uses[slope] & Uses::t) != 0;
  }

  for (std::size_t i = tape.size(); i-- > 0;) {
    Node& node = tape[i];
    if (!is_needed[i]) {
      node = {};
    } else if (uses[i] == Uses::t && !is_leaf(node)) {
      const Tape part = as_function_of_time(formula_at(tape, i));
      const auto axis = first_coefficient + relation.coefficients.size() + result.parts.size();
      result.parts.push_back(function_of(part, is_linear_in(tape, relation.value, i)));
      node = {.op = Op::x, .value = static_cast<double>(axis)};
    } else if (!is_leaf(node)) {
      is_needed[node.a] = is_needed[node.b] = is_needed[node.c] = true;
    }
  }
  return result;
}

double Forcing::next_landmark(double t) const {
  const auto next = std::ranges::upper_bound(landmarks_, t + 2 * blurred_doubles * ulp(t));
  return next != landmarks_.end() && *next < until_ - 2 * blurred_doubles * ulp(until_) ? *next
                                                                                        : until_;
}

}  // namespace primitiva::internal::typed
