#pragma once

#include "integrators/models/family/family_weights.h"
#include "integrators/training/family/modes.h"

namespace primitiva::internal {

/// The modes in x that all members of a family are made of, on pieces that they all share.
class XAxis {
public:
  /// The pieces start from those of the `pilots`.
  XAxis(Members& members, const std::vector<Pilot>& pilots, double tolerance);

  std::size_t n_modes() const { return n_modes_; }
  /// How much of each mode the member has, from as many samples as there are modes.
  std::vector<double> coefficients(const Point& point) const;
  /// Roughly the member's ∫|f|.
  double magnitude(const Point& point) const;
  /// The networks of the modes' antiderivatives.
  std::vector<FamilyPiece> train() const;

private:
  void lay_out(const std::vector<Pilot>& pilots);
  const FamilyPiece* cap_on(Interval range) const;
  /// A row's value is f times its share of the piece's width, or the mass of the cap.
  std::vector<double> sample(const Integrand& f, Interval range) const;
  void sample_all(const std::vector<Point>& points, double tolerance);
  /// How far the modes are from the member, as a share of its ∫|f|.
  double misfit(const Point& point) const;
  /// The worst of some random members, among those that the modes miss.
  std::vector<Point> find_misfits(double tolerance, std::size_t most) const;

  Members& members_;
  std::vector<FamilyPiece> caps_;
  std::vector<SampledPiece> pieces_;
  std::size_t n_modes_ = 0;
  Skeleton skeleton_;
};

}  // namespace primitiva::internal
