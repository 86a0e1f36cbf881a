#pragma once

namespace primitiva {

/// While it lives, the training that this thread starts gives LibTorch so many threads. Without
/// one, LibTorch takes all cores, although most matrices here are too small to gain from them.
class TrainingThreads {
public:
  explicit TrainingThreads(unsigned count);
  TrainingThreads(const TrainingThreads&) = delete;
  TrainingThreads& operator=(const TrainingThreads&) = delete;
  ~TrainingThreads();

private:
  unsigned outer_;
};

}  // namespace primitiva
