#include <primitiva/chebyshev_integrator.h>

#include "integrators/loads/blocks.h"
#include "integrators/piecewise/chebyshev_fit.h"

namespace primitiva {

ChebyshevIntegrator::ChebyshevIntegrator(const Integrand& source, Interval domain,
                                         ChebyshevOptions options)
    : expansion_(std::make_shared<const internal::Expansion>(
          internal::chebyshev_expansion(source, domain, options.tolerance))),
      threads_(options.threads) {}

void ChebyshevIntegrator::integrate(std::span<const double> nodes, Moments moments,
                                    std::span<double> errors) const {
  internal::for_each_block(
      nodes, moments, errors, expansion_->domain(), threads_,
      [&](std::span<const double> block, Moments out, std::span<double> block_errors) {
        expansion_->integrate(block, out, block_errors);
      });
}

std::vector<double> ChebyshevIntegrator::landmarks(Interval range) const {
  return expansion_->landmarks(range);
}

}  // namespace primitiva
