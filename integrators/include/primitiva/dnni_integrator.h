#pragma once

#include <primitiva/antiderivative.h>
#include <primitiva/load_integrator.h>

namespace primitiva {

struct DnniOptions {
  /// Use the paper's formula, on forward passes of N1 and N2, for linear elements of any size. It
  /// is slower and cancels on small cells. A model from the paper's recipe always uses it.
  bool direct = false;
  unsigned threads = 1;  ///< 0 means one for each core.
};

/// Moments from trained networks alone; f is never called. On a linear element that is wide for its
/// piece, M0 = ΔN1 and M1 = (ΔN2 − centre · ΔN1) / half-width. Narrow cells, where that cancels,
/// and higher degrees take theirs from the local polynomial expansion of N1.
class DnniIntegrator final : public LoadIntegrator {
public:
  explicit DnniIntegrator(Antiderivative model, DnniOptions options = {});

  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override;
  std::vector<double> landmarks(Interval range) const override;
  double running_error(std::span<const double> nodes, unsigned degree) const override;

  const Antiderivative& model() const { return model_; }
  /// Whether moments of this degree all come from forward passes of N1 and N2. Above degree 1, and
  /// for a member of a `Family`, which has no N2, they never do.
  bool is_direct(unsigned degree) const { return options_.direct && degree <= 1; }

private:
  Antiderivative model_;
  DnniOptions options_;
};

}  // namespace primitiva
