#pragma once

#include <primitiva/load_integrator.h>
#include <primitiva/problem.h>

namespace primitiva::internal {

/// The coefficients at some points, in the form (a u')' + b u' + c u = w f.
struct Coefficients {
  std::vector<double> a;
  std::vector<double> b;
  std::vector<double> c;
  std::vector<double> w;  ///< 1/α where the equation was divided by it; otherwise empty.
};

/// `flux` · a u' + `u` · u = `value`, with u' taken into the domain.
struct EndCondition {
  double flux = 0;
  double u = 0;
  double value = 0;
  double error = 0;  ///< Of the value.
};

enum class Side { left, right };

/// Near a point, at the distance d, the equation goes as d² u'' + damping · d u' + potential · u,
/// or in first order as d u' + potential · u. Both are 0 where the coefficients are regular.
struct Singularity {
  double damping = 0;
  double potential = 0;
  /// The share of a coefficient's integral that lies within d of the point goes as d to this power,
  /// for the worst that matters there. It is 1 or more for a bounded one.
  double smoothness = 1;
  bool has_singular_flow = false;  ///< b/a grows as 1/d or faster.
  bool all_vanish = false;         ///< Every solution without a source goes to 0 there.

  bool exists() const { return damping != 0 || potential != 0; }
  /// Of the two solutions in second order, one is unbounded and the other is not 0 at the end.
  bool selects_a_solution() const { return potential == 0 && damping >= 1; }
};

/// Whether α varies and stands outside the derivative.
inline bool is_divided(const Problem& problem) {
  return !problem.alpha.constant() && !problem.conservative;
}
/// The moments that elements of this degree need.
inline unsigned load_degree(const Problem& problem, unsigned degree) {
  return is_divided(problem) ? degree + 1 : degree;
}

/// If α is outside the derivative and jumps at one of the landmarks, which is seldom what is meant.
std::optional<std::string> jump_warning(const Problem& problem, std::span<const double> landmarks);

/// A problem that has been checked, in the form that the solver works on.
class Equation {
public:
  /// Throws on bad input, and where the form of the problem rules out a unique solution. A
  /// first-order problem with a condition on u' takes f at that end from `source`.
  Equation(const Problem& problem, const LoadIntegrator& source);

  Interval domain() const { return problem_.domain; }
  bool is_first_order() const { return problem_.alpha.constant() == 0; }
  bool has_constant_coefficients() const;
  bool is_divided() const { return internal::is_divided(problem_); }
  unsigned load_degree(unsigned degree) const { return internal::load_degree(problem_, degree); }

  /// α just left or just right of x, but inside the domain.
  double alpha_beside(double x, Side side) const;

  /// The sign of a, which is the same everywhere; 0 for a first-order problem.
  double diffusion_sign() const { return diffusion_sign_; }

  /// Throws if one is not finite.
  void evaluate(std::span<const double> x, Coefficients& out) const;

  double end(Side side) const { return side == Side::left ? domain().lo : domain().hi; }
  /// The point at `distance` from an end.
  double inside(Side side, double distance) const {
    return end(side) + (side == Side::left ? distance : -distance);
  }
  const BoundaryCondition& given(Side side) const {
    return side == Side::left ? problem_.left : problem_.right;
  }
  /// At the free end of a first-order problem, the flux is 0.
  const EndCondition& condition(Side side) const { return side == Side::left ? left_ : right_; }
  Singularity singularity(Side side) const {
    return singularity(end(side), side == Side::left ? 1 : -1);
  }

  /// Where a coefficient is unbounded, on one side.
  struct RoughPoint {
    double x;
    double direction;
    double smoothness;  ///< See `Singularity`.
  };
  const std::vector<RoughPoint>& rough_points() const { return rough_points_; }

  /// Ascending points inside the domain at which a coefficient jumps, peaks or changes sign.
  const std::vector<double>& landmarks() const { return landmarks_; }

private:
  /// Coefficients are taken this near a point, as a share of the domain.
  static constexpr double nearest_share = 1e-30;

  /// As seen from `zoom` times the nearest distance.
  Singularity singularity(double point, double direction, double zoom = 1) const;
  void check_singular_points();
  void check_conditions() const;
  void check_coefficients();
  EndCondition translate(Side side, const LoadIntegrator& source) const;

  Problem problem_;
  double diffusion_sign_ = 0;
  std::vector<RoughPoint> rough_points_;
  EndCondition left_;
  EndCondition right_;
  std::vector<double> landmarks_;
};

const char* name_of(Side side);

}  // namespace primitiva::internal
