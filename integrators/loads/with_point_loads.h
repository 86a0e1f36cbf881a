#pragma once

#include <primitiva/load_integrator.h>

#include <memory>

#include <primitiva/point_load.h>

namespace primitiva::internal {

/// Another integrator's moments, plus weight · P_k(s) for each point load in a cell. One on a node
/// belongs to the cell on its right.
class WithPointLoads final : public LoadIntegrator {
public:
  WithPointLoads(std::shared_ptr<const LoadIntegrator> inner, std::vector<PointLoad> loads)
      : inner_(std::move(inner)), loads_(std::move(loads)) {}

  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override;
  std::vector<double> landmarks(Interval range) const override;
  double running_error(std::span<const double> nodes, unsigned degree) const override {
    return inner_->running_error(nodes, degree);
  }

private:
  std::shared_ptr<const LoadIntegrator> inner_;
  std::vector<PointLoad> loads_;
};

}  // namespace primitiva::internal
