#include "integrators/loads/box/cell_rule.h"

#include <fmt/format.h>

#include "integrators/core/box_structure.h"
#include "integrators/core/intervals.h"
#include "integrators/core/legendre.h"

namespace primitiva::internal {
namespace {

constexpr std::size_t points_per_pass = 1024;

}  // namespace

CellRule::Sums CellRule::integrate(const CellMap& map, const Ranges& part, unsigned n,
                                   std::span<const Plane> planes, bool is_swapped) {
  Sums sums{std::vector<double>(cells_.n_tests)};
  map_ = &map;
  part_ = part;
  n_ = n;
  planes_ = planes;
  sums_ = &sums;
  directions_ = {0, 1, 2};
  if (!planes.empty()) {
    // A plane is a smooth graph over the directions along which it is crossed least.
    const auto travel = map.travel(part);
    std::ranges::sort(std::span(directions_).first(cells_.dimension), std::greater(),
                      [&](unsigned k) { return travel[k][planes[0].axis]; });
    if (is_swapped && cells_.dimension > 2) std::swap(directions_[1], directions_[2]);
  }
  add_level(cells_.dimension - 1, {}, 1);
  add_points();
  sums_ = nullptr;
  return sums;
}

void CellRule::add_level(unsigned level, Coordinates s, double weight) {
  const GaussRule& rule = gauss_rule(n_);
  const std::vector<double> ends =
      smooth_ranges(*map_, part_, planes_, std::span(directions_).first(level + 1), s);
  const auto visit_points = [&](const auto& visit) {
    for (std::size_t i = 1; i < ends.size(); ++i)
      for (unsigned q = 0; q < n_; ++q)
        visit(from_local({ends[i - 1], ends[i]}, rule.points[q]),
              weight * 0.5 * (ends[i] - ends[i - 1]) * rule.weights[q]);
  };
  if (level > 0)
    return visit_points([&](double at, double own) {
      s[directions_[level]] = at;
      add_level(level - 1, s, own);
    });
  const CellMap::Line line = map_->line(directions_[0], s);
  visit_points([&](double at, double own) {
    const auto [point, volume] = line.at(at);
    for (unsigned axis = 0; axis < cells_.dimension; ++axis)
      points_[axis].push_back(unplaced(placement_, axis, point[axis]));
    along_.push_back(at);
    weights_.push_back(placement_.factor * own * volume);
  });
  lines_.push_back({s, along_.size()});
  if (along_.size() >= points_per_pass) add_points();
}

void CellRule::add_points() {
  if (along_.empty()) return;
  values_.resize(along_.size());
  points_[2].resize(along_.size());
  source_({points_[0], points_[1], points_[2]}, values_);
  n_points_ += values_.size();
  const std::size_t n = cells_.degree + 1;
  const std::array<std::size_t, 3> strides{1, n, n * n};
  for (std::size_t at = 0; const Line& line : lines_) {
    LegendreArray sums{};
    for (; at < line.end; ++at) {
      const double mass = weights_[at] * values_[at];
      if (!std::isfinite(mass))
        throw Error(fmt::format(
            "f is not finite at {}",
            describe_point({points_[0][at], points_[1][at], points_[2][at]}, cells_.dimension)));
      const LegendreArray legendre = legendre_values(cells_.degree, along_[at]);
      for (std::size_t i = 0; i < n; ++i) sums[i] += mass * legendre[i];
      sums_->magnitude += std::abs(mass);
    }
    const LegendreArray second = legendre_values(cells_.degree, line.s[directions_[1]]);
    const LegendreArray third = legendre_values(cells_.degree, line.s[directions_[2]]);
    for (std::size_t k = 0; k < (cells_.dimension > 2 ? n : 1); ++k)
      for (std::size_t j = 0; j < n; ++j)
        for (std::size_t i = 0; i < n; ++i)
          sums_->moments[i * strides[directions_[0]] + j * strides[directions_[1]] +
                         k * strides[directions_[2]]] += sums[i] * second[j] * third[k];
  }
  lines_.clear();
  for (auto* values : {&points_[0], &points_[1], &points_[2], &along_, &weights_}) values->clear();
}

}  // namespace primitiva::internal
