#pragma once

#include <string>

#include "integrators/models/family/family_network.h"

namespace primitiva::internal {

/// The bytes of a module whose `forward`, and method `name`, take tensors that broadcast.
std::string to_torchscript(const FamilyNetwork& network, std::string_view name);

}  // namespace primitiva::internal
