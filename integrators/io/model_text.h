#pragma once

#include <primitiva/any_model.h>
#include <primitiva/model_file.h>

namespace primitiva::internal {

/// The model in a file's text.
AnyModel parse_model(std::string_view text);

}  // namespace primitiva::internal
