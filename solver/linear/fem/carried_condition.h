#pragma once

#include "core/doubles.h"
#include "core/sums.h"
#include "solver/linear/fem/discrete.h"
#include "solver/linear/fem/groups.h"

namespace primitiva::internal {

/// flux · q + u · u = value at a node, with q taken in the direction of travel, and what may be
/// wrong in the value.
template <class Real, bool WithNoise>
struct Carried {
  struct None {};

  Real flux = 0;
  Real u = 0;
  Real value = 0;
  [[no_unique_address]] std::conditional_t<WithNoise, CarriedNoise<Real>, None> noise;
};

/// A boundary condition on its way across the mesh.
template <class Real, bool WithNoise>
class CarriedCondition {
public:
  explicit CarriedCondition(const EndCondition& end)
      : flux_(end.flux), u_(end.u), value_(end.value), noise_(end) {
    normalise();
  }

  Carried<Real, WithNoise> now() const {
    Carried<Real, WithNoise> carried{flux_.value(), u_.value(), value_.value(), {}};
    if constexpr (WithNoise) carried.noise = noise_;
    return carried;
  }

  /// Moves to the cell's other end. The way to the left sees the cell in a mirror.
  template <Side From>
  void cross(const Cell& cell) {
    constexpr bool mirrored = From == Side::right;
    const double far_reaction = mirrored ? cell.left_reaction : cell.reaction - cell.left_reaction;
    const double far_load = mirrored ? cell.left_load : cell.load - cell.left_load;
    const double gain = (mirrored ? -cell.drift : cell.drift) - (cell.reaction - far_reaction);
    double stiffness = mirrored ? cell.stiffness : cell.stiffness - cell.drift;
    if (stiffness == 0) stiffness = epsilon * (std::abs(cell.drift) + std::abs(cell.reaction));

    const Real flux = flux_.value();
    const Real step = (flux * gain - u_.value()) * (1 / stiffness);
    flux_.add(step);
    u_.add(flux * cell.reaction + step * far_reaction);
    value_.add(flux * cell.load + step * far_load);
    last_step_ = step;
  }

  /// The same for a group. To the right, the relation is also multiplied by the determinant of the
  /// group's map, which saves dividing by it.
  template <Side From>
  void cross(const Transfer& t) {
    const Real flux = flux_.value();
    const Real u = u_.value();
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

  /// For the cell just crossed. The flux is the weight with which a load enters the value.
  void add_noise(const Noise& noise, std::size_t i, const Cell& cell) {
    noise_.add(noise, i, cell, flux_.value() - last_step_, flux_.value());
  }

  /// The relation grows exponentially through a layer; a power of 2 scales it without rounding.
  void normalise() {
    constexpr Real limit = 0x1p40;
    const Real size = std::abs(flux_.value()) + std::abs(u_.value());
    if ((size < limit && size > 1 / limit) || !std::isnormal(size)) [[likely]]
      return;
    const Real factor = std::ldexp(Real{1}, -std::ilogb(size));
    for (KahanSum<Real>* sum : {&flux_, &u_, &value_}) sum->scale(factor);
    if constexpr (WithNoise) noise_.scale(factor);
  }

private:
  KahanSum<Real> flux_;
  KahanSum<Real> u_;
  KahanSum<Real> value_;
  CarriedNoise<Real> noise_;
  Real last_step_ = 0;
};

/// Where the relations from the two ends meet. They must outlive it. Ratios are taken first, as a
/// product of two terms can leave the range of doubles.
template <class Real, bool WithNoise>
class Meeting {
public:
  using End = Carried<Real, WithNoise>;

  Meeting(const End& left, const End& right)
      : left_(&left), right_(&right), inverse_(1 / (left.u * right.flux + right.u * left.flux)) {}

  double u() const {
    return static_cast<double>(left_->value * from_left() + right_->value * from_right());
  }
  double flux() const { return static_cast<double>(flux_from_left() - flux_from_right()); }
  double error(const Noise& noise) const {
    return noise.effect(left_->noise, std::abs(from_left()), right_->noise, std::abs(from_right()));
  }
  /// |u| at this node for this load on it.
  double green(double load) const {
    return static_cast<double>(std::abs(left_->flux * from_left() * load));
  }
  /// The same for the Robin coefficient of the relation from the left, or from the right.
  double robin(Side side) const {
    return static_cast<double>(
        std::abs(side == Side::left ? left_->u * from_left() : right_->u * from_right()));
  }

  /// u's rise across the cell to the right. On a small cell, the flux holds more of its digits than
  /// the difference of the values does.
  double rise(const Cell& cell, double next_u) const {
    const double reaction = cell.left_reaction * u();
    const Real terms = std::abs(flux_from_left()) + std::abs(flux_from_right()) +
                       std::abs(reaction) + std::abs(cell.left_load);
    if (!(terms < std::abs(cell.stiffness * u()))) return next_u - u();
    return static_cast<double>((flux_from_left() - flux_from_right() - reaction + cell.left_load) /
                               cell.stiffness);
  }

private:
  /// What u gains for each unit in the value from that side.
  Real from_left() const { return right_->flux * inverse_; }
  Real from_right() const { return left_->flux * inverse_; }
  Real flux_from_left() const { return left_->value * (right_->u * inverse_); }
  Real flux_from_right() const { return right_->value * (left_->u * inverse_); }

  const End* left_;
  const End* right_;
  Real inverse_;
};

}  // namespace primitiva::internal
