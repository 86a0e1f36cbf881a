#pragma once

#include <primitiva/mesh.h>
#include <primitiva/problem.h>

#include "bench/methods.h"
#include "cli/commands/inputs.h"

namespace primitiva::cli {

/// The problem that the options of `solve` or `bench` pose.
struct Posed {
  Problem problem;
  bench::Source source;
  std::optional<Integrand> exact;
  std::optional<Mesh> mesh;  ///< From --mesh.
  std::optional<unsigned> degree;
  Parameters values;
};

/// `tolerance` is that of u, if one was asked for.
Posed read_problem(const Arguments& given, std::optional<double> tolerance, Reply& reply);

}  // namespace primitiva::cli
