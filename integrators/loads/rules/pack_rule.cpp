#include "integrators/loads/rules/pack_rule.h"

#include "core/legendre.h"
#include "core/sums.h"
#include "integrators/loads/rules/unit_rule.h"

namespace primitiva::internal {
namespace {

/// This many packs of points and values stay in the first-level cache.
constexpr std::size_t packs_per_pass = 80;

}  // namespace

PackRule::PackRule(const CellData& cells, const CellTree& tree, Evaluate evaluate)
    : cells_(cells),
      tree_(tree),
      evaluate_(std::move(evaluate)),
      products_(cells.n_products * simd::pack),
      combined_(cells.n_tests * simd::pack) {}

const double* PackRule::tests_at(unsigned n_points, unsigned power) {
  if (tests_.size() <= n_points) tests_.resize(n_points + 1);
  std::vector<double>& table = tests_[n_points][power];
  const std::size_t n = cells_.degree + 1;
  for (std::size_t q = table.size() / n; q < n_points; ++q) {
    const UnitRule& rule = unit_rule(n_points, power);
    const LegendreArray legendre = legendre_values(cells_.degree, 2 * rule.points[q] - 1);
    for (std::size_t i = 0; i < n; ++i)
      table.push_back(rule.weights[q] * dot(std::span(cells_.basis).subspan(i * n, n), legendre));
  }
  return table.data();
}

void PackRule::prepare(const std::array<unsigned, 3>& counts, const Rotation& matrix,
                       const Coordinates& shift) {
  rule_ = {.dimension = cells_.dimension,
           .is_simplex = cells_.is_simplex,
           .n_tests = cells_.degree + 1,
           .matrix = matrix,
           .shift = shift,
           .is_axisymmetric = cells_.is_axisymmetric};
  for (unsigned k = 0; k < cells_.dimension; ++k) {
    const unsigned power = cells_.is_simplex ? k : 0;
    rule_.points[k] = unit_rule(counts[k], power).points;
    rule_.tests[k] = tests_at(counts[k], power);
  }
}

std::span<double> PackRule::integrate(const double* vertices) {
  const std::size_t n_layers = rule_.points[cells_.dimension - 1].size();
  const std::size_t layer =
      rule_.points[0].size() * (cells_.dimension > 2 ? rule_.points[1].size() : 1);
  const std::size_t run = std::clamp<std::size_t>(packs_per_pass / layer, 1, n_layers);
  arrays_.reserve(run * layer);
  rule_.vertices = vertices;
  std::ranges::fill(products_, 0);
  for (std::size_t first = 0; first < n_layers; first += run) {
    const std::size_t count = std::min(run, n_layers - first);
    simd::place_points(rule_, first, count, arrays_.points, arrays_.weights);
    evaluate_(arrays_.points, count * layer, arrays_.values);
    simd::sum_points(rule_, first, count, arrays_.weights, arrays_.values, products_.data());
  }
  return products_;
}

double PackRule::add(const CellTree::Node& node, double factor, std::span<double> loads) {
  if (cells_.is_axisymmetric) factor *= 2 * std::numbers::pi;
  std::array<double, simd::pack> totals{};
  for (std::size_t pack = node.first_pack; pack < node.first_pack + node.n_packs; ++pack) {
    integrate(tree_.vertices(pack));
    // A spare lane repeats a cell.
    for (std::size_t lane = tree_.cells_of(pack).size(); lane < simd::pack; ++lane)
      for (std::size_t i = lane; i < products_.size(); i += simd::pack) products_[i] = 0;
    for (std::size_t i = 0; i < products_.size(); i += simd::pack)
      for (std::size_t lane = 0; lane < simd::pack; ++lane) totals[lane] += products_[i + lane];
    const double* results = products_.data();
    if (!cells_.combination.empty()) {
      simd::combine_packs(cells_.combination, cells_.n_products, results, combined_.data());
      results = combined_.data();
    }
    const std::uint32_t* slots = tree_.slots(pack);
    for (std::size_t i = 0; i < combined_.size(); ++i) loads[slots[i]] += factor * results[i];
  }
  return factor * std::accumulate(totals.begin(), totals.end(), 0.0);
}

}  // namespace primitiva::internal
