#pragma once

#include <primitiva/any_model.h>
#include <primitiva/model_file.h>

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

/// What every model file has around its content: the format's name, its version and a checksum.
namespace primitiva::internal {

/// Version 2 lets each piece have hidden layers of its own, 3 has models on boxes, 4 radial
/// ones and 5 complex ones. A model is written in the lowest that holds it, so that earlier
/// releases open it if they can.
inline constexpr int model_format_version = 5;

std::string seal(nlohmann::json content, int version);
/// Throws if the text is cut short, edited, from a newer version or no model at all.
nlohmann::json unseal(std::string_view text);

}  // namespace primitiva::internal
