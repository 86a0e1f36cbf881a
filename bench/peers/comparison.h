#pragma once

#include <fmt/format.h>

#include <cmath>

#include "bench/break_even/timing.h"
#include "core/simd/vector_math.h"
#include "report/table.h"

namespace primitiva::peers {

/// cos 2x as a C++ user would compile it, in the same vector instructions as everything else.
inline Integrand vectorised_cos2x() {
  return Integrand(Integrand::Batch([](std::span<const double> x, std::span<double> f) {
    simd::apply(simd::Arithmetic::add, {x.data()}, {x.data()}, f.data(), x.size());
    simd::apply(simd::Function::cos, f.data(), f.data(), x.size());
  }));
}

/// A source that is itself an integral, by the midpoint rule: about a microsecond a call.
inline double inner_integral(double x) {
  constexpr int n_points = 128;
  double sum = 0;
  for (int i = 0; i < n_points; ++i) {
    const double y = (i + 0.5) / n_points;
    sum += std::exp(-x * y) * std::cos(3 * y + x);
  }
  return sum / n_points;
}

/// A table of timings, each also as a multiple of the first.
class TimingTable {
public:
  explicit TimingTable(const std::string& title)
      : table_{{title, "time", "spread", "ratio", "error"}} {}

  /// Returns the median time. `error` is called after the timing.
  double add(const std::string& name, const std::function<void()>& work,
             const std::function<double()>& error = nullptr,
             bench::Repeats repeats = {.least = 5, .seconds = 1}) {
    return add(name, bench::time(work, repeats), error);
  }
  double add(const std::string& name, Timing timing, const std::function<double()>& error) {
    if (table_.size() == 1) first_ = timing.median;
    table_.push_back({name, report::format_seconds(timing.median),
                      fmt::format("{:.0f}%", 100 * timing.spread),
                      fmt::format("{:.4g}", timing.median / first_),
                      error ? fmt::format("{:.1e}", error()) : "-"});
    return timing.median;
  }
  void print() const { fmt::print("{}\n", report::as_text(table_)); }

private:
  report::Table table_;
  double first_ = 0;
};

}  // namespace primitiva::peers
