#pragma once

#include <primitiva/integrand.h>
#include <primitiva/load_integrator.h>

#include <memory>

namespace primitiva {

namespace internal {
class Yardstick;
}

/// What the integrators that sample f in every cell share. Their own points can miss a peak or a
/// jump altogether, so they measure their errors against a `ChebyshevIntegrator`, which is built
/// only when errors or landmarks are asked for.
class QuadratureIntegrator : public LoadIntegrator {
public:
  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const final;
  std::vector<double> landmarks(Interval range) const final;

protected:
  /// `integrate_block` gets up to `block_cells` cells; 0 means as many as the fastest cache holds.
  QuadratureIntegrator(Integrand source, unsigned threads, std::size_t block_cells = 0);

private:
  /// A rule of n points gives 0 for the moments from degree n on: what it would compute for them is
  /// of the size of M(i, 0), however smooth f is, and no mesh would then converge.
  virtual void integrate_block(const Integrand& source, std::span<const double> nodes,
                               Moments moments) const = 0;

  Integrand source_;
  unsigned threads_;
  std::size_t block_cells_;
  std::shared_ptr<internal::Yardstick> yardstick_;
};

struct GaussOptions {
  unsigned points = 0;   ///< In each cell, at most 1000; 0 means the moments' degree + 1.
  unsigned threads = 1;  ///< 0 means one for each core.
};

/// M(i, k) ≈ Σ w_q f(x_q) P_k(s_q) over the Gauss–Legendre points of cell i; 0 for k ≥ points.
class GaussIntegrator final : public QuadratureIntegrator {
public:
  explicit GaussIntegrator(Integrand source, GaussOptions options = {});

private:
  void integrate_block(const Integrand& source, std::span<const double> nodes,
                       Moments moments) const override;

  unsigned points_;
};

/// Adaptive 21-point Gauss–Kronrod quadrature in each cell, from Boost.Math.
class AdaptiveIntegrator final : public QuadratureIntegrator {
public:
  explicit AdaptiveIntegrator(Integrand source, unsigned threads = 1);

private:
  void integrate_block(const Integrand& source, std::span<const double> nodes,
                       Moments moments) const override;
};

}  // namespace primitiva
