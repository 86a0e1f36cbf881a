#pragma once

#include <primitiva/weights.h>

/// Checks on weights that come from a file or from a caller. Each throws if it fails.
namespace primitiva::internal {

void require(bool condition, const char* otherwise);
/// Returns the width of the last layer.
std::size_t check_layers(const std::vector<Layer>& hidden, std::size_t n_inputs = 1);
void check_same_sizes(const std::vector<Layer>& hidden, const std::vector<Layer>& other);
void check_cap(const Cap& cap);

}  // namespace primitiva::internal
