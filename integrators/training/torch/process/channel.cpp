#include "integrators/training/torch/process/channel.h"

#include <primitiva/interruption.h>
#include <sys/poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <stdexcept>
#include <utility>

namespace primitiva::internal {
namespace {

constexpr int milliseconds_between_polls = 50;

/// The count of bytes that a call has moved.
std::size_t moved(ssize_t result) {
  if (result > 0) return static_cast<std::size_t>(result);
  if (result < 0 && errno == EINTR) return 0;
  throw std::runtime_error("the process that runs LibTorch has ended, perhaps for lack of memory");
}

}  // namespace

Channel::~Channel() { close(socket_); }

void Channel::flush() {
  const std::string bytes = std::exchange(outgoing_, {});
  for (std::size_t done = 0; done < bytes.size();)
    done += moved(::send(socket_, &bytes[done], bytes.size() - done, MSG_NOSIGNAL));
}

void Channel::read(std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    InterruptionScope::poll();
    if (pollfd waiting{socket_, POLLIN, 0}; poll(&waiting, 1, milliseconds_between_polls) > 0)
      bytes = bytes.subspan(moved(recv(socket_, bytes.data(), bytes.size(), 0)));
  }
}

}  // namespace primitiva::internal
