#pragma once

#include "solver/system/discrete/inertia.h"
#include "solver/system/discrete/right_side.h"
#include "solver/system/space/staircase.h"

namespace primitiva::internal::typed {

/// Changes to a problem that make it easier, on the way to the problem itself.
struct Easing {
  /// The highest derivatives count this many times. That widens layers and weakens reactions.
  double stiffness = 1;
  /// If not empty, the states at the end that has all the conditions, in place of those.
  std::vector<double> pinned;
  /// If it is set, the equations are those of a step of diffusion from it; see `Inertia`.
  const Profile* before = nullptr;
  double rate = 0;
};

/// The discrete equations on one mesh, and their Jacobian. The scheme and the sources must outlive
/// it.
class Discretisation {
public:
  enum class Health { sound, undefined, singular };

  /// The mesh has a node at each point load.
  Discretisation(const CollocationScheme& scheme, const Sources& sources, std::vector<double> nodes,
                 Easing easing = {});
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;

  const CollocationScheme& scheme() const { return scheme_; }
  const std::vector<double>& nodes() const { return nodes_; }
  std::size_t n_cells() const { return nodes_.size() - 1; }
  std::size_t size() const { return scheme_.layout.size(n_cells()); }
  std::span<const Powers> powers() const { return powers_; }
  const RightSide& right_side() const { return right_side_; }

  /// Returns whether it is finite.
  bool residual(const double* at, std::span<double> out);
  /// The same, and factorises the Jacobian. `sizes` has the rough size of each unknown.
  Health linearise(const double* at, std::span<const double> sizes, std::span<double> out);
  /// With the last Jacobian.
  void solve(std::span<double> values) const { matrix_.solve(values); }
  /// For each equation, the size of the terms whose round-off it had in the last Jacobian.
  const std::vector<double>& magnitudes() const { return magnitudes_; }

private:
  /// A relation that holds at an end of a cell.
  struct AtNode {
    const Relation* relation;
    std::size_t cell;
    std::size_t entry;
    double factor;
    double x;
    std::vector<Stencil> stencils;
    std::vector<double> coefficients;
    bool replaces = false;  ///< It stands in the place of a state's continuity.
  };
  /// A row's values and slopes on the current batch of cells.
  struct Batch {
    std::vector<double> x;
    std::vector<std::vector<double>> coefficients;
    std::vector<double> slopes;  ///< By jet, and then by point.
    std::optional<Inertia> inertia;
  };

  void add_at_node(const Relation& relation, std::size_t cell, bool is_right, std::size_t entry,
                   double factor);
  double weight_of(Jet jet) const;
  void evaluate_row(std::size_t row, std::size_t first, std::size_t count, const double* at,
                    bool needs_slopes, std::span<double> out);
  void close_cell(std::size_t cell, const double* at, std::span<double> out, double* block);
  void evaluate_at_node(const AtNode& own, const double* at, std::span<double> out, double* block);
  bool eliminate(std::size_t cell, const double* at, std::span<const double> sizes,
                 const double* block);

  const CollocationScheme& scheme_;
  SolveSeconds& seconds_;
  std::vector<double> nodes_;
  std::vector<Powers> powers_;
  Easing easing_;
  RightSide right_side_;
  std::vector<Batch> batches_;
  std::vector<AtNode> at_nodes_;  ///< By ascending cell.
  Staircase<double> matrix_;
  std::vector<double> magnitudes_;
  std::vector<double> inputs_;
  std::vector<simd::Operand> variables_;
  std::vector<double> column_sizes_;
};

}  // namespace primitiva::internal::typed
