#pragma once

// All that is asked of LibTorch, in plain arrays. This header stays C++17, as the module behind it
// does, because clang-tidy cannot read LibTorch's headers as C++20.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace primitiva::internal {

/// Row by row.
struct Matrix {
  std::size_t n_rows = 0;
  std::size_t n_columns = 0;
  std::vector<double> values;

  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns)
      : n_rows(rows), n_columns(columns), values(rows * columns) {}

  double& operator()(std::size_t i, std::size_t j) { return values[i * n_columns + j]; }
  double operator()(std::size_t i, std::size_t j) const { return values[i * n_columns + j]; }
};

/// A = u · diag(values) · vt, thin, with the values descending.
struct Svd {
  Matrix u;
  std::vector<double> values;
  Matrix vt;
};

/// Only for what links LibTorch itself; all else asks the `TorchBackend`.
Svd thin_svd(const Matrix& matrix);

/// Trains a dense network N so that its derivative by its first input matches `targets`.
struct AdamJob {
  Matrix inputs;  ///< One row for each point.
  std::vector<double> targets;
  unsigned depth = 0;
  unsigned width = 0;
  bool sigmoid = false;
  unsigned epochs = 0;
  std::uint64_t seed = 0;
  std::function<void(double done)> progress;
};

/// The same task for Levenberg–Marquardt, with tanh units.
struct MarquardtJob {
  Matrix inputs;
  std::vector<double> targets;
  std::vector<double> importance;  ///< A factor on each misfit.
  std::vector<unsigned> widths;    ///< Of the hidden layers.
  double steepness = 1;            ///< A factor on the first layer's starting weights.
  std::uint64_t seed = 0;
  /// Asked before each step, with the largest of the misfits and their norm.
  std::function<bool(double largest, double norm)> go_on;
};

struct DenseLayer {
  std::vector<double> weights;  ///< One row for each bias.
  std::vector<double> biases;
};

/// The makings of a TorchScript module.
struct Script {
  struct Buffer {
    std::string name;
    std::vector<std::size_t> shape;
    std::vector<double> values;
  };

  std::string methods;
  std::vector<Buffer> buffers;
  std::string info;  ///< Becomes the string attribute of this name.
};

class TorchBackend {
public:
  virtual ~TorchBackend() = default;

  virtual Svd svd(const Matrix& matrix) const = 0;
  /// These give the hidden layers, then the linear output layer.
  virtual std::vector<DenseLayer> adam(const AdamJob& job) const = 0;
  virtual std::vector<DenseLayer> marquardt(const MarquardtJob& job) const = 0;
  /// The bytes of a file for `torch.jit.load`.
  virtual std::string compile(const Script& script) const = 0;
};

/// Loads LibTorch on the first call, which takes about a second.
const TorchBackend& torch_backend();

}  // namespace primitiva::internal

/// The module's one entry point.
extern "C" const primitiva::internal::TorchBackend* primitiva_torch_backend();
