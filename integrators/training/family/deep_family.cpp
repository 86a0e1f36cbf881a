#include "integrators/training/family/deep_family.h"

#include <fmt/core.h>

#include "integrators/training/deep/training.h"

namespace primitiva::internal {
namespace {

/// A member is sampled at this many x, so that a formula is parsed less often.
constexpr std::size_t points_in_member = 2;
/// There are about twice as many training points as weights.
constexpr std::size_t n_training_members = 800;
constexpr std::size_t n_checked_members = 400;
constexpr unsigned max_steps = 80;
constexpr std::size_t max_spans = 32;
/// Halving a span has helped if it leaves at most this share of its error. If not, the parameters
/// are what the network cannot follow.
constexpr double helpful_share = 0.5;

struct Trained {
  Span span;
  double error = 0;  ///< Estimates ∫|f − N1'| at the worst parameters.
  bool is_final = false;
};

/// f at random points of a span and the box, denser towards their faces.
Lesson draw_points(Members& members, Interval range, std::size_t n_members) {
  const std::vector<Parameter>& parameters = members.parameters();
  Lesson lesson{.inputs = Matrix(n_members * points_in_member, 1 + parameters.size()),
                .targets = std::vector<double>(n_members * points_in_member)};
  for (std::size_t first = 0; first < lesson.targets.size(); first += points_in_member) {
    const Point point = members.draw();
    std::array<double, points_in_member> x{};
    for (std::size_t i = 0; i < x.size(); ++i) {
      lesson.inputs(first + i, 0) = std::sin(0.5 * std::numbers::pi * members.draw_number());
      x[i] = from_local(range, lesson.inputs(first + i, 0));
      for (std::size_t j = 0; j < point.size(); ++j)
        lesson.inputs(first + i, j + 1) = to_local(parameters[j].range, point[j]);
    }
    members.sample(members.at(point), x, {&lesson.targets[first], x.size()});
  }
  return lesson;
}

Trained train_span(Members& members, Interval range, double misfit, std::uint64_t seed) {
  Lesson lesson = draw_points(members, range, n_training_members);
  lesson.goal = misfit;
  lesson.max_steps = max_steps;
  lesson.seed = seed;
  const std::string task = fmt::format("training from x = {:.3g} to {:.3g}", range.lo, range.hi);
  lesson.watch = [&](double spent) {
    members.report(task, spent);
    return !members.out_of_time();
  };
  DeepNetwork network = train_network(std::move(lesson));

  const Lesson fresh = draw_points(members, range, n_checked_members);
  const auto n_inputs = static_cast<std::ptrdiff_t>(fresh.inputs.n_columns);
  double largest = 0;
  auto row = fresh.inputs.values.begin();
  for (const double target : fresh.targets) {
    largest = std::max(largest, misfit_at(network, {row, row + n_inputs}, target));
    row += n_inputs;
  }
  return {
      {.range = range, .weights = std::move(network.output), .hidden = std::move(network.hidden)},
      largest * range.width()};
}

}  // namespace

std::vector<Span> train_deep_spans(Members& members, Interval range, double allowed,
                                   std::uint64_t seed) {
  const auto train = [&](Interval part) {
    return train_span(members, part, 0.5 * allowed / range.width(), seed);
  };
  const double start = members.seconds();
  std::vector<Trained> spans{train(range)};
  const double seconds_for_one = members.seconds() - start;
  while (spans.size() < max_spans && !members.out_of_time(2 * seconds_for_one)) {
    double error = 0;
    for (const Trained& each : spans) error += each.error;
    const auto worst = std::ranges::max_element(spans, {}, &Trained::error);
    const Interval whole = worst->span.range;
    const double middle = centre(whole);
    if (error <= allowed || worst->is_final || !(whole.lo < middle && middle < whole.hi)) break;

    std::array halves{train({whole.lo, middle}), train({middle, whole.hi})};
    const double left = halves[0].error + halves[1].error;
    if (!(left < worst->error)) break;
    for (Trained& half : halves) half.is_final = left > helpful_share * worst->error;
    spans.insert(spans.erase(worst), halves.begin(), halves.end());
  }
  std::vector<Span> result;
  result.reserve(spans.size());
  for (Trained& each : spans) result.push_back(std::move(each.span));
  return result;
}

}  // namespace primitiva::internal
