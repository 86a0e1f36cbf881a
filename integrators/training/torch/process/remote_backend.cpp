#include "integrators/training/torch/process/remote_backend.h"

#include <fmt/format.h>
#include <primitiva/status.h>
#include <primitiva/torch_process.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <mutex>
#include <utility>

#include "core/module_loader.h"
#include "core/stopwatch.h"
#include "integrators/training/torch/process/channel.h"

namespace primitiva {
namespace internal {
namespace {

/// 0 outside of a scope.
thread_local unsigned helper_threads = 0;

/// A running helper process, which is stopped at its end.
class Helper {
public:
  Helper() : Helper(new_sockets()) {}
  Helper(const Helper&) = delete;
  Helper& operator=(const Helper&) = delete;
  ~Helper() {
    if (!is_ours()) return;
    kill(process_, SIGKILL);
    waitpid(process_, nullptr, 0);
  }

  /// A forked process inherits the objects of its parent's helpers.
  bool is_ours() const { return parent_ == getpid(); }
  bool has_ended() const {
    siginfo_t state{};
    return waitid(P_PID, static_cast<id_t>(process_), &state, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           state.si_pid != 0;
  }
  unsigned threads() const { return threads_; }
  Channel& channel() { return channel_; }

  /// Waits for the result of a call, and answers the helper's questions until then.
  template <class Result>
  Result result(const std::function<void(double)>& progress = nullptr,
                const std::function<bool(double, double)>& go_on = nullptr) {
    for (;;) {
      const auto message = channel_.receive<Message>();
      if (message == Message::result) return channel_.receive<Result>();
      if (message == Message::failure) throw std::runtime_error(channel_.receive<std::string>());
      const auto first = channel_.receive<double>();
      if (message == Message::go_on)
        channel_.send(go_on(first, channel_.receive<double>()));
      else if (progress)
        progress(first);
    }
  }

private:
  static std::array<int, 2> new_sockets() {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      throw Error(fmt::format("cannot reach a process for LibTorch: {}", std::strerror(errno)));
    return ends;
  }

  explicit Helper(std::array<int, 2> ends) : channel_(ends[0]) {
    const Channel theirs(ends[1]);
    std::string program = module_path(PRIMITIVA_TORCH_HELPER).string();
    std::string count = std::to_string(threads_);
    const std::array<char*, 3> words{program.data(), count.data(), nullptr};
    posix_spawn_file_actions_t actions{};
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], helper_socket);
    const int failure = posix_spawn(&process_, words[0], &actions, nullptr, words.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (failure != 0)
      throw Error(fmt::format("cannot start '{}', which runs LibTorch: {}", program,
                              std::strerror(failure)));
  }

  Channel channel_;
  unsigned threads_ = helper_threads;
  pid_t parent_ = getpid();
  pid_t process_ = 0;
};

/// Each call borrows an idle helper, or starts one. One whose call was cut short is not given back.
class RemoteBackend final : public TorchBackend {
public:
  Svd svd(const Matrix& matrix) const override { return call<Svd>(Message::svd, matrix); }
  std::vector<DenseLayer> adam(const AdamJob& job) const override {
    return call<std::vector<DenseLayer>>(Message::adam, job, job.progress);
  }
  std::vector<DenseLayer> marquardt(const MarquardtJob& job) const override {
    return call<std::vector<DenseLayer>>(Message::marquardt, job, nullptr, job.go_on);
  }
  std::string compile(const Script& script) const override {
    return call<std::string>(Message::compile, script);
  }

  void get_ready() const { give_back(borrow()); }

private:
  template <class Result, class Job, class... Callbacks>
  Result call(Message method, const Job& job, const Callbacks&... callbacks) const {
    std::unique_ptr<Helper> helper = borrow();
    helper->channel().send(method, job);
    auto result = helper->result<Result>(callbacks...);
    give_back(std::move(helper));
    return result;
  }

  std::unique_ptr<Helper> borrow() const {
    for (const std::scoped_lock lock(mutex_); !idle_.empty();) {
      std::unique_ptr<Helper> helper = std::move(idle_.back());
      idle_.pop_back();
      if (helper->is_ours() && !helper->has_ended() && helper->threads() == helper_threads)
        return helper;
    }
    const Stopwatch watch;
    auto helper = std::make_unique<Helper>();
    helper->result<bool>();
    add_module_seconds(watch.seconds());
    return helper;
  }

  void give_back(std::unique_ptr<Helper> helper) const {
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(helper));
  }

  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<Helper>> idle_;
};

}  // namespace

const TorchBackend* remote_backend() {
  if (helper_threads == 0) return nullptr;
  static const RemoteBackend backend;
  backend.get_ready();
  return &backend;
}

}  // namespace internal

TorchProcessScope::TorchProcessScope(unsigned threads)
    : outer_(std::exchange(internal::helper_threads, std::max(threads, 1U))) {}

TorchProcessScope::~TorchProcessScope() { internal::helper_threads = outer_; }

}  // namespace primitiva
