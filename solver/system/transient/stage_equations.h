#pragma once

#include "solver/system/discrete/newton.h"
#include "solver/system/transient/forcing.h"

namespace primitiva::internal::typed {

/// A relation at the places where it holds: a row at the Gauss points of all cells, or a condition
/// or a point load at an end of one.
struct Site {
  std::size_t n_points() const { return n_cells * places.size(); }
  /// The variables of its tape at one stage.
  void operands(unsigned stage, unsigned n_stages, std::vector<simd::Operand>& out) const;

  TimedRelation timed;
  std::vector<double> places;
  std::size_t first_cell = 0;
  std::size_t n_cells = 1;
  std::size_t entry = 0;           ///< Of its first equation.
  double factor = 1;               ///< It is 0 for a travelling source, which is only guarded.
  std::optional<std::size_t> row;  ///< That to whose equations it adds.
  bool replaces = false;           ///< It stands in the place of a state's continuity.
  std::vector<Stencil> stencils;   ///< For each jet,
  std::vector<Stencil> gradients;  ///< and for its derivative by x, if the mesh may move.

  /// For each variable, its values by stage and then by point; or one for each stage.
  std::vector<std::vector<double>> variables;
  /// For each jet that is a rate: the function at the step's start, its changes from that, and on a
  /// mesh that may move its derivative by x.
  std::vector<std::vector<double>> starts;
  std::vector<std::vector<double>> changes;
  std::vector<std::vector<double>> slopes;
  std::vector<double> speeds;  ///< Of the points.
  /// If it has a storage: the content at the start and then at each stage, and its rate by the
  /// chain rule.
  std::vector<double> contents;
  std::vector<double> content_rates;
  /// By unknown and then by cell: the defect that moves it by 1 in a whole step.
  std::vector<double> resistances;
};

/// One step of a mesh.
struct Step {
  Interval time;
  /// If the mesh moves, its nodes at each stage.
  std::vector<std::vector<double>> nodes;
  /// For each point load, the node at which it acts, or 0 if it does not.
  std::vector<std::size_t> load_nodes;
  /// Until then, what the start lacks in meeting its conditions fades out evenly.
  double ramp_end = 0;
};

/// The collocation equations of all stages of a step, F(t_i, Y_i, Σ D_ij (Y_j − y) / h) = 0, and
/// their simplified Newton matrix, which falls into one banded system for each two stages. Vectors
/// hold one stage after the other. All arguments must outlive it.
class StageEquations {
public:
  StageEquations(const CollocationScheme& scheme, const Radau& radau, const Sources& sources,
                 Forcing& forcing, Interval range, bool may_move, Effort& effort);

  /// The start enters only by the values of what bears a rate, so it need not meet the equations.
  void begin(const Profile& start, const Step& step);
  /// The largest gap between a value at the start and its condition or its neighbour, as a share of
  /// `sizes` or of the gap.
  double mismatch(std::span<const double> sizes);

  /// Fills in the variables of the sites.
  void sample(std::span<const double> stages);
  /// Of the stages that were last sampled. Returns whether it is finite.
  bool residual(std::span<const double> stages, std::span<double> out);
  /// At their middle one. Returns false if that is singular. A matrix that still holds is kept.
  bool linearise(std::span<const double> stages, std::span<const double> sizes);
  void solve(std::span<double> values);
  /// Whether one solve gives the stages exactly.
  bool is_exact() const {
    return scheme_.system.is_linear && !has_timed_slopes_ && step_.nodes.empty();
  }
  /// Whether a step adds exactly the mass that the sources hold.
  bool has_exact_masses() const { return !has_timed_slopes_ && sources_.rests().empty(); }
  bool has_timed_slopes() const { return has_timed_slopes_; }

  /// Of the disturbances exp(λ t) of the linearised equations, the λ that is nearest to the shift.
  std::complex<double> nearest_rate(std::complex<double> shift, std::span<const double> sizes);
  /// A profile of the errors that round-off makes in one step. Unless `in_terms`, only that inside
  /// the formulas counts.
  std::vector<double> round_off(std::span<const double> stages, bool in_terms);
  /// The same for the integrators' errors, as if they had acted since t = 0. Empty without any.
  std::vector<double> load_errors(std::span<const double> sizes);
  /// For each cell, the error of a quadrature on a source that moves, as a share of all that
  /// source. Empty without one. Nodes cannot stay at its landmarks, so cells must be cut until it
  /// is resolved.
  std::vector<double> quadrature_errors() const;

  const std::vector<Site>& sites() const { return sites_; }
  std::span<const Powers> powers(unsigned stage) const {
    return powers_[step_.nodes.empty() ? 0 : stage];
  }

private:
  struct Term {
    const Sources::Term* term;
    const TimeFunction* factor;
    const TimeFunction* shift;
    std::vector<double> shape;  ///< Its loads on the last mesh.
    double exposure = 0;        ///< ∫ |factor| dt so far.
  };
  struct Gap {
    std::size_t entry;
    double residual;
    unsigned unknown;
    double size;
  };

  void add_site(TimedRelation timed, std::optional<std::size_t> row, bool is_right, double factor);
  const std::vector<double>& nodes_at(unsigned stage) const;
  void place(Site& site, bool is_new_mesh);
  void take_loads(bool is_new_mesh);
  std::vector<Gap> gaps();
  void add_carried_jumps(const Site& site, std::span<const double> stages, std::span<double> out);
  void take_first_contents(Site& site);
  void conserve_contents(const Site& site, std::span<double> out) const;
  void assemble();
  bool factorise(std::complex<double> rate, const double* values, std::span<const double> sizes,
                 Staircase<std::complex<double>>& matrix);
  std::vector<double> response(const Staircase<std::complex<double>>& matrix,
                               std::span<const double> errors);

  const CollocationScheme& scheme_;
  const Radau& radau_;
  const Sources& sources_;
  Effort& effort_;
  bool may_move_;
  bool has_timed_slopes_ = false;
  double cell_operations_ = 0;
  std::deque<Relation> source_relations_;
  std::vector<Site> sites_;  ///< The rows come first, and the point loads last.
  std::vector<Term> terms_;

  const Profile* start_ = nullptr;
  Step step_;
  std::vector<double> nodes_;  ///< At the start; empty once they have moved.
  std::vector<std::vector<Powers>> powers_;
  std::vector<double> loads_;
  std::vector<double> by_values_;  ///< A block of the Jacobian for each cell,
  std::vector<double> by_rates_;   ///< and one of the derivatives by the rates.
  std::vector<Staircase<std::complex<double>>> matrices_;
  double factorised_length_ = 0;  ///< Of the step; 0 if the blocks are out of date.
  std::vector<simd::Operand> operands_;
  std::vector<double> scratch_;
  std::vector<std::complex<double>> mode_;
};

}  // namespace primitiva::internal::typed
