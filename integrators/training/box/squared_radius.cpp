#include "integrators/training/box/squared_radius.h"

#include "core/intervals.h"
#include "integrators/integrand/box_structure.h"

namespace primitiva::internal {
namespace {

/// A formula is surveyed this share inside its outline, on which it jumps.
constexpr double outline_margin = 1e-9;

/// It is sampled this share of its square inside it.
constexpr double outline_rounding = 1e-12;

class SquaredRadius final : public Structure {
public:
  SquaredRadius(Integrand g, double radius)
      : g_(std::move(g)), own_(*g_.structure()), radius_(radius) {}

  Survey survey(Interval range) const override { return own_.survey({r(range.lo), r(range.hi)}); }
  double precise(double x) const override { return own_.precise(r(x)); }
  double round_off(double x) const override { return own_.round_off(r(x)) + root_rounding(x); }
  double uncertainty(double x) const override { return own_.uncertainty(r(x)) + root_rounding(x); }
  bool is_zero(double x) const override { return own_.is_zero(r(x)); }
  Power leading_power(double point, double side) const override {
    Power power = own_.leading_power(r(point), side);
    if (point == 0) power.value /= 2;
    return power;
  }
  std::vector<double> weakest_points(Interval range) const override {
    std::vector<double> points = own_.weakest_points({r(range.lo), r(range.hi)});
    for (double& point : points)
      point = std::clamp((point / radius_) * (point / radius_), range.lo, range.hi);
    return points;
  }
  std::vector<Integrand> waves() const override { return {}; }
  std::vector<double> phases(double x) const override { return own_.phases(r(x)); }

private:
  double r(double rho) const { return radius_ * std::sqrt(std::max(rho, 0.0)); }
  double root_rounding(double x) const {
    return std::abs(own_.precise(std::nextafter(r(x), 0.0)) - precise(x));
  }

  Integrand g_;
  const Structure& own_;
  double radius_;
};

class SquaredRadiusBox final : public BoxStructure {
public:
  SquaredRadiusBox(BoxIntegrand g, Outline outline)
      : g_(std::move(g)), own_(*g_.structure()), outline_(std::move(outline)) {}

  Survey survey(std::span<const Interval> box) const override {
    Interval square = between(outline_(box[1].lo), outline_(box[1].hi));
    square = {std::max(std::min(square.lo, outline_(centre(box[1]))), 0.0),
              std::max(square.hi, outline_(centre(box[1])))};
    const double inside = (1 - outline_margin) * square.lo;
    const double hi = std::min(box[0].hi * square.hi, inside);
    return own_.survey(std::array{
        Interval{std::sqrt(std::min(box[0].lo * square.lo, hi)), std::sqrt(hi)}, box[1]});
  }

  Separated separate() const override {
    if (!is_cylinder()) return {};
    Separated separated = own_.separate();
    for (auto& factors : separated.products)
      factors[0] = in_squared_radius(factors[0], std::sqrt(outline_.powers[0]));
    if (separated.rest) separated.rest = in_squared_radius(*separated.rest, outline_);
    return separated;
  }

  std::vector<Integrand> parts_along(unsigned axis) const override {
    if (axis == 0 && !is_cylinder()) return {};
    std::vector<Integrand> parts = own_.parts_along(axis);
    if (axis == 0)
      for (Integrand& part : parts) part = in_squared_radius(part, std::sqrt(outline_.powers[0]));
    return parts;
  }

private:
  bool is_cylinder() const { return outline_.powers.size() == 1; }

  BoxIntegrand g_;
  const BoxStructure& own_;
  Outline outline_;
};

}  // namespace

Integrand in_squared_radius(const Integrand& g, double radius) {
  if (g.constant()) return g;
  std::vector<double> breaks;
  for (const double r : g.breaks())
    if (r > 0 && r < radius) breaks.push_back((r / radius) * (r / radius));
  const auto batch = [g, radius](std::span<const double> rho, std::span<double> f) {
    std::vector<double> r(rho.size());
    std::ranges::transform(rho, r.begin(),
                           [radius](double own) { return radius * std::sqrt(own); });
    g(r, f);
  };
  return Integrand(batch, g.structure() != nullptr
                              ? std::make_shared<const SquaredRadius>(g, radius)
                              : nullptr)
      .with_breaks(breaks);
}

BoxIntegrand in_squared_radius(const BoxIntegrand& g, const Outline& outline) {
  // Rounding must not carry a point across the outline, on which g jumps.
  const double inside = outline.powers.size() > 1 ? outline_rounding : 0;
  const auto batch = [g, outline, inside](const BoxIntegrand::Points& points, std::span<double> f) {
    std::vector<double> r(f.size());
    for (std::size_t i = 0; i < r.size(); ++i) {
      const double square = outline(points[1][i]);
      r[i] = std::sqrt(std::max(
          std::min(points[0][i] * square, square - inside * std::max(square, outline.powers[0])),
          0.0));
    }
    g({r, points[1], points[2]}, f);
  };
  return {
      2, batch,
      g.structure() != nullptr ? std::make_shared<const SquaredRadiusBox>(g, outline) : nullptr};
}

}  // namespace primitiva::internal
