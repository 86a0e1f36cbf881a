#pragma once

namespace primitiva {

/// While it lives, the training that this thread starts runs LibTorch in a helper process, on so
/// many threads. Two releases of LibTorch crash a process that loads both, so a program that may
/// hold another, as Python may, needs this. The helper is kept for later calls, and ends with the
/// program.
class TorchProcessScope {
public:
  explicit TorchProcessScope(unsigned threads);
  TorchProcessScope(const TorchProcessScope&) = delete;
  TorchProcessScope& operator=(const TorchProcessScope&) = delete;
  ~TorchProcessScope();

private:
  unsigned outer_;
};

}  // namespace primitiva
