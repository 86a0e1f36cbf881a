// An integrator of one's own: a point load, which no quadrature rule could sample.
#include <primitiva/solve.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace {

using primitiva::Interval;
using primitiva::Moments;

/// f = δ(x − position), so M(i, k) = P_k(s) in the cell that holds the point, and 0 elsewhere.
class PointLoad final : public primitiva::LoadIntegrator {
public:
  explicit PointLoad(double position) : position_(position) {}

  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override {
    for (std::size_t i = 0; i < moments.n_cells(); ++i) {
      const bool holds_it = nodes[i] <= position_ && position_ < nodes[i + 1];
      const double s = 2 * (position_ - nodes[i]) / (nodes[i + 1] - nodes[i]) - 1;
      for (unsigned k = 0; k <= moments.degree(); ++k)
        moments(i, k) = holds_it ? std::legendre(k, s) : 0;
    }
    std::ranges::fill(errors, 0);
  }

  /// Optional: with it, the solver puts a node on the kink in u at once.
  std::vector<double> landmarks(Interval /*range*/) const override { return {position_}; }

private:
  double position_;
};

}  // namespace

int main() {
  using primitiva::BoundaryCondition;
  const primitiva::Problem string{.alpha = -1,
                                  .left = BoundaryCondition::dirichlet(0),
                                  .right = BoundaryCondition::dirichlet(0)};
  const primitiva::Solution u = primitiva::solve_adaptively(string, PointLoad(0.3));
  std::printf("under the load, u = %.14f\n", u(0.3));
}
