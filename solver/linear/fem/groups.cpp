// The loops here are plain, so that they share their formulas with the cell-by-cell solve. Highway
// compiles them once for each instruction set, and the compiler turns them into vectors.

#include "solver/linear/fem/groups.h"
#include "core/stopwatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/linear/fem/groups.cpp"
#include <hwy/foreach_target.h>
// Highway's other headers must follow foreach_target.h.
#include <hwy/highway.h>

#ifndef PRIMITIVA_GROUPS_TREE
#define PRIMITIVA_GROUPS_TREE
namespace primitiva::internal {

/// A level of m groups stands at [m, 2m), and the halves of group i are 2i and 2i + 1.
struct Groups::Tree {
  static constexpr std::size_t n_cells = CellBlock::max_cells;
  /// One vector's worth. Crossing them is a small share of the time.
  static constexpr std::size_t fewest_groups = 8;
  /// With more, crossing the cells themselves is as quick.
  static constexpr std::size_t most_groups = n_cells / 4;
  /// The spare line keeps the columns from competing for one set of the cache.
  using Column = std::array<double, 2 * n_cells + 8>;

  Transfer at(std::size_t i) const {
    return {u_by_u[i], u_by_q[i], u_load[i], q_by_u[i], q_by_q[i], q_load[i]};
  }
  void set(std::size_t i, const Transfer& transfer) {
    u_by_u[i] = transfer.u_by_u;
    u_by_q[i] = transfer.u_by_q;
    u_load[i] = transfer.u_load;
    q_by_u[i] = transfer.q_by_u;
    q_by_q[i] = transfer.q_by_q;
    q_load[i] = transfer.q_load;
  }

  alignas(64) Column u_by_u;
  Column u_by_q;
  Column u_load;
  Column q_by_u;
  Column q_by_q;
  Column q_load;
  Column u;  ///< At the left ends.
  Column q;
};

}  // namespace primitiva::internal
#endif

