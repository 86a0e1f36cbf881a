#include "bench/paper/studies.h"

#include <fmt/format.h>

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <numbers>
#include "core/intervals.h"
#include "core/sums.h"

namespace primitiva::bench {
namespace {

constexpr double pi = std::numbers::pi;

struct Estimate {
  double value = 0;
  std::size_t evaluations = 0;
};

std::vector<double> finite_values(const Integrand& f, const std::vector<double>& x) {
  std::vector<double> values(x.size());
  f(x, values);
  std::ranges::replace_if(
      values, [](double value) { return !std::isfinite(value); }, 0);
  return values;
}

/// The composite rule with these weights on each panel, on at least `n_points` points.
Estimate newton_cotes(const Integrand& f, Interval domain, const std::vector<double>& weights,
                      std::size_t n_points) {
  const std::size_t steps = weights.size() - 1;
  const std::size_t n_panels = (n_points + steps - 2) / steps;
  const std::vector<double> values =
      finite_values(f, internal::even_steps(domain, n_panels * steps + 1));
  internal::CompensatedSum sum;
  for (std::size_t panel = 0; panel < n_panels; ++panel)
    sum.add(internal::dot(weights, std::span(values).subspan(panel * steps)));
  const double norm = std::reduce(weights.begin(), weights.end()) * static_cast<double>(n_panels);
  return {sum.value() * domain.width() / norm, values.size()};
}

/// Integrates the Chebyshev interpolant through n + 1 extrema; n is even.
Estimate clenshaw_curtis(const Integrand& f, Interval domain, std::size_t n) {
  std::vector<double> cosines(2 * n);
  for (std::size_t j = 0; j < cosines.size(); ++j)
    cosines[j] = std::cos(pi * static_cast<double>(j) / static_cast<double>(n));
  std::vector<double> x(n + 1);
  for (std::size_t j = 0; j <= n; ++j) x[j] = internal::from_local(domain, cosines[j]);
  std::vector<double> values = finite_values(f, x);
  values.front() /= 2;
  values.back() /= 2;
  double sum = 0;
  for (std::size_t k = 0; k <= n; k += 2) {
    double coefficient = 0;
    for (std::size_t j = 0; j <= n; ++j) coefficient += values[j] * cosines[j * k % (2 * n)];
    sum += (k == 0 || k == n ? 1 : 2) * coefficient / (1 - static_cast<double>(k * k));
  }
  return {sum * domain.width() / static_cast<double>(n), n + 1};
}

Estimate gauss_kronrod(const Integrand& f, Interval domain) {
  constexpr unsigned max_depth = 15;
  Estimate estimate;
  const auto counted = [&](double x) {
    ++estimate.evaluations;
    return f(x);
  };
  estimate.value = boost::math::quadrature::gauss_kronrod<double, 21>::integrate(
      counted, domain.lo, domain.hi, max_depth, 1e-10);
  return estimate;
}

}  // namespace

Exhibit classical_rules(const Integrand& f, Interval domain, double truth) {
  Exhibit exhibit{"Classical rules, and `integrate`, which needs only the total to hold",
                  {{"method", "value", "relative error", "evaluations"}}};
  const auto add = [&](const char* method, Estimate estimate) {
    exhibit.table.push_back({method, fmt::format("{:.12f}", estimate.value),
                             fmt::format("{:.1e}", std::abs(estimate.value / truth - 1)),
                             std::to_string(estimate.evaluations)});
  };
  for (const std::size_t n_points : {500U, 1'000'000U}) {
    add("Simpson's 1/3 rule", newton_cotes(f, domain, {1, 4, 1}, n_points));
    add("Simpson's 3/8 rule", newton_cotes(f, domain, {1, 3, 3, 1}, n_points));
  }
  add("Clenshaw-Curtis", clenshaw_curtis(f, domain, 8192));
  add("adaptive Gauss-Kronrod", gauss_kronrod(f, domain));
  const Integral ours = integrate(f, domain.lo, domain.hi, {.tolerance = 1e-10});
  add("DNNI, fast recipe", {ours.value, ours.report.evaluations});
  return exhibit;
}

Exhibit ramanujan(const internal::IntegralCase& ellipse, const std::vector<Comparison>& ours) {
  Exhibit exhibit{"Beside Ramanujan's π(3(a + b) − sqrt((3a + b)(a + 3b)))",
                  {{"a", "b", "Ramanujan", "its relative error", "ours"}}};
  for (std::size_t i = 0; i < ours.size(); ++i) {
    const double a = ellipse.targets[i].parameters[0];
    const double b = ellipse.targets[i].parameters[1];
    const double value = pi * (3 * (a + b) - std::sqrt((3 * a + b) * (a + 3 * b)));
    exhibit.table.push_back({fmt::format("{}", a), fmt::format("{}", b),
                             fmt::format("{:.10f}", value),
                             fmt::format("{:.1e}", std::abs(value / ours[i].truth - 1)),
                             fmt::format("{:.1e}", ours[i].error)});
  }
  return exhibit;
}

report::Plot learning_curves(const Integrand& f, Interval domain, const PaperOptions& options) {
  constexpr unsigned fixed_epochs = 500;
  const Antiderivative truth = fit(f, domain).model;
  const auto curve = [&](const char* label, unsigned PaperRecipe::*varied,
                         const std::vector<unsigned>& counts) {
    report::Series series{.style = report::Series::Style::line_and_points};
    for (const unsigned count : counts) {
      FitOptions training{
          .recipe = Recipe::paper, .paper = options.network, .progress = options.progress};
      training.paper.epochs = fixed_epochs;
      training.paper.*varied = count;
      const Antiderivative model = fit(f, domain, training).model;
      double error = 0;
      for (const double x : internal::even_steps(domain, 201))
        error = std::max(error, std::abs(model(x) - truth(x)));
      series.x.push_back(count);
      series.y.push_back(error);
    }
    return report::Panel{.x_label = label,
                         .y_label = "largest error of N1",
                         .log_x = true,
                         .log_y = true,
                         .series = {series}};
  };
  report::Plot plot{curve("epochs", &PaperRecipe::epochs, {20, 60, 200, 600, 2000}),
                    curve("training points", &PaperRecipe::points, {3, 6, 12, 30, 100})};
  plot[0].title = fmt::format("The paper's recipe on {} points", options.network.points);
  plot[1].title = fmt::format("The paper's recipe for {} epochs", fixed_epochs);
  return plot;
}

}  // namespace primitiva::bench
