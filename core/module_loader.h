#pragma once

#include <filesystem>

namespace primitiva::internal {

/// The address of `symbol` in one of Primitiva's modules, which lie beside this library and stay
/// loaded. They keep LibTorch out of a process until it needs it.
void* load_symbol(const char* module_file, const char* symbol);

/// The time that this thread has spent in `load_symbol`, or in starting a helper process.
double module_seconds();
void add_module_seconds(double seconds);

/// Of a file that lies beside the modules.
std::filesystem::path module_path(const char* file);

}  // namespace primitiva::internal
