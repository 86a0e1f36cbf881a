#pragma once

#include <boost/math/quadrature/gauss.hpp>

#include "tests/support.h"

/// Integrals over convex polytopes by the divergence theorem, in long doubles. They share nothing
/// with the rules that they check.
namespace primitiva::test {

using Wide = long double;

struct WideVector {
  std::array<Wide, 3> c{};

  WideVector operator+(const WideVector& b) const {
    return {{c[0] + b.c[0], c[1] + b.c[1], c[2] + b.c[2]}};
  }
  WideVector operator-(const WideVector& b) const { return *this + b * -1; }
  WideVector operator*(Wide f) const { return {{f * c[0], f * c[1], f * c[2]}}; }
  Wide dot(const WideVector& b) const { return c[0] * b.c[0] + c[1] * b.c[1] + c[2] * b.c[2]; }
  WideVector cross(const WideVector& b) const {
    return {{c[1] * b.c[2] - c[2] * b.c[1], c[2] * b.c[0] - c[0] * b.c[2],
             c[0] * b.c[1] - c[1] * b.c[0]}};
  }
  Wide size() const { return std::sqrt(dot(*this)); }
};

/// normal · x ≤ offset.
struct HalfSpace {
  WideVector normal;
  Wide offset = 0;
};

/// ∫ f and ∫ x f.
struct MassAndMoment {
  Wide mass = 0;
  WideVector moment;
};

enum class Density {
  gaussian,  ///< exp(−|x|²).
  uniform,
  disc,  ///< 1 within 1 of the z axis. The polytope must be a prism along z, of height 1.
};

class Polytope {
public:
  /// It must lie within 1e7 of 0.
  explicit Polytope(std::vector<HalfSpace> sides) : sides_(std::move(sides)) {
    for (HalfSpace& side : sides_)
      side = {side.normal * (1 / side.normal.size()), side.offset / side.normal.size()};
  }

  MassAndMoment integrate(Density density) const {
    MassAndMoment sum;
    for (const HalfSpace& side : sides_) {
      if (density == Density::disc && side.normal.c[2] < 0.5) continue;
      const std::vector<WideVector> corners = face_of(side);
      for (std::size_t i = 0; i < corners.size(); ++i)
        add_edge(density, side, corners[i], corners[(i + 1) % corners.size()], sum);
    }
    return sum;
  }

private:
  /// Anticlockwise from outside, and relative to the foot of the normal through 0.
  std::vector<WideVector> face_of(const HalfSpace& side) const {
    WideVector u = side.normal.cross({{0.3, 0.5, std::abs(side.normal.c[2]) < 0.5 ? 2.0 : -0.1}});
    u = u * (2e7L / u.size());
    const WideVector v = side.normal.cross(u);
    std::vector<WideVector> corners{u, v, u * -1, v * -1};
    for (const HalfSpace& other : sides_) {
      // Of two sides that are the same, the first has the face.
      if ((other.normal - side.normal).size() < 1e-18 &&
          std::abs(other.offset - side.offset) <= 1e-18 * std::abs(side.offset)) {
        if (&other < &side) return {};
        continue;
      }
      const auto beyond = [&](const WideVector& x) {
        return other.normal.dot(x + side.normal * side.offset) - other.offset;
      };
      const std::vector<WideVector> before = std::exchange(corners, {});
      for (std::size_t i = 0; i < before.size(); ++i) {
        const WideVector& a = before[i];
        const WideVector& b = before[(i + 1) % before.size()];
        if (beyond(a) <= 0) corners.push_back(a);
        if ((beyond(a) <= 0) != (beyond(b) <= 0))
          corners.push_back(a + (b - a) * (beyond(a) / (beyond(a) - beyond(b))));
      }
    }
    return corners;
  }

  /// The part of the triangle between an edge and the foot.
  static void add_edge(Density density, const HalfSpace& side, const WideVector& a,
                       const WideVector& b, MassAndMoment& sum) {
    const Wide d = side.offset;
    if (density == Density::uniform) {
      const Wide volume = d * side.normal.dot(a.cross(b)) / 6;
      sum.mass += volume;
      sum.moment = sum.moment + (a + b + side.normal * (3 * d)) * (volume / 4);
      return;
    }
    if ((b - a).size() < 1e-14) return;
    const WideVector along = (b - a) * (1 / (b - a).size());
    const WideVector out = along.cross(side.normal);
    const Wide p = out.dot(a);
    if (std::abs(p) < 1e-16) return;
    // A point of the edge is p · out + |p| sinh(u) · along, and the angle grows by du / cosh(u).
    std::vector<Wide> ends{std::asinh(along.dot(a) / std::abs(p)),
                           std::asinh(along.dot(b) / std::abs(p))};
    std::vector<Wide> steps{-std::acosh(1 / std::abs(p)), std::acosh(1 / std::abs(p))};
    for (int step = -120; step <= 120; ++step) steps.push_back(0.5L * step);
    std::ranges::copy_if(steps, std::back_inserter(ends),
                         [lo = ends[0], hi = ends[1]](Wide u) { return lo < u && u < hi; });
    std::ranges::sort(ends);
    using Rule = boost::math::quadrature::gauss<Wide, 20>;
    const auto potential = [](Wide r) {
      return r == 0 ? 0.5L : std::sqrt(std::numbers::pi_v<Wide>) / 4 * std::erf(r) / r;
    };
    for (std::size_t i = 1; i < ends.size(); ++i)
      for (std::size_t q = 0; q < 20; ++q) {
        const Wide half = (ends[i] - ends[i - 1]) / 2;
        const Wide u = ends[i - 1] + half * (1 + (q % 2 == 0 ? 1 : -1) * Rule::abscissa()[q / 2]);
        const Wide angle = (p < 0 ? -1 : 1) * half * Rule::weights()[q / 2] / std::cosh(u);
        const Wide rho = std::abs(p) * std::cosh(u);
        if (density == Density::gaussian) {
          sum.mass += angle * d * (potential(std::abs(d)) - potential(std::hypot(d, rho)));
          sum.moment =
              sum.moment + side.normal * (angle * std::exp(-d * d) * std::expm1(-rho * rho) / 4);
        } else {
          const Wide reach = std::min<Wide>(rho, 1);
          sum.mass += angle * reach * reach / 2;
          sum.moment = sum.moment + (out * p + along * (std::abs(p) * std::sinh(u))) *
                                        (angle * reach * reach * reach / (3 * rho));
        }
      }
  }

  std::vector<HalfSpace> sides_;
};

}  // namespace primitiva::test
