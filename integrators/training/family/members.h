#pragma once

#include <primitiva/fit_family.h>

#include <random>

#include "integrators/core/stopwatch.h"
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
        random_(options.seed) {}

  Interval domain() const { return domain_; }
  const std::vector<Parameter>& parameters() const { return parameters_; }

  std::vector<Point> corners() const;
  /// Denser towards the faces of the box, and now and then on one, where errors are largest.
  Point draw();
  /// Within `share` of each range from the point.
  Point draw_near(Point point, double share);
  /// From [-1, 1], evenly.
  double draw_number();

  Integrand at(const Point& point) const { return f_(point); }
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
  const FamilyOptions& options_;
  std::mt19937_64 random_;
  std::size_t evaluations_ = 0;
  Stopwatch watch_;
  mutable bool was_hurried_ = false;
};

}  // namespace primitiva::internal
