#pragma once

#include <primitiva/load_integrator.h>
#include <primitiva/problem.h>
#include <primitiva/solution.h>

#include <optional>

namespace primitiva {

inline constexpr unsigned max_element_degree = 8;

struct SolveOptions {
  unsigned degree = 1;
  /// Without the estimate, nothing notices a mesh that is too coarse, or resonance.
  bool estimate_error = true;
};

/// Solves on the given mesh, with the loads of `source`. The status is `ok` if the estimated error
/// is under 5% of max|u|. Throws on bad input, and if there is no solution or no unique one.
Solution solve(const Problem& problem, const Mesh& mesh, const LoadIntegrator& source,
               const SolveOptions& options = {});

struct AdaptiveOptions {
  double tolerance = 1e-8;  ///< Bounds the error by this share of max|u|, anywhere in the domain.
  std::optional<unsigned> degree;        ///< If not set, the highest is used.
  std::size_t max_unknowns = 4'000'000;  ///< The budget: cells times degree.
};

/// As `solve`, on a mesh that is refined until the tolerance holds.
Solution solve_adaptively(const Problem& problem, const LoadIntegrator& source,
                          const AdaptiveOptions& options = {});

}  // namespace primitiva
