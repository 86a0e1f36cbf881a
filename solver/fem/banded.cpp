// The tridiagonal Galerkin system, by carrying each boundary condition across the mesh as a
// relation between u and the flux; the two relations at a node give u there. Nothing is divided by
// a pivot, so no sign of the coefficients needs row exchanges. Each step adds a small increment to
// a compensated sum, so round-off does not grow with the number of cells, as it does in an LU.

#include "integrators/core/doubles.h"
#include "integrators/core/sums.h"
#include "solver/fem/discrete.h"
#include "solver/fem/groups.h"

namespace primitiva::internal {
namespace {

/// flux · q + u · u = value ± error at a node, with q taken in the direction of travel.
class Relation {
public:
  explicit Relation(const EndCondition& end)
      : flux_(end.flux),
        u_(end.u),
        value_(end.value),
        error_(end.error + epsilon * std::abs(end.value)) {
    normalise();
  }

  EndCondition now() const { return {flux_.value(), u_.value(), value_.value(), error_}; }

  /// Moves to the cell's other end. The way to the left sees the cell in a mirror.
  template <Side From>
  void cross(const Cell& cell) {
    constexpr bool mirrored = From == Side::right;
    const double far_reaction = mirrored ? cell.left_reaction : cell.reaction - cell.left_reaction;
    const double far_load = mirrored ? cell.left_load : cell.load - cell.left_load;
    const double gain = (mirrored ? -cell.drift : cell.drift) - (cell.reaction - far_reaction);
    double stiffness = mirrored ? cell.stiffness : cell.stiffness - cell.drift;
    if (stiffness == 0) stiffness = epsilon * (std::abs(cell.drift) + std::abs(cell.reaction));

    const double flux = flux_.value();
    const double step = (flux * gain - u_.value()) * (1 / stiffness);
    flux_.add(step);
    u_.add(flux * cell.reaction + step * far_reaction);
    value_.add(flux * cell.load + step * far_load);
    last_step_ = step;
  }

  /// The same for a group. To the right, the relation is also multiplied by the determinant of the
  /// group's map, which saves dividing by it.
  template <Side From>
  void cross(const Transfer& t) {
    const double flux = flux_.value();
    const double u = u_.value();
    constexpr bool mirrored = From == Side::right;
    flux_.add(flux * (mirrored ? t.q_by_q : t.u_by_u) - u * t.u_by_q);
    u_.add(u * (mirrored ? t.u_by_u : t.q_by_q) - flux * t.q_by_u);
    if constexpr (mirrored) {
      value_.add(flux * t.q_load - u * t.u_load);
    } else {
      const double growth = t.u_by_u + t.q_by_q + (t.u_by_u * t.q_by_q - t.u_by_q * t.q_by_u);
      value_.add(value_.value() * growth + (flux_.value() * t.q_load + u_.value() * t.u_load));
    }
  }

  /// For the cell just crossed.
  void add_noise(double noise) {
    error_ += noise * std::max(std::abs(flux_.value()), std::abs(flux_.value() - last_step_));
  }

  /// The relation grows exponentially through a layer; a power of 2 scales it without rounding.
  void normalise() {
    constexpr double limit = 0x1p40;
    const double size = std::abs(flux_.value()) + std::abs(u_.value());
    if ((size < limit && size > 1 / limit) || !std::isnormal(size)) [[likely]]
      return;
    const double factor = std::ldexp(1.0, -std::ilogb(size));
    for (CompensatedSum* sum : {&flux_, &u_, &value_}) sum->scale(factor);
    error_ *= factor;
  }

private:
  CompensatedSum flux_;
  CompensatedSum u_;
  CompensatedSum value_;
  double error_;
  double last_step_ = 0;
};

/// Where the relations from the two ends meet. They must outlive it.
class Meeting {
public:
  Meeting(const EndCondition& left, const EndCondition& right)
      : left_(&left), right_(&right), inverse_(1 / (left.u * right.flux + right.u * left.flux)) {}

  double u() const {
    return (left_->value * right_->flux + right_->value * left_->flux) * inverse_;
  }
  double flux() const {
    return left_->value * right_->u * inverse_ - right_->value * left_->u * inverse_;
  }
  double error() const {
    return (left_->error * std::abs(right_->flux) + right_->error * std::abs(left_->flux)) *
           std::abs(inverse_);
  }
  /// |u| at this node for a unit load on it.
  double green() const { return std::abs(left_->flux * right_->flux * inverse_); }
  /// The same times the Robin coefficient of the relation from the left, or from the right.
  double robin(Side side) const {
    return std::abs((side == Side::left ? left_->u * right_->flux : right_->u * left_->flux) *
                    inverse_);
  }

