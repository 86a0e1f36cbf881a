#pragma once

#include <primitiva/mesh.h>
#include <primitiva/problem.h>

#include "cli/commands/inputs.h"
#include "integrators/loads/by_name.h"

namespace primitiva::cli {

/// The problem that the options of `solve` or `bench` pose.
struct Posed {
  Problem problem;
  internal::SourceTerm source;
  /// Where f is at hand: the source with these further breaks, fitted as closely as its recipe can.
  std::function<internal::SourceTerm(const std::vector<double>& breaks)> closer_source;
  std::optional<Integrand> exact;
  std::optional<Mesh> mesh;  ///< From --mesh.
  std::optional<unsigned> degree;
  Parameters values;
};

/// `tolerance` is that of u, if one was asked for.
Posed read_problem(const Arguments& given, std::optional<double> tolerance, Reply& reply);

}  // namespace primitiva::cli
