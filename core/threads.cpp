#include "core/threads.h"

#include <algorithm>
#include <future>
#include <vector>

#include "core/stopwatch.h"

namespace primitiva::internal {

void parallel_for(std::size_t count, unsigned threads,
                  const std::function<void(std::size_t)>& work) {
  // Starting and joining a thread takes about 50 µs, so it needs several times that much work.
  constexpr double seconds_per_thread = 2e-4;
  if (count == 0) return;
  const Stopwatch watch;
  work(0);
  const double worthwhile = watch.seconds() * static_cast<double>(count - 1) / seconds_per_thread;
  if (threads == 0 && worthwhile >= 2) threads = std::thread::hardware_concurrency();
  const auto n_shares =
      static_cast<std::size_t>(std::max(std::min<double>(threads, worthwhile), 1.0));
  const auto do_share = [&](std::size_t share) {
    for (std::size_t i = share * (count - 1) / n_shares; i < (share + 1) * (count - 1) / n_shares;)
      work(++i);
  };
  std::vector<std::future<void>> others;
  for (std::size_t share = 1; share < n_shares; ++share)
    others.push_back(std::async(do_share, share));
  do_share(0);
  for (std::future<void>& other : others) other.get();
}

}  // namespace primitiva::internal
