#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <primitiva/formula.h>
#include <primitiva/status.h>

#include <hwy/targets.h>
#include <primitiva/mesh.h>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <numbers>
#include <random>
#include "core/intervals.h"

namespace primitiva::test {

using internal::even_steps;
using internal::infinity;
using internal::max_or_nan;

inline constexpr double pi = std::numbers::pi;

/// Whether `work` throws an `Error` whose message holds `words`.
template <class Work>
::testing::AssertionResult refuses(const Work& work, std::string_view words) {
  try {
    work();
  } catch (const Error& error) {
    if (std::string_view(error.what()).find(words) != std::string_view::npos)
      return ::testing::AssertionSuccess();
    return ::testing::AssertionFailure() << "refused with: " << error.what();
  }
  return ::testing::AssertionFailure() << "not refused";
}

template <class A, class B>
double largest_difference(const A& a, const B& b, const std::vector<double>& points) {
  double largest = 0;
  for (const double x : points) largest = max_or_nan(largest, std::abs(a(x) - b(x)));
  return largest;
}

/// How many draws a property test makes: `usual`, or what PRIMITIVA_DRAWS says.
inline int n_draws(int usual) {
  const char* wanted = std::getenv("PRIMITIVA_DRAWS");
  return wanted != nullptr ? std::stoi(wanted) : usual;
}

class Random {
public:
  explicit Random(int seed) : engine_(static_cast<std::uint64_t>(seed)) {}

  double between(double lo, double hi) {
    return lo + (hi - lo) * std::ldexp(static_cast<double>(engine_() >> 11U), -53);
  }
  /// 10 to a power between these.
  double scale(double lo, double hi) { return std::pow(10, between(lo, hi)); }
  double sign() { return below(2) == 0 ? 1 : -1; }
  int below(int n) { return static_cast<int>(between(0, n)); }
  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - between(0, 1)));
    return radius * std::cos(between(0, 2 * pi));
  }

  /// Ascending, with both ends, and with steps that differ by a factor of up to `unevenness`.
  std::vector<double> nodes(Interval range, std::size_t count, double unevenness = 3) {
    std::vector<double> x{0};
    while (x.size() < count) x.push_back(x.back() + between(1, unevenness));
    const double total = x.back();
    for (double& value : x) value = internal::from_local(range, 2 * value / total - 1);
    return x;
  }

private:
  std::mt19937_64 engine_;
};

template <class Work>
void at_every_vector_width(const Work& work) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    work();
    hwy::SetSupportedTargetsForTest(0);
  }
}

/// From nearly even to graded over many orders of magnitude.
inline Mesh random_mesh(Random& random, Interval domain, std::size_t n_nodes) {
  std::vector<double> nodes = random.nodes({0, 1}, n_nodes, random.scale(0, 2));
  const double power = domain.lo == 0 ? random.between(1, 3) : 1;
  for (double& x : nodes) x = std::lerp(domain.lo, domain.hi, std::pow(x, power));
  return Mesh(std::move(nodes));
}

/// A folder that is removed with all that it holds.
class Scratch {
public:
  Scratch() {
    std::string name = (std::filesystem::temp_directory_path() / "primitiva-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("no temporary folder");
    folder_ = name;
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  std::filesystem::path operator/(std::string_view name) const { return folder_ / name; }

private:
  std::filesystem::path folder_;
};

}  // namespace primitiva::test
