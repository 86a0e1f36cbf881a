#pragma once

#include <primitiva/box.h>

namespace primitiva::internal {

/// The Chebyshev points of some pieces that tile one axis.
class GridAxis {
public:
  /// A piece's points double from `least_points` to `most_points`, and then it is halved.
  static constexpr std::size_t least_points = 6;
  static constexpr std::size_t most_points = 24;

  struct Piece {
    Interval range;
    std::size_t n_points;
  };

  /// It starts with a piece of this many points between any two of the `knots` and the ends.
  GridAxis(Interval range, std::vector<double> knots, std::size_t n_points);

  const std::vector<Piece>& pieces() const { return pieces_; }
  const std::vector<double>& points() const { return points_; }
  /// About the length that each point stands for.
  const std::vector<double>& weights() const { return weights_; }

  /// The mean distance between the points around x.
  double spacing_at(double x) const;

  /// Adds, for each piece, the integral of the last terms of the series through `masses`, which are
  /// values times weights.
  void add_tails(std::span<const double> masses, std::span<double> tails) const;
  /// The polynomials through those values.
  Integrand interpolate(std::span<const double> masses) const;

  /// Gives more points to each piece whose tail is above the limit. Returns whether there was one.
  bool refine(std::span<const double> tails, double limit);
  /// Makes the range a piece, with pieces beside it that widen away from it.
  void grade_towards(Interval range);

private:
  void cut(std::vector<double> knots, std::size_t n_points);
  void place_points();

  std::vector<Piece> pieces_;
  std::vector<double> points_;
  std::vector<double> weights_;
};

/// f at each point of the grid with these coordinates, x fastest. Throws if one is not finite.
std::vector<double> sample_grid(const BoxIntegrand& f,
                                std::span<const std::vector<double>> coordinates);

}  // namespace primitiva::internal
