#include "integrators/core/threads.h"
#include <algorithm>
#include <atomic>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>
#include "integrators/core/stopwatch.h"

namespace primitiva::internal {

namespace {

/// Starting and joining a thread takes about 50 µs, so it needs several times that much work.
constexpr double seconds_per_thread = 2e-4;
/// Threads take work in this many helpings each: few enough to stream through memory, and enough to
/// finish together.
constexpr std::size_t helpings_per_thread = 32;

}  // namespace

void parallel_for(std::size_t count, unsigned threads,
                  const std::function<void(std::size_t)>& work) {
  if (count == 0) return;
  const Stopwatch watch;
  work(0);
  const double worthwhile = watch.seconds() * static_cast<double>(count - 1) / seconds_per_thread;
  if (threads == 0 && worthwhile >= 2) threads = std::thread::hardware_concurrency();
  const auto n_threads =
      std::min(count - 1, static_cast<std::size_t>(std::min<double>(threads, worthwhile)));
  if (n_threads < 2) {
    for (std::size_t i = 1; i < count; ++i) work(i);
    return;
  }

  const std::size_t helping = 1 + count / (n_threads * helpings_per_thread);
  std::atomic<std::size_t> next = 1;
  std::atomic<std::size_t> first_failed = count;
  std::exception_ptr failure;
  std::mutex failure_mutex;
  const auto drain = [&] {
    for (std::size_t first = next.fetch_add(helping); first < first_failed;
         first = next.fetch_add(helping))
      for (std::size_t i = first; i < std::min(first + helping, first_failed.load()); ++i) try {
          work(i);
        } catch (...) {
          const std::scoped_lock lock(failure_mutex);
          if (i > first_failed) return;
          first_failed = i;
          failure = std::current_exception();
        }
  };
  {
    std::vector<std::jthread> helpers;
    try {
      while (helpers.size() + 1 < n_threads) helpers.emplace_back(drain);
    } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch)
      // The system has no more threads to give; those that started do all the work.
    }
    drain();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace primitiva::internal
