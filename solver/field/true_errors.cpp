// The error is sampled at Gauss points of the parts that both u's mesh and the guide leave
// uncut. The parts with the largest samples are then searched.

#include "solver/field/true_errors.h"

#include <queue>
#include <utility>

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "solver/field/field.h"

namespace primitiva::internal {
namespace {

/// On a part under this share of its cell of the guide, the error is a polynomial of the next
/// degree, and a few points do. Any other takes many.
constexpr double small_share = 1.0 / 64;
constexpr unsigned many_points = 16;
constexpr std::size_t points_per_pass = 4096;
constexpr std::size_t n_searched = 8;
constexpr std::size_t search_samples = 65;
constexpr int search_steps = 20;

struct Part {
  double error = 0;
  std::size_t cell = 0;
  Interval range;
  const GaussRule* rule = nullptr;

  bool operator>(const Part& other) const { return error > other.error; }
};

class Meter {
public:
  Meter(const PiecewisePolynomial& u, const Integrand& exact) : u_(u), exact_(exact) {}

  void add(std::size_t cell, Interval range, const GaussRule& rule) {
    parts_.push_back({0, cell, range, &rule});
    for (const double s : rule.points) x_.push_back(from_local(range, s));
    if (x_.size() >= points_per_pass) measure();
  }

  TrueErrors finish() {
    measure();
    double largest = 0;
    for (; !worst_.empty(); worst_.pop())
      largest = std::max({largest, worst_.top().error, search(worst_.top())});
    const auto l2 = static_cast<double>(std::sqrt(squares_));
    return {std::isnan(l2) ? l2 : largest, l2};
  }

private:
  /// A closed form is often 0/0 at an end, which says nothing about u.
  double error_at(std::size_t cell, double x, double truth) const {
    if (std::isnan(truth) && (x == u_.mesh().domain().lo || x == u_.mesh().domain().hi)) return 0;
    return std::abs(u_.value(cell, to_local(u_.cell(cell), x)) - truth);
  }

  void measure() {
    truth_.resize(x_.size());
    exact_(x_, truth_);
    std::size_t at = 0;
    for (Part& part : parts_) {
      for (const double weight : part.rule->weights) {
        const double error = error_at(part.cell, x_[at], truth_[at]);
        squares_ += 0.5L * part.range.width() * weight * error * error;
        part.error = std::max(part.error, error);
        ++at;
      }
      if (worst_.size() < n_searched || part > worst_.top()) worst_.push(part);
      if (worst_.size() > n_searched) worst_.pop();
    }
    parts_.clear();
    x_.clear();
  }

  double search(const Part& part) const {
    const auto depth = [&](double x) { return -std::fmax(error_at(part.cell, x, exact_(x)), 0); };
    const std::vector<double> x = even_steps(part.range, search_samples);
    std::vector<double> errors(x.size());
    exact_(x, errors);
    for (std::size_t i = 0; i < x.size(); ++i)
      errors[i] = std::fmax(error_at(part.cell, x[i], errors[i]), 0);
    const auto best = static_cast<std::size_t>(std::ranges::max_element(errors) - errors.begin());
    const Interval around{x[std::max<std::size_t>(best, 1) - 1],
                          x[std::min(best + 1, x.size() - 1)]};
    return std::max(errors[best], -depth(lowest_point(around, depth, search_steps)));
  }

  const PiecewisePolynomial& u_;
  const Integrand& exact_;
  std::vector<Part> parts_;
  std::vector<double> x_;
  std::vector<double> truth_;
  long double squares_ = 0;
  std::priority_queue<Part, std::vector<Part>, std::greater<>> worst_;
};

}  // namespace

double nodal_error(const Solution& solution, const Integrand& exact) {
  const PiecewisePolynomial& u = polynomial_of(solution);
  const auto nodes = solution.mesh().nodes();
  std::array<double, 1024> truth{};
  double largest = 0;
  bool was_nan = false;
  for (std::size_t first = 0; first < nodes.size(); first += truth.size()) {
    const std::size_t count = std::min(truth.size(), nodes.size() - first);
    exact(nodes.subspan(first, count), {truth.data(), count});
    // A closed form is often 0/0 at a single node, which says nothing about u.
    for (std::size_t i = 0; i < count; ++i)
      if (std::exchange(was_nan, std::isnan(truth[i])) || !was_nan)
        largest = max_or_nan(largest, std::abs(u.at_node(first + i) - truth[i]));
  }
  return largest;
}

TrueErrors true_errors(const Solution& solution, const Mesh& guide, const Integrand& exact) {
  const PiecewisePolynomial& u = polynomial_of(solution);
  const GaussRule& few = gauss_rule(u.degree() + 2);
  const GaussRule& many = gauss_rule(many_points);
  Meter meter(u, exact);
  for (std::size_t i = 0, j = 0; i < u.n_cells();) {
    const Interval own = u.cell(i);
    const Interval other{guide.nodes()[j], guide.nodes()[j + 1]};
    const Interval part{std::max(own.lo, other.lo), std::min(own.hi, other.hi)};
    meter.add(i, part, part.width() < small_share * other.width() ? few : many);
    if (own.hi == part.hi) ++i;
    if (other.hi == part.hi) ++j;
  }
  return meter.finish();
}

}  // namespace primitiva::internal
