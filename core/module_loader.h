#pragma once

namespace primitiva::internal {

/// The address of `symbol` in one of Primitiva's modules, which lie beside this library and stay
/// loaded. They keep LibTorch out of a process until it needs it.
void* load_symbol(const char* module_file, const char* symbol);

/// The time that this thread has spent in `load_symbol`.
double module_seconds();

}  // namespace primitiva::internal
