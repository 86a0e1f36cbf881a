#pragma once

namespace primitiva::internal {

/// The address of `symbol` in one of Primitiva's modules, which lie beside this library and stay
/// loaded. They keep LibTorch and deal.II out of a process until it needs them.
void* load_symbol(const char* module_file, const char* symbol);

/// The time that this thread has spent in `load_symbol`.
double module_seconds();

/// Whether the process holds the shared library of this name.
bool is_loaded(const char* library);

}  // namespace primitiva::internal
