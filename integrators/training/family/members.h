#pragma once

#include <primitiva/fit_family.h>

#include <random>

#include "core/stopwatch.h"
#include "integrators/piecewise/partition.h"

namespace primitiva::internal {

/// One value for each parameter.
using Point = std::vector<double>;

/// A member of the family, fitted on its own.
struct Pilot {
  Point point;
  Partition partition;
};

/// The family that is being learnt: where its members come from, and the budget for sampling them.
class Members {
public:
  Members(const FamilyFunction& f, Interval domain, std::vector<Parameter> parameters,
          const FamilyOptions& options)
      : f_(f),
        domain_(domain),
        parameters_(std::move(parameters)),
        options_(options),
        random_(options.seed) {
    for (const auto& [name, range] : parameters_) knots_.push_back({range.lo, range.hi});
  }

  Interval domain() const { return domain_; }
  const std::vector<Parameter>& parameters() const { return parameters_; }

  /// See `find_knots`. At first they are only the ends of the range.
  const std::vector<double>& knots(std::size_t j) const { return knots_[j]; }
  void set_knots(std::size_t j, std::vector<double> knots) { knots_[j] = std::move(knots); }
  /// The index of the step between two knots that holds the value.
  std::size_t step_at(std::size_t j, double value) const;
  Interval step(std::size_t j, std::size_t index) const {
    return {knots_[j][index], knots_[j][index + 1]};
  }

  std::vector<Point> corners() const;
  /// One at which no family is likely to vanish.
  Point ordinary_point() const;
  /// Denser towards the faces of the box, and now and then on one, where errors are largest. Each
  /// step between two knots gets its share, however short it is.
  Point draw();
  /// Within `share` of each range from the point, or less where the knots are close.
  Point draw_near(Point point, double share);
  /// From [-1, 1], evenly.
  double draw_number();

  Integrand at(const Point& point) const { return f_(point); }
  /// See `FamilyOptions::slices`. Empty for a family that can only be sampled.
  std::vector<Integrand> slices(double x, const Point& point, std::size_t j) const {
    return options_.slices ? options_.slices(x, point, j) : std::vector<Integrand>();
  }
  /// f at each x. A value that is not finite counts as 0; the check will see if that matters.
  void sample(const Integrand& f, std::span<const double> x, std::span<double> values);
  /// Throws, naming the point, if f is undefined or diverges there.
  Pilot fit_pilot(const Point& point, const PieceFitter& fitter, double tolerance);
  std::string describe(const Point& point) const;

  std::size_t evaluations() const { return evaluations_; }
  double seconds() const { return watch_.seconds(); }
  /// Whether the budget is spent, or would be after `ahead` more seconds.
  bool out_of_time(double ahead = 0) const {
    const bool spent = seconds() + ahead > options_.max_seconds;
    was_hurried_ |= spent;
    return spent;
  }
  /// What is to blame if the family misses its tolerance.
  StopReason limit() const { return was_hurried_ ? StopReason::budget : StopReason::recipe; }
  void report(const std::string& task, double done) const {
    if (options_.progress) options_.progress(task, done);
  }

private:
  const FamilyFunction& f_;
  Interval domain_;
  std::vector<Parameter> parameters_;
  std::vector<std::vector<double>> knots_;
  const FamilyOptions& options_;
  std::mt19937_64 random_;
  std::size_t evaluations_ = 0;
  Stopwatch watch_;
  mutable bool was_hurried_ = false;
};

}  // namespace primitiva::internal
