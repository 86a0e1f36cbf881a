#include "core/module_loader.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <primitiva/status.h>

#include <filesystem>
#include "core/stopwatch.h"

namespace primitiva::internal {
namespace {

/// Found as this library loads: its path may be relative, and the program may change directory.
const std::filesystem::path module_folder = [] {
  static const char anchor = 0;
  Dl_info self{};
  dladdr(&anchor, &self);
  std::error_code ignored;
  return std::filesystem::absolute(self.dli_fname, ignored).parent_path();
}();

thread_local double seconds_spent = 0;

}  // namespace

void* load_symbol(const char* module_file, const char* symbol) {
  const Stopwatch watch;
  // Its symbols stay its own, so that they cannot clash with those of the rest of the process.
  void* module = dlopen(module_path(module_file).c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* address = module != nullptr ? dlsym(module, symbol) : nullptr;
  if (address == nullptr)
    throw Error(
        fmt::format("a part of Primitiva could not be loaded: {}; in a checkout, cmake --build "
                    "build makes all of them",
                    dlerror()));
  seconds_spent += watch.seconds();
  return address;
}

double module_seconds() { return seconds_spent; }
void add_module_seconds(double seconds) { seconds_spent += seconds; }

std::filesystem::path module_path(const char* file) { return module_folder / file; }

}  // namespace primitiva::internal
