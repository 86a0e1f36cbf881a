#pragma once

#include <primitiva/weights.h>

#include <string_view>

/// Checks on weights and points that come from a file or from a caller. Each throws if it fails.
namespace primitiva::internal {

void require(bool condition, const char* otherwise);
/// Returns the width of the last layer.
std::size_t check_layers(const std::vector<Layer>& hidden, std::size_t n_inputs = 1);
void check_same_sizes(const std::vector<Layer>& hidden, const std::vector<Layer>& other);
void check_cap(const Cap& cap);

/// `owner` is as in "the model's".
void check_inside(Interval domain, double x, const char* owner);

/// ASCII letters, digits and underscores, with no digit first.
bool is_identifier(std::string_view name);

}  // namespace primitiva::internal
