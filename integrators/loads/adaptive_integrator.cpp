#include <primitiva/quadrature_integrators.h>

#include <boost/math/quadrature/gauss_kronrod.hpp>

#include "core/intervals.h"
#include "core/legendre.h"

namespace primitiva {
namespace {

using internal::LegendreArray;

constexpr unsigned n_points = 21;
using Kronrod = boost::math::quadrature::gauss_kronrod<double, n_points>;
using Gauss = boost::math::quadrature::gauss<double, n_points / 2>;

/// Of the cell's ∫|f|; the Kronrod result is far better than the difference that is held to it.
constexpr double tolerance = 1e-12;
/// Reaches that tolerance on a jump or an inverse square root, and bounds the work on noise.
constexpr std::size_t max_panels = 200;

/// A part of the cell, as fractions of its width.
struct Panel {
  Interval range;
  LegendreArray moments{};
  double magnitude = 0;
  double error = 0;
};

/// Boost's rules, applied here to all the moments at once: its own driver would sample f again for
/// each degree, one point at a time, and never settle on a moment that is nearly 0.
Panel integrate_panel(const Integrand& source, Interval cell, Interval range, unsigned degree) {
  std::array<double, n_points> fraction{};
  std::array<double, n_points> x{};
  std::array<double, n_points> f{};
  for (unsigned q = 0; q < n_points; ++q) {
    const double node = Kronrod::abscissa()[(q + 1) / 2];
    fraction[q] = internal::from_local(range, q % 2 == 0 ? node : -node);
    x[q] = cell.lo + cell.width() * fraction[q];
  }
  source(x, f);

  Panel panel{range};
  LegendreArray difference{};
  for (unsigned q = 0; q < n_points; ++q) {
    const unsigned index = (q + 1) / 2;
    const double weight = Kronrod::weights()[index];
    const double gauss_weight = index % 2 == 1 ? Gauss::weights()[index / 2] : 0;
    const double value = 0.5 * cell.width() * range.width() * f[q];
    const LegendreArray legendre = internal::legendre_values(degree, 2 * fraction[q] - 1);
    for (unsigned k = 0; k <= degree; ++k) {
      panel.moments[k] += weight * value * legendre[k];
      difference[k] += (weight - gauss_weight) * value * legendre[k];
    }
    panel.magnitude += weight * std::abs(value);
  }
  for (const double term : difference) panel.error = std::max(panel.error, std::abs(term));
  return panel;
}

void refine(const Integrand& source, Interval cell, unsigned degree, std::vector<Panel>& panels) {
  while (panels.size() < max_panels) {
    double excess = 0;
    for (const Panel& panel : panels) excess += panel.error - tolerance * panel.magnitude;
    if (excess <= 0) return;
    Panel& worst = *std::ranges::max_element(panels, {}, &Panel::error);
    const Interval range = worst.range;
    const double middle = internal::centre(range);
    const Panel left = integrate_panel(source, cell, {range.lo, middle}, degree);
    const Panel right = integrate_panel(source, cell, {middle, range.hi}, degree);
    if (!std::isfinite(left.magnitude + right.magnitude)) return;  // It has hit a singular point.
    worst = left;
    panels.push_back(right);
  }
}

}  // namespace

AdaptiveIntegrator::AdaptiveIntegrator(Integrand source, unsigned threads)
    : QuadratureIntegrator(std::move(source), threads) {}

void AdaptiveIntegrator::integrate_block(const Integrand& source, std::span<const double> nodes,
                                         Moments moments) const {
  std::vector<Panel> panels;
  for (std::size_t i = 0; i < moments.n_cells(); ++i) {
    const Interval cell{nodes[i], nodes[i + 1]};
    panels.assign(1, integrate_panel(source, cell, {0, 1}, moments.degree()));
    refine(source, cell, moments.degree(), panels);
    for (unsigned k = 0; k <= moments.degree(); ++k) {
      moments(i, k) = 0;
      for (const Panel& panel : panels) moments(i, k) += panel.moments[k];
    }
  }
}

}  // namespace primitiva
