#pragma once

#include <primitiva/status.h>

#include <cstdint>
#include <cstdlib>
#include <string>

namespace primitiva::fuzz {

/// Each target defines this. It may throw `Error`; anything else is a finding.
void feed(const std::string& input);

inline void expect(bool condition) {
  if (!condition) std::abort();
}

}  // namespace primitiva::fuzz

// NOLINTNEXTLINE(readability-identifier-naming,misc-definitions-in-headers): libFuzzer's entry.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    primitiva::fuzz::feed({data, data + size});
  } catch (const primitiva::Error& error) {
    primitiva::fuzz::expect(*error.what() != 0);
  }
  return 0;
}
