#pragma once

#include <span>
#include <tuple>

#include "integrators/training/torch/backend.h"

namespace primitiva::internal {

/// The first byte of a message. The first four call that method of the helper's `TorchBackend`. The
/// helper answers with the others, and waits for a bool after `go_on`.
enum class Message : std::uint8_t {
  svd,
  adam,
  marquardt,
  compile,
  progress,
  go_on,
  result,
  failure
};

/// The helper's end of the socket.
inline constexpr int helper_socket = 3;

/// One end of a socket between two processes of the same build, which it closes at its end.
class Channel {
public:
  explicit Channel(int socket) : socket_(socket) {}
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel();

  /// These throw once the other end is closed. Waiting can be interrupted.
  template <class... Values>
  void send(const Values&... values) {
    (put(values), ...);
    flush();
  }
  template <class Value>
  Value receive() {
    Value value{};
    get(value);
    return value;
  }

private:
  /// All of a struct that crosses, which leaves out its callbacks.
  template <class Value>
  static auto fields(Value& v) {
    using Plain = std::remove_const_t<Value>;
    if constexpr (std::is_same_v<Plain, Matrix>)
      return std::tie(v.n_rows, v.n_columns, v.values);
    else if constexpr (std::is_same_v<Plain, Svd>)
      return std::tie(v.u, v.values, v.vt);
    else if constexpr (std::is_same_v<Plain, DenseLayer>)
      return std::tie(v.weights, v.biases);
    else if constexpr (std::is_same_v<Plain, Script>)
      return std::tie(v.methods, v.buffers, v.info);
    else if constexpr (std::is_same_v<Plain, Script::Buffer>)
      return std::tie(v.name, v.shape, v.values);
    else if constexpr (std::is_same_v<Plain, AdamJob>)
      return std::tie(v.inputs, v.targets, v.depth, v.width, v.sigmoid, v.epochs, v.seed);
    else
      return std::tie(v.inputs, v.targets, v.importance, v.widths, v.steepness, v.seed);
  }

  template <class Value>
  void put(const Value& value) {
    if constexpr (std::is_scalar_v<Value>) {
      outgoing_.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else if constexpr (std::ranges::range<Value>) {
      put(value.size());
      for (const auto& item : value) put(item);
    } else {
      std::apply([&](const auto&... parts) { (put(parts), ...); }, fields(value));
    }
  }
  template <class Value>
  void get(Value& value) {
    if constexpr (std::is_scalar_v<Value>) {
      read(std::as_writable_bytes(std::span(&value, 1)));
    } else if constexpr (std::ranges::range<Value>) {
      value.resize(receive<std::size_t>());
      if constexpr (std::is_scalar_v<typename Value::value_type>)
        read(std::as_writable_bytes(std::span(value)));
      else
        for (auto& item : value) get(item);
    } else {
      std::apply([&](auto&... parts) { (get(parts), ...); }, fields(value));
    }
  }
  void flush();
  void read(std::span<std::byte> bytes) const;

  int socket_;
  std::string outgoing_;
};

}  // namespace primitiva::internal