  /// u's rise across the cell to the right. On a small cell, the flux holds more of its digits than
  /// the difference of the values does.
  double rise(const Cell& cell, double next_u) const {
    const double from_left = left_->value * right_->u * inverse_;
    const double from_right = right_->value * left_->u * inverse_;
    const double reaction = cell.left_reaction * u();
    const double terms =
        std::abs(from_left) + std::abs(from_right) + std::abs(reaction) + std::abs(cell.left_load);
    if (!(terms < std::abs(cell.stiffness * u()))) return next_u - u();
    return (from_left - from_right - reaction + cell.left_load) / cell.stiffness;
  }

private:
  const EndCondition* left_;
  const EndCondition* right_;
  double inverse_;
};

template <bool WithNoise>
class BandedSolver {
public:
  BandedSolver(const Operator& op, const Loads& loads, Moments terms, const Noise* noise)
      : equation_(op.equation()), terms_(terms), noise_(noise), block_(op, loads, terms) {
    if (const auto& linear = op.linear(); linear && !WithNoise && block_.n_blocks() > 1)
      groups_ = std::make_unique<Groups>(*linear, loads);
  }

  /// The relation from the right is kept only at the blocks' ends, and found again inside each.
  Findings run() {
    std::vector<Relation> checkpoints(block_.n_blocks(),
                                      Relation(equation_.condition(Side::right)));
    for (std::size_t b = checkpoints.size() - 1; b > 0; --b)
      visit_block(b,
                  [&](auto steps) { checkpoints[b - 1] = cross_leftwards(steps, checkpoints[b]); });
    Relation left(equation_.condition(Side::left));
    for (std::size_t b = 0; b < checkpoints.size(); ++b)
      visit_block(b, [&](auto steps) {
        left = cross_both_ways(steps, left, checkpoints[b]);
        if (b == 0)
          findings_.sensitivity = Meeting(from_left_[0], from_right_[0]).robin(Side::left);
        solve_block(steps);
      });

    const EndCondition& left_end = equation_.condition(Side::left);
    const EndCondition& right_end = equation_.condition(Side::right);
    const Meeting last(from_left_.back(), right_end);
    if (left_end.flux == 0) terms_(0, 0) = left_end.value;
    findings_.last_value = right_end.flux == 0 ? right_end.value : last.u();
    findings_.sensitivity += last.robin(Side::right);
    findings_.matrix_seconds = block_.seconds() + (groups_ ? groups_->seconds() : 0);
    return findings_;
  }

private:
  /// Calls `visit` with the block's groups, or else with its cells.
  template <class Visit>
  void visit_block(std::size_t block, const Visit& visit) {
    if (groups_ && groups_->join(block)) return visit(groups_->transfers());
    block_.assemble(block);
    visit(block_.cells());
  }

  template <Side From, class Step>
  void cross(Relation& relation, std::span<const Step> steps, std::size_t i) const {
    relation.cross<From>(steps[i]);
    if constexpr (WithNoise && std::is_same_v<Step, Cell>)
      relation.add_noise(noise_->in(block_.first() + i, steps[i]));
    relation.normalise();
  }

  template <class Step>
  Relation cross_leftwards(std::span<const Step> steps, Relation right) const {
    for (std::size_t i = steps.size(); i-- > 0;) cross<Side::right>(right, steps, i);
    return right;
  }

  /// Each step waits on the one before, so both ways at once take little longer than one.
  template <class Step>
  Relation cross_both_ways(std::span<const Step> steps, Relation left, Relation right) {
    const std::size_t n = steps.size();
    from_left_.resize(n + 1);
    from_right_.resize(n + 1);
    from_left_[0] = left.now();
    from_right_[n] = right.now();
    for (std::size_t i = 0; i < n; ++i) {
      cross<Side::left>(left, steps, i);
      cross<Side::right>(right, steps, n - 1 - i);
      from_left_[i + 1] = left.now();
      from_right_[n - 1 - i] = right.now();
    }
    return left;
  }

  void solve_block(std::span<const Transfer> transfers) {
    for (std::size_t i = 0; i < transfers.size(); ++i) {
      const Meeting node(from_left_[i], from_right_[i]);
      findings_.sensitivity += sensitivity_to(groups_->reaction(i), node);
      groups_->set_left_end(i, node.u(), node.flux());
    }
    groups_->store(terms_);
  }

  void solve_block(std::span<const Cell> cells) {
    Meeting node(from_left_[0], from_right_[0]);
    double sensitivity = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Meeting next(from_left_[i + 1], from_right_[i + 1]);
      sensitivity += sensitivity_to(cells[i].reaction, node);
      if constexpr (WithNoise)
        findings_.noise = max_or_nan(findings_.noise, max_or_nan(node.error(), next.error()));
      block_.store(i, node.u(), node.rise(cells[i], next.u()), node.u());
      node = next;
    }
    findings_.sensitivity += sensitivity;
  }

  /// Only a reaction of the stiffness's own sign can bring resonance.
  double sensitivity_to(double reaction, const Meeting& node) const {
    return node.green() * std::max(sign_ * reaction, 0.0);
  }

  const Equation& equation_;
  double sign_ = equation_.diffusion_sign();
  Moments terms_;
  const Noise* noise_;
  CellBlock block_;
  std::unique_ptr<Groups> groups_;
  std::vector<EndCondition> from_left_;  ///< At the ends of the block's cells or groups.
  std::vector<EndCondition> from_right_;
  Findings findings_;
};

}  // namespace

Findings solve_banded(const Operator& op, const Loads& loads, Moments terms, const Noise* noise) {
  return noise != nullptr ? BandedSolver<true>(op, loads, terms, noise).run()
                          : BandedSolver<false>(op, loads, terms, noise).run();
}

}  // namespace primitiva::internal
