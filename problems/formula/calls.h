#pragma once

#include "problems/formula/builder.h"

/// The functions that a formula may name, each built of the tape's own steps.
namespace primitiva::internal {

/// `name` is in lower case.
bool is_function(std::string_view name);
/// These functions are so often a user's own names that one of those keeps its meaning before a
/// bracket.
bool gives_way(std::string_view name);

/// Throws if the function does not take these arguments.
TapeBuilder::Id build_call(TapeBuilder& builder, std::string_view name,
                           std::span<const TapeBuilder::Id> arguments);

}  // namespace primitiva::internal
