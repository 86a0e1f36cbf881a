#include <fmt/format.h>
#include <primitiva/chebyshev_integrator.h>
#include <primitiva/quadrature_integrators.h>
#include <primitiva/status.h>

#include <mutex>

#include "core/doubles.h"
#include "integrators/loads/blocks.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/simd/kernels.h"

namespace primitiva {
namespace internal {

/// Keeps a Chebyshev fit of the source for as long as it covers the ranges asked for.
class Yardstick {
public:
  std::shared_ptr<const Expansion> covering(const Integrand& source, Interval range) {
    const std::scoped_lock lock(mutex_);
    if (!fit_ || !fit_->domain().contains(range.lo) || !fit_->domain().contains(range.hi))
      fit_ = std::make_shared<const Expansion>(
          chebyshev_expansion(source, range, ChebyshevOptions{}.tolerance));
    return fit_;
  }

private:
  std::mutex mutex_;
  std::shared_ptr<const Expansion> fit_;
};

}  // namespace internal

QuadratureIntegrator::QuadratureIntegrator(Integrand source, unsigned threads,
                                           std::size_t block_cells)
    : source_(std::move(source)),
      threads_(threads),
      block_cells_(block_cells > 0 ? block_cells : internal::cells_per_block),
      yardstick_(std::make_shared<internal::Yardstick>()) {}

void QuadratureIntegrator::integrate(std::span<const double> nodes, Moments moments,
                                     std::span<double> errors) const {
  std::shared_ptr<const internal::Expansion> reference;
  if (!errors.empty() && nodes.size() > 1)
    reference = yardstick_->covering(source_, {nodes.front(), nodes.back()});

  internal::for_each_block(
      nodes, moments, errors, {-internal::infinity, internal::infinity}, threads_,
      [&](std::span<const double> block, Moments out, std::span<double> block_errors) {
        integrate_block(source_, block, out);
        if (!simd::all_finite({&out(0, 0), out.n_cells()})) {
          std::size_t i = 0;
          while (std::isfinite(out(i, 0))) ++i;
          throw Error(fmt::format(
              "f is not finite at a quadrature point between x = {} and {}; if it is only "
              "singular there, use the dnni integrator, or with a rule that has no points at a "
              "cell's ends, put a node on the singular point",
              block[i], block[i + 1]));
        }
        if (reference) internal::measure_errors(*reference, block, out, block_errors);
      },
      block_cells_);
}

std::vector<double> QuadratureIntegrator::landmarks(Interval range) const {
  return yardstick_->covering(source_, range)->landmarks(range);
}

}  // namespace primitiva
