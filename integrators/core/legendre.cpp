#include "integrators/core/legendre.h"

#include <boost/math/special_functions/legendre.hpp>

#include <algorithm>
#include <map>
#include <mutex>

namespace primitiva::internal {
namespace {

GaussRule make_rule(unsigned n_points) {
  const int order = static_cast<int>(n_points);
  std::vector<long double> zeros;
  for (const long double zero : boost::math::legendre_p_zeros<long double>(order)) {
    zeros.push_back(zero);
    if (zero != 0) zeros.push_back(-zero);
  }
  std::ranges::sort(zeros);

  GaussRule rule;
  for (const long double zero : zeros) {
    const long double slope = boost::math::legendre_p_prime(order, zero);
    const auto weight = static_cast<double>(2 / ((1 - zero * zero) * slope * slope));
    rule.points.push_back(static_cast<double>(zero));
    rule.weights.push_back(weight);
    LegendreArray row = legendre_values(Moments::max_degree, rule.points.back());
    for (unsigned k = 0; k < row.size(); ++k) row[k] *= k < n_points ? weight : 0;
    rule.weighted_legendre.push_back(row);
  }
  return rule;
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
