#pragma once

#include "solver/linear/fem/cell_block.h"

namespace primitiva::internal {

/// What u and the flux q gain across some cells, given their values at the left end. Gains keep
/// their digits however small the cells are, as the values at the right end would not.
struct Transfer {
  double u_by_u = 0;
  double u_by_q = 0;
  double u_load = 0;
  double q_by_u = 0;
  double q_by_q = 0;
  double q_load = 0;

  double u_gain(double u, double q) const { return u_by_u * u + u_by_q * q + u_load; }
  double q_gain(double u, double q) const { return q_by_u * u + q_by_q * q + q_load; }
};

/// Joins a block of linear cells into a few groups, two neighbours at a time, in vector
/// instructions. The banded solve, whose steps wait on each other, then has only the groups to
/// cross. No solution of the equation grows or turns much within a group, so u inside it follows
/// stably from its left end.
class Groups {
public:
  struct Tree;

  Groups(const LinearCells& cells, const Loads& loads);
  Groups(const Groups&) = delete;
  Groups& operator=(const Groups&) = delete;
  ~Groups();

  /// Reads the block's moments. False if the block is not full, or if its cells are
  /// too coarse for the equation to be joined.
  bool join(std::size_t block);
  /// The time that assembling the cells took, in all calls of `join`.
  double seconds() const { return seconds_; }

  /// Each covers as many cells as the others.
  std::span<const Transfer> transfers() const { return transfers_; }
  /// The sum of `Cell::reaction` over a group.
  double reaction(std::size_t group) const;

  void set_left_end(std::size_t group, double u, double q);
  /// Once each left end is set, writes the block's terms.
  void store(Moments terms);

private:
  LinearCells cells_;
  const Loads& loads_;
  std::unique_ptr<Tree> tree_;
  std::size_t first_ = 0;
  std::vector<Transfer> transfers_;
  double seconds_ = 0;
};

}  // namespace primitiva::internal
