#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

/// What every model file has around its content: the format's name, its version and a checksum.
namespace primitiva::internal {

inline constexpr int model_format_version = 1;

std::string seal(nlohmann::json content);
/// Throws if the text is cut short, edited, from a newer version or no model at all.
nlohmann::json unseal(std::string_view text);

}  // namespace primitiva::internal
