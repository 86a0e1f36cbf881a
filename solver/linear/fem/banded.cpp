// The tridiagonal Galerkin system, by carrying each boundary condition across the mesh as a
// relation between u and the flux; the two relations at a node give u there. Nothing is divided by
// a pivot, so no sign of the coefficients needs row exchanges. Each step adds a small increment to
// a compensated sum, so round-off does not grow with the number of cells, as it does in an LU.

#include "solver/linear/fem/carried_condition.h"

namespace primitiva::internal {
namespace {

template <class Real, bool WithNoise>
class BandedSolver {
  using CarriedCondition = internal::CarriedCondition<Real, WithNoise>;
  using Meeting = internal::Meeting<Real, WithNoise>;

public:
  BandedSolver(const Operator& op, const Loads& loads, Moments terms, const Noise* noise)
      : equation_(op.equation()), terms_(terms), noise_(noise), block_(op, loads, terms) {
    if (const auto& linear = op.linear(); linear && has_groups && block_.n_blocks() > 1)
      groups_ = std::make_unique<Groups>(*linear, loads);
  }

  /// The relation from the right is kept only at the blocks' ends, and found again inside each.
  Findings run() {
    std::vector<CarriedCondition> checkpoints(block_.n_blocks(),
                                              CarriedCondition(equation_.condition(Side::right)));
    for (std::size_t b = checkpoints.size() - 1; b > 0; --b)
      visit_block(b,
                  [&](auto steps) { checkpoints[b - 1] = cross_leftwards(steps, checkpoints[b]); });
    CarriedCondition left(equation_.condition(Side::left));
    for (std::size_t b = 0; b < checkpoints.size(); ++b)
      visit_block(b, [&](auto steps) {
        left = cross_both_ways(steps, left, checkpoints[b]);
        if (b == 0)
          findings_.sensitivity = Meeting(from_left_[0], from_right_[0]).robin(Side::left);
        solve_block(steps);
      });

    const EndCondition& left_end = equation_.condition(Side::left);
    const EndCondition& right_end = equation_.condition(Side::right);
    const Meeting last(from_left_.back(), from_right_.back());
    if (left_end.flux == 0) terms_(0, 0) = left_end.value;
    findings_.last_value = right_end.flux == 0 ? right_end.value : last.u();
    findings_.sensitivity += last.robin(Side::right);
    findings_.matrix_seconds = block_.seconds() + (groups_ ? groups_->seconds() : 0);
    return findings_;
  }

private:
  static constexpr bool has_groups = std::is_same_v<Real, double> && !WithNoise;

  /// Calls `visit` with the block's groups, or else with its cells.
  template <class Visit>
  void visit_block(std::size_t block, const Visit& visit) {
    if constexpr (has_groups)
      if (groups_ && groups_->join(block)) return visit(groups_->transfers());
    block_.assemble(block);
    visit(block_.cells());
  }

  template <Side From, class Step>
  void cross(CarriedCondition& relation, std::span<const Step> steps, std::size_t i) const {
    relation.template cross<From>(steps[i]);
    if constexpr (WithNoise) relation.add_noise(*noise_, block_.first() + i, steps[i]);
    relation.normalise();
  }

  template <class Step>
  CarriedCondition cross_leftwards(std::span<const Step> steps, CarriedCondition right) const {
    for (std::size_t i = steps.size(); i-- > 0;) cross<Side::right>(right, steps, i);
    return right;
  }

  /// Each step waits on the one before, so both ways at once take little longer than one.
  template <class Step>
  CarriedCondition cross_both_ways(std::span<const Step> steps, CarriedCondition left,
                                   CarriedCondition right) {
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
      if constexpr (WithNoise) {
        findings_.noise =
            max_or_nan(findings_.noise, max_or_nan(node.error(*noise_), next.error(*noise_)));
        findings_.trapping = std::max(findings_.trapping, node.green(cells[i].drift));
      }
      block_.store(i, node.u(), node.rise(cells[i], next.u()), node.u());
      node = next;
    }
    findings_.sensitivity += sensitivity;
  }

  /// Only a reaction of the stiffness's own sign can bring resonance.
  double sensitivity_to(double reaction, const Meeting& node) const {
    return node.green(std::max(sign_ * reaction, 0.0));
  }

  const Equation& equation_;
  double sign_ = equation_.diffusion_sign();
  Moments terms_;
  const Noise* noise_;
  CellBlock block_;
  std::unique_ptr<Groups> groups_;
  std::vector<Carried<Real, WithNoise>>
      from_left_;  ///< At the ends of the block's cells or groups.
  std::vector<Carried<Real, WithNoise>> from_right_;
  Findings findings_;
};

template <class Real>
Findings solve_in(const Operator& op, const Loads& loads, Moments terms, const Noise* noise) {
  return noise != nullptr ? BandedSolver<Real, true>(op, loads, terms, noise).run()
                          : BandedSolver<Real, false>(op, loads, terms, noise).run();
}

}  // namespace

Findings solve_banded(const Operator& op, const Loads& loads, Moments terms, const Noise* noise) {
  return (op.is_wide() ? solve_in<long double> : solve_in<double>)(op, loads, terms, noise);
}

}  // namespace primitiva::internal
