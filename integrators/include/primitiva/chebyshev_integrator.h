#pragma once

#include <primitiva/integrand.h>
#include <primitiva/load_integrator.h>

#include <memory>

namespace primitiva {

namespace internal {
class Expansion;
}

struct ChebyshevOptions {
  double tolerance = 1e-12;  ///< Of ∫|f|. What is missed shows in the cells' error estimates.
  unsigned threads = 1;      ///< 0 means one for each core.
};

/// Moments of a piecewise Chebyshev fit of f. It finds its pieces and evaluates them as
/// `DnniIntegrator` does, with no network in between, so it shows what the network adds.
class ChebyshevIntegrator final : public LoadIntegrator {
public:
  ChebyshevIntegrator(const Integrand& source, Interval domain, ChebyshevOptions options = {});

  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override;
  std::vector<double> landmarks(Interval range) const override;

private:
  std::shared_ptr<const internal::Expansion> expansion_;
  unsigned threads_;
};

}  // namespace primitiva
