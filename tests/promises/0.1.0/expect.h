#pragma once

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <source_location>

inline void expect(bool condition, std::source_location where = std::source_location::current()) {
  if (condition) return;
  std::printf("%s:%u does not hold\n", where.file_name(), where.line());
  std::exit(1);
}

inline bool near(double value, double truth, double tolerance = 1e-9) {
  return std::abs(value - truth) <= tolerance;
}
