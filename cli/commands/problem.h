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
  /// Set if `source.train` stops short of what its recipe can reach, to save time.
  std::function<Antiderivative()> train_closely;
  std::optional<Integrand> exact;
  std::optional<Mesh> mesh;  ///< From --mesh.
  std::optional<unsigned> degree;
  Parameters values;
};

/// `tolerance` is that of u, if one was asked for.
Posed read_problem(const Arguments& given, std::optional<double> tolerance, Reply& reply);

}  // namespace primitiva::cli
