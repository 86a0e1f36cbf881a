#pragma once

#include <primitiva/fit.h>

namespace primitiva::internal {

struct DeepOptions {
  double allowed = 0;  ///< The networks' own absolute error, over the whole domain.
  bool with_n2 = true;
  std::uint64_t seed = 1;
  std::size_t max_pieces = 0;  ///< Counts every piece trained, kept or not.
  Progress progress;
};

struct DeepFit {
  Weights weights;  ///< Its errors include those of `pilot`.
  std::size_t evaluations = 0;
};

/// Deep networks for f, on as few pieces as reach the error allowed; where none does, the best that
/// were found. `pilot` is a better fit of f, which says where to look, measures the error and
/// lends its caps. Throws if f needs more pieces than can be trained.
DeepFit train_deep(const Integrand& f, const Antiderivative& pilot, const DeepOptions& options);

}  // namespace primitiva::internal
