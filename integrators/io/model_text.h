#pragma once

#include <primitiva/model_file.h>

#include <string_view>
#include <variant>

namespace primitiva::internal {

using Model = std::variant<Antiderivative, Family>;

/// The model in a file's text, of either kind.
Model parse_model(std::string_view text);
/// The same from a file, whose name the messages give.
Model load_model(const std::filesystem::path& path);

}  // namespace primitiva::internal
