#pragma once

#include <primitiva/box.h>
#include <primitiva/model_file.h>

#include <string_view>
#include <variant>

namespace primitiva::internal {

using Model = std::variant<Antiderivative, Family>;
using AnyModel = std::variant<Antiderivative, Family, BoxModel>;

/// The model in a file's text.
AnyModel parse_model(std::string_view text);
/// The same from a file, whose name the messages give.
AnyModel load_any_model(const std::filesystem::path& path);

/// Throws if it is on a box.
Model on_an_interval(const AnyModel& model);
inline Model load_model(const std::filesystem::path& path) {
  return on_an_interval(load_any_model(path));
}

}  // namespace primitiva::internal
