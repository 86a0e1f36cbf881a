#include "core/legendre.h"

#include <map>
#include <mutex>
#include <span>

#include "core/gauss_points.h"

namespace primitiva::internal {
namespace {

GaussRule rule_of(std::span<const double> numbers) {
  const std::size_t n_points = numbers.size() / 2;
  const auto middle = numbers.begin() + std::ssize(numbers) / 2;
  GaussRule rule{{numbers.begin(), middle}, {middle, numbers.end()}, {}};
  rule.weighted_legendre.reserve(n_points);
  for (std::size_t q = 0; q < n_points; ++q) {
    LegendreArray row = legendre_values(max_legendre_degree, rule.points[q]);
    for (unsigned k = 0; k < row.size(); ++k) row[k] *= k < n_points ? rule.weights[q] : 0;
    rule.weighted_legendre.push_back(row);
  }
  return rule;
}

GaussRule make_rule(unsigned n_points) {
  if (n_points > max_built_gauss_points) return rule_of(gauss_points_and_weights(n_points));
  const std::size_t n = n_points;
  return rule_of(built::gauss_rules().subspan(n * (n - 1), 2 * n));
}

}  // namespace

const GaussRule& gauss_rule(unsigned n_points) {
  static std::mutex mutex;
  static std::map<unsigned, GaussRule> rules;
  const std::scoped_lock lock(mutex);
  auto found = rules.find(n_points);
  if (found == rules.end()) found = rules.emplace(n_points, make_rule(n_points)).first;
  return found->second;
}

}  // namespace primitiva::internal
