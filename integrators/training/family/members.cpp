#include "integrators/training/family/members.h"

#include <fmt/format.h>
#include "core/intervals.h"
#include "integrators/models/family/family_weights.h"
#include "integrators/simd/kernels.h"

namespace primitiva::internal {
namespace {

/// A member that needs more pieces than this could not share them with the others anyway.
constexpr std::size_t max_member_pieces = 4000;

}  // namespace

std::vector<Point> Members::corners() const {
  std::vector<Point> points(std::size_t{1} << parameters_.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    for (std::size_t j = 0; j < parameters_.size(); ++j)
      points[i].push_back((i >> j) % 2 == 0 ? parameters_[j].range.lo : parameters_[j].range.hi);
  return points;
}

double Members::draw_number() {
  // The standard's distributions differ from one library to another.
  return std::ldexp(static_cast<double>(random_() >> 11U), -52) - 1;
}

std::size_t Members::step_at(std::size_t j, double value) const {
  return step_among(knots_[j], value);
}

Point Members::ordinary_point() const {
  constexpr double ordinary_t = 0.31;
  Point point;
  for (const Parameter& parameter : parameters_)
    point.push_back(from_local(parameter.range, ordinary_t));
  return point;
}

Point Members::draw() {
  constexpr double overshoot = 1.15;
  Point point;
  for (std::size_t j = 0; j < parameters_.size(); ++j) {
    // Two draws in as many more as there are steps take the whole range.
    const std::size_t n_steps = knots_[j].size() - 1;
    if (const std::size_t index = n_steps > 1 ? random_() % (n_steps + 2) : n_steps;
        index < n_steps) {
      point.push_back(from_local(step(j, index), draw_number()));
      continue;
    }
    const double s = std::clamp(overshoot * draw_number(), -1.0, 1.0);
    point.push_back(from_local(parameters_[j].range, std::sin(0.5 * std::numbers::pi * s)));
  }
  return point;
}

Point Members::draw_near(Point point, double share) {
  constexpr double steps_in_reach = 8;
  for (std::size_t j = 0; j < point.size(); ++j) {
    const Interval range = parameters_[j].range;
    const double reach =
        std::min(range.width(), steps_in_reach * step(j, step_at(j, point[j])).width());
    point[j] = std::clamp(point[j] + share * reach * draw_number(), range.lo, range.hi);
  }
  return point;
}

void Members::sample(const Integrand& f, std::span<const double> x, std::span<double> values) {
  evaluations_ += x.size();
  Sampler(f).sample_with_retry(x, values, Sampler::Retry::failed);
  if (!simd::all_finite(values))
    std::ranges::replace_if(
        values, [](double value) { return !std::isfinite(value); }, 0);
}

Pilot Members::fit_pilot(const Point& point, const PieceFitter& fitter, double tolerance) {
  constexpr double tightest = 1e-13;
  const Integrand f = at(point);
  try {
    Pilot member{point, partition(f, domain_, fitter,
                                  {.tolerance = std::max(tolerance, tightest),
                                   .max_pieces = max_member_pieces})};
    evaluations_ += member.partition.evaluations;
    return member;
  } catch (const Error& error) {
    throw Error(fmt::format("at {}: {}", describe(point), error.what()));
  }
}

std::string Members::describe(const Point& point) const {
  std::string text;
  for (std::size_t j = 0; j < point.size(); ++j)
    text += fmt::format("{}{} = {:.6g}", j > 0 ? ", " : "", parameters_[j].name, point[j]);
  return text;
}

}  // namespace primitiva::internal
