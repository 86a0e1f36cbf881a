#pragma once

#include <primitiva/interval.h>

#include <memory>
#include <span>
#include <vector>

namespace primitiva {

/// Cell ends in ascending order. Immutable and cheap to copy.
class Mesh {
public:
  /// Throws unless there are two or more finite nodes that strictly ascend.
  explicit Mesh(std::vector<double> nodes);
  static Mesh uniform(Interval domain, std::size_t n_nodes);

  std::span<const double> nodes() const { return *nodes_; }
  std::size_t n_cells() const { return nodes_->size() - 1; }
  Interval domain() const { return {nodes_->front(), nodes_->back()}; }

private:
  std::shared_ptr<const std::vector<double>> nodes_;
};

}  // namespace primitiva