HWY_BEFORE_NAMESPACE();
namespace primitiva::internal::HWY_NAMESPACE {
namespace {

using Tree = Groups::Tree;

/// How far from keeping u and |q| a group may be. The flux of a first-order problem changes its
/// sign in every cell.
constexpr double most_change = 0.25;

/// 0 if the group is gentle enough, which NaN is not; otherwise 1. As a number, it can be summed in
/// vectors.
HWY_INLINE std::int64_t is_steep(const Transfer& t) {
  const double change =
      std::abs(t.u_by_u) + std::abs(std::abs(1 + t.q_by_q) - 1) + std::abs(t.u_by_q * t.q_by_u);
  return change <= most_change ? 0 : 1;
}

/// The two equations of a `Cell`, solved for the gains.
HWY_INLINE Transfer across(const Cell& cell) {
  const double inverse = 1 / cell.stiffness;
  const double loss = cell.drift + (cell.reaction - cell.left_reaction);
  const double u_by_u = -cell.left_reaction * inverse;
  const double u_load = cell.left_load * inverse;
  return {.u_by_u = u_by_u,
          .u_by_q = inverse,
          .u_load = u_load,
          .q_by_u = -cell.reaction - loss * u_by_u,
          .q_by_q = -loss * inverse,
          .q_load = cell.load - loss * u_load};
}

HWY_INLINE Transfer joined(const Transfer& a, const Transfer& b) {
  return {.u_by_u = a.u_by_u + b.u_by_u + (b.u_by_u * a.u_by_u + b.u_by_q * a.q_by_u),
          .u_by_q = a.u_by_q + b.u_by_q + (b.u_by_u * a.u_by_q + b.u_by_q * a.q_by_q),
          .u_load = a.u_load + b.u_gain(a.u_load, a.q_load),
          .q_by_u = a.q_by_u + b.q_by_u + (b.q_by_u * a.u_by_u + b.q_by_q * a.q_by_u),
          .q_by_q = a.q_by_q + b.q_by_q + (b.q_by_u * a.u_by_q + b.q_by_q * a.q_by_q),
          .q_load = a.q_load + b.q_gain(a.u_load, a.q_load)};
}

/// Returns whether all cells are gentle.
bool assemble(const LinearCells& form, const double* HWY_RESTRICT nodes,
              const double* HWY_RESTRICT m0, const double* HWY_RESTRICT m1,
              Tree& HWY_RESTRICT tree) {
  const LinearCells cells = form;
  std::int64_t n_steep = 0;
  for (std::size_t i = 0; i < Tree::n_cells; ++i) {
    const Transfer transfer = across(cells(nodes[i + 1] - nodes[i], m0[i], m1[i]));
    tree.set(Tree::n_cells + i, transfer);
    n_steep += is_steep(transfer);
  }
  return n_steep == 0;
}

/// Joins the level of 2 · `Size` groups into `Size`, and so on. Returns the size of the last level
/// that is gentle.
template <std::size_t Size>
std::size_t climb_to(Tree& tree) {
  std::int64_t n_steep = 0;
  for (std::size_t i = Size; i < 2 * Size; ++i) {
    const Transfer transfer = joined(tree.at(2 * i), tree.at(2 * i + 1));
    tree.set(i, transfer);
    n_steep += is_steep(transfer);
  }
  if (n_steep > 0) return 2 * Size;
  if constexpr (Size > Tree::fewest_groups) return climb_to<Size / 2>(tree);
  return Size;
}

std::size_t climb(Tree& tree) { return climb_to<Tree::n_cells / 2>(tree); }

/// Hands the left ends down from the level of `n_groups` to that of 2 · `Size`.
template <std::size_t Size>
void descend_from(std::size_t n_groups, Tree& tree) {
  if constexpr (Size > Tree::fewest_groups)
    if (Size > n_groups) descend_from<Size / 2>(n_groups, tree);
  for (std::size_t i = Size; i < 2 * Size; ++i) {
    const double u = tree.u[i];
    const double q = tree.q[i];
    const Transfer first_half = tree.at(2 * i);
    tree.u[2 * i] = u;
    tree.q[2 * i] = q;
    tree.u[2 * i + 1] = u + first_half.u_gain(u, q);
    tree.q[2 * i + 1] = q + first_half.q_gain(u, q);
  }
}

void descend(std::size_t n_groups, Tree& HWY_RESTRICT tree, double* HWY_RESTRICT values,
             double* HWY_RESTRICT rises) {
  descend_from<Tree::n_cells / 2>(n_groups, tree);
  for (std::size_t i = 0; i < Tree::n_cells; ++i) {
    const std::size_t leaf = Tree::n_cells + i;
    values[i] = tree.u[leaf];
    rises[i] = tree.at(leaf).u_gain(tree.u[leaf], tree.q[leaf]);
  }
}

}  // namespace
}  // namespace primitiva::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace primitiva::internal {

HWY_EXPORT(assemble);
HWY_EXPORT(climb);
HWY_EXPORT(descend);

Groups::Groups(const LinearCells& cells, const Loads& loads)
    : cells_(cells), loads_(loads), tree_(std::make_unique<Tree>()) {}

Groups::~Groups() = default;

bool Groups::join(std::size_t block) {
  first_ = block * Tree::n_cells;
  if (first_ + Tree::n_cells > loads_.mesh().n_cells()) return false;
  const Stopwatch watch;
  const CellTable& moments = loads_.moments();
  const bool is_gentle = HWY_DYNAMIC_DISPATCH(assemble)(cells_, &loads_.mesh().nodes()[first_],
                                                        &moments.column(0)[first_],
                                                        &moments.column(1)[first_], *tree_);
  seconds_ += watch.seconds();

  const std::size_t n_groups = is_gentle ? HWY_DYNAMIC_DISPATCH(climb)(*tree_) : Tree::n_cells;
  if (n_groups > Tree::most_groups) return false;
  transfers_.resize(n_groups);
  for (std::size_t i = 0; i < n_groups; ++i) transfers_[i] = tree_->at(n_groups + i);
  return true;
}

double Groups::reaction(std::size_t group) const {
  const std::size_t size = Tree::n_cells / transfers_.size();
  const auto nodes = loads_.mesh().nodes().subspan(first_ + group * size);
  return cells_(nodes[size] - nodes[0], 0, 0).reaction;
}

void Groups::set_left_end(std::size_t group, double u, double q) {
  tree_->u[transfers_.size() + group] = u;
  tree_->q[transfers_.size() + group] = q;
}

void Groups::store(Moments terms) {
  HWY_DYNAMIC_DISPATCH(descend)(transfers_.size(), *tree_, &terms(first_, 0), &terms(first_, 1));
}

}  // namespace primitiva::internal
#endif
