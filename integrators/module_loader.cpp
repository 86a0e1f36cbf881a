#include "integrators/module_loader.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <primitiva/status.h>

#include <filesystem>

namespace primitiva::internal {

void* load_symbol(const char* module_file, const char* symbol) {
  static const char anchor = 0;
  Dl_info self{};
  dladdr(&anchor, &self);
  const auto path = std::filesystem::path(self.dli_fname).parent_path() / module_file;
  void* module = dlopen(path.c_str(), RTLD_LAZY | RTLD_GLOBAL);
  void* address = module != nullptr ? dlsym(module, symbol) : nullptr;
  if (address == nullptr)
    throw Error(fmt::format("a part of Primitiva could not be loaded: {}", dlerror()));
  return address;
}

}  // namespace primitiva::internal
