#pragma once

#include <string>
#include <string_view>

#include "integrators/models/family/family_network.h"

/// A model as source text that stands alone. Each throws unless `name` can name a function there.
namespace primitiva::internal {

std::string to_c(const FamilyNetwork& network, std::string_view name);
std::string to_python(const FamilyNetwork& network, std::string_view name);
/// Throws if the model has too many weights to read.
std::string to_latex(const FamilyNetwork& network, std::string_view name);
/// The bytes of a module whose `forward`, and method `name`, take tensors that broadcast.
std::string to_torchscript(const FamilyNetwork& network, std::string_view name);

}  // namespace primitiva::internal
