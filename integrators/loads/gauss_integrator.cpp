#include <fmt/format.h>
#include <primitiva/quadrature_integrators.h>
#include <primitiva/status.h>

#include <algorithm>

#include "core/legendre.h"
#include "integrators/simd/kernels.h"

namespace primitiva {
namespace {

constexpr unsigned max_points = 1000;
/// This many points and their values stay in the first-level cache.
constexpr std::size_t points_per_batch = 1024;
/// A multiple of every vector width.
constexpr std::size_t cell_multiple = 8;

}  // namespace

GaussIntegrator::GaussIntegrator(Integrand source, GaussOptions options)
    : QuadratureIntegrator(std::move(source), options.threads), points_(options.points) {
  if (points_ > max_points)
    throw Error(fmt::format("a Gauss rule has at most {} points, not {}", max_points, points_));
}

void GaussIntegrator::integrate_block(const Integrand& source, std::span<const double> nodes,
                                      Moments moments) const {
  const unsigned n_points = points_ != 0 ? points_ : moments.degree() + 1;
  const internal::GaussRule& rule = internal::gauss_rule(n_points);
  const std::size_t batch_cells =
      (points_per_batch / n_points + cell_multiple - 1) / cell_multiple * cell_multiple;
  using Buffer = std::array<double, points_per_batch + cell_multiple * max_points>;
  alignas(64) Buffer x;
  alignas(64) Buffer f;
  for (std::size_t first = 0; first < moments.n_cells(); first += batch_cells) {
    const std::size_t count = std::min(batch_cells, moments.n_cells() - first);
    const auto batch = nodes.subspan(first, count + 1);
    simd::gauss_points(rule.points, batch, x.data());
    source({x.data(), count * n_points}, {f.data(), count * n_points});
    simd::gauss_moments(rule.weighted_legendre, batch, f.data(), moments.cells(first, count));
  }
}

}  // namespace primitiva
