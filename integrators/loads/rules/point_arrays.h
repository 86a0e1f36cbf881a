#pragma once

#include <vector>

#include "integrators/simd/cell_rules.h"

namespace primitiva::internal {

/// Room for packs of quadrature points, each of which starts a cache line.
class PointArrays {
public:
  std::array<double*, 3> points{};
  double* weights = nullptr;
  double* values = nullptr;

  void reserve(std::size_t n_packs) {
    if (n_packs <= n_packs_) return;
    n_packs_ = n_packs;
    const std::size_t stride = n_packs + simd::spare_packs + 1;
    storage_.assign(5 * stride, {});
    const auto array = [&](std::size_t i) { return storage_[i * stride].lanes.data(); };
    points = {array(0), array(1), array(2)};
    weights = array(3);
    values = array(4);
  }

private:
  struct alignas(sizeof(double) * simd::pack) Pack {
    std::array<double, simd::pack> lanes;
  };

  std::size_t n_packs_ = 0;
  std::vector<Pack> storage_;
};

}  // namespace primitiva::internal
