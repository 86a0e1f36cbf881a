#pragma once

#include "solver/system/spectrum/discrete_pencil.h"

namespace primitiva::internal::typed {

struct Eigenpair {
  Complex value;
  /// The real part of the mode, and any imaginary one. Its size and its phase are arbitrary.
  std::vector<Profile> parts;
};

/// Follows some of the eigenvalues of one mesh to finer ones, by inverse iteration. Values that are
/// too close to be told apart by it go together, so that each keeps a mode of its own.
class Clusters {
public:
  /// `wanted` are indices into all the `values`.
  Clusters(std::vector<Complex> values, const std::vector<std::size_t>& wanted);

  /// Those that are wanted, and any that go with them. Empty if the values are too far from these
  /// equations' own, or the work runs out.
  std::vector<Eigenpair> follow_to(const DiscretePencil& pencil, double max_operations);

private:
  using Cluster = std::vector<std::size_t>;

  std::vector<Complex> values_;
  std::vector<Cluster> clusters_;
  std::size_t most_followed_;
};

/// Whether the equations have an eigenvalue within a small share of this one.
bool is_eigenvalue(const DiscretePencil& pencil, Complex value);

}  // namespace primitiva::internal::typed
