// The tridiagonal Galerkin system, by carrying each boundary condition across the mesh as a
// relation between u and the flux; the two relations at a node give u there. Nothing is divided by
// a pivot, so no sign of the coefficients needs row exchanges. Each step adds a small increment to
// a compensated sum, so round-off does not grow with the number of cells, as it does in an LU.

#include "integrators/numerics.h"
#include "solver/discrete.h"

namespace primitiva::internal {
namespace {

/// flux · q + u · u = value ± error at a node, with q taken along the sweep.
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

  /// Moves to the cell's other end. The sweep to the left sees the cell in a mirror.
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
class Sweeps {
public:
  Sweeps(const Equation& equation, Field& field, const Noise* noise)
      : equation_(equation),
        field_(field),
        noise_(noise),
        block_(equation, Scheme::galerkin, field) {}

  /// The relation from the right is kept only at the blocks' ends, and found again inside each.
  Outcome run() {
    std::vector<Relation> checkpoints(block_.n_blocks(),
                                      Relation(equation_.condition(Side::right)));
    for (std::size_t b = checkpoints.size() - 1; b > 0; --b) {
      block_.assemble(b);
      checkpoints[b - 1] = cross_leftwards(checkpoints[b]);
    }
    Relation left(equation_.condition(Side::left));
    for (std::size_t b = 0; b < checkpoints.size(); ++b) {
      block_.assemble(b);
      left = cross_both_ways(left, checkpoints[b]);
      if (b == 0) outcome_.sensitivity = Meeting(from_left_[0], from_right_[0]).robin(Side::left);
      solve_block();
    }

    const EndCondition& left_end = equation_.condition(Side::left);
    const EndCondition& right_end = equation_.condition(Side::right);
    const Meeting last(from_left_.back(), right_end);
    if (left_end.flux == 0) field_.terms()(0, 0) = left_end.value;
    field_.set_last_value(right_end.flux == 0 ? right_end.value : last.u());
    outcome_.sensitivity += last.robin(Side::right);
    outcome_.matrix_seconds = block_.seconds();
    return outcome_;
  }

private:
  template <Side From>
  void cross(Relation& relation, std::size_t i) const {
    const Cell& cell = block_.cells()[i];
    relation.cross<From>(cell);
    if constexpr (WithNoise) relation.add_noise(noise_->in(block_.first() + i, cell));
    relation.normalise();
  }

  Relation cross_leftwards(Relation right) const {
    for (std::size_t i = block_.cells().size(); i-- > 0;) cross<Side::right>(right, i);
    return right;
  }

  /// Each step waits on the one before, so two sweeps at once take little longer than one.
  Relation cross_both_ways(Relation left, Relation right) {
    const std::size_t n = block_.cells().size();
    from_left_.resize(n + 1);
    from_right_.resize(n + 1);
    from_left_[0] = left.now();
    from_right_[n] = right.now();
    for (std::size_t i = 0; i < n; ++i) {
      cross<Side::left>(left, i);
      cross<Side::right>(right, n - 1 - i);
      from_left_[i + 1] = left.now();
      from_right_[n - 1 - i] = right.now();
    }
    return left;
  }

  void solve_block() {
    const std::span cells = block_.cells();
    const double sign = equation_.diffusion_sign();
    Meeting node(from_left_[0], from_right_[0]);
    double sensitivity = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Meeting next(from_left_[i + 1], from_right_[i + 1]);
      // Only a reaction of the stiffness's own sign can bring resonance.
      sensitivity += node.green() * std::max(sign * cells[i].reaction, 0.0);
      if constexpr (WithNoise)
        outcome_.noise = max_or_nan(outcome_.noise, max_or_nan(node.error(), next.error()));
      block_.store(i, node.u(), node.rise(cells[i], next.u()), node.u());
      node = next;
    }
    outcome_.sensitivity += sensitivity;
  }

  const Equation& equation_;
  Field& field_;
  const Noise* noise_;
  CellBlock block_;
  std::vector<EndCondition> from_left_;  ///< At the nodes of the block.
  std::vector<EndCondition> from_right_;
  Outcome outcome_;
};

}  // namespace

Outcome sweep(const Equation& equation, Field& field, const Noise* noise) {
  return noise != nullptr ? Sweeps<true>(equation, field, noise).run()
                          : Sweeps<false>(equation, field, noise).run();
}

}  // namespace primitiva::internal
