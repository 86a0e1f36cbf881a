#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace primitiva::internal::typed {

/// An equation from a book or from another program, in our notation, if that differs. It is only
/// for a message, as it goes by patterns. `variable` is that of space.
std::optional<std::string> in_our_notation(std::string text, const std::string& variable);

}  // namespace primitiva::internal::typed
