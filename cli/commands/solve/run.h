#pragma once

#include "cli/commands/problem.h"
#include "solver/field/summary.h"
#include "solver/linear/fluxes.h"

namespace primitiva::cli {

/// One solve, and all that was asked of it.
struct Outcome {
  Solution solution;
  std::optional<Integrand> exact;
  std::vector<double> points;  ///< Those of --at, or else those that are shown without it.
  internal::Fluxes fluxes;
  internal::Summary summary;
  Reply reply;  ///< Without its text.
  std::string name = "u";
};

/// Those of --at. Throws if one is outside the domain.
std::vector<double> points_in(Interval domain, const Arguments& arguments, const Scope& scope);

/// Solves for one value of the parameters after another. A source that stays the same is set up
/// once.
class Runner {
public:
  /// The arguments must outlive it.
  Runner(const Arguments& arguments, Reply& reply);

  /// Without --at, fluxes are found at `n_shown` even points, which the reply leaves out.
  Outcome run(const Posed& posed, const Scope& scope, std::size_t n_shown);

  const Poser& poser() const { return poser_; }
  internal::Method method() const { return method_; }
  /// Without one, there is a mesh.
  std::optional<double> tolerance() const { return tolerance_; }
  std::optional<Mesh> mesh_on(Interval domain);

private:
  struct Attempt;
  using Integrator = std::shared_ptr<const LoadIntegrator>;

  /// Sets `integrator` up, unless it is already.
  Attempt attempt(const Posed& posed, const internal::SourceTerm& source, Integrator& integrator);
  Attempt best_attempt(const Posed& posed);

  const Arguments& arguments_;
  std::optional<double> tolerance_;
  Poser poser_;
  internal::Method method_;
  std::optional<Mesh> mesh_;
  SourceKey key_;
  Integrator integrator_;  ///< For the source of that key.
};

}  // namespace primitiva::cli
