#include "bench/break_even/timing.h"

#include <primitiva/interruption.h>
#include <algorithm>
#include "core/stopwatch.h"

namespace primitiva::bench {

std::vector<std::size_t> node_counts(std::size_t first, std::size_t last) {
  std::vector<std::size_t> counts{first};
  for (std::size_t decade = 1; decade < last; decade *= 10)
    for (const std::size_t count : {decade, 3 * decade})
      if (2 * count >= 3 * counts.back() && 3 * count <= 2 * last) counts.push_back(count);
  if (last > first) counts.push_back(last);
  return counts;
}

Timing summarise(std::vector<double> seconds) {
  std::ranges::sort(seconds);
  const std::size_t n = seconds.size();
  const double median = 0.5 * (seconds[(n - 1) / 2] + seconds[n / 2]);
  return {median, median > 0 ? (seconds[n - 1 - n / 4] - seconds[n / 4]) / median : 0};
}

std::vector<Timing> time_phases(const std::function<std::vector<double>()>& work, Repeats repeats) {
  constexpr double needs_no_warm_up = 0.1;
  std::vector<std::vector<double>> phases;
  const auto keep = [&](const std::vector<double>& seconds) {
    InterruptionScope::poll();
    phases.resize(seconds.size());
    for (std::size_t i = 0; i < seconds.size(); ++i) phases[i].push_back(seconds[i]);
  };
  const internal::Stopwatch watch;
  if (const std::vector<double> first = work(); watch.seconds() > needs_no_warm_up) keep(first);
  while (phases.empty() || phases.front().size() < repeats.least ||
         watch.seconds() < repeats.seconds)
    keep(work());

  std::vector<Timing> timings(phases.size());
  std::ranges::transform(phases, timings.begin(), summarise);
  return timings;
}

void cool_caches() {
  constexpr std::size_t bytes = std::size_t{64} << 20U;
  constexpr std::size_t line = 64;
  static std::vector<unsigned char> ballast(bytes);
  for (std::size_t i = 0; i < bytes; i += line) ++ballast[i];
}

Timing time(const std::function<void()>& work, Repeats repeats) {
  const auto timed = [&] {
    const internal::Stopwatch watch;
    work();
    const double seconds = watch.seconds();
    return std::vector{seconds};
  };
  return time_phases(timed, repeats).front();
}

}  // namespace primitiva::bench
