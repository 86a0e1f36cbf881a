// The helper process of `TorchProcessScope`. Its argument is the count of LibTorch's threads.

#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "integrators/training/torch/process/channel.h"

namespace {

using namespace primitiva::internal;

void serve(Message call, const TorchBackend& backend, Channel& channel) {
  if (call == Message::svd) {
    channel.send(Message::result, backend.svd(channel.receive<Matrix>()));
  } else if (call == Message::adam) {
    auto job = channel.receive<AdamJob>();
    job.progress = [&](double done) { channel.send(Message::progress, done); };
    channel.send(Message::result, backend.adam(job));
  } else if (call == Message::marquardt) {
    auto job = channel.receive<MarquardtJob>();
    job.go_on = [&](double largest, double norm) {
      channel.send(Message::go_on, largest, norm);
      return channel.receive<bool>();
    };
    channel.send(Message::result, backend.marquardt(job));
  } else {
    channel.send(Message::result, backend.compile(channel.receive<Script>()));
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  // Ctrl-C reaches all processes of a terminal, and only the caller decides what it means.
  static_cast<void>(std::signal(SIGINT, SIG_IGN));
  for (const char* variable : {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"})
    setenv(variable, argv[1], 1);
  Channel channel(helper_socket);
  try {
    const TorchBackend& backend = torch_backend();
    channel.send(Message::result, true);
    for (;;) serve(channel.receive<Message>(), backend, channel);
  } catch (const std::exception& error) {
    channel.send(Message::failure, std::string(error.what()));
  }
  return 1;
} catch (const std::exception&) {
  _exit(0);  // The caller has ended.
}
