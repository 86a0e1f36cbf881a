#pragma once

#include <primitiva/mesh.h>
#include <primitiva/problem.h>

#include "cli/commands/inputs.h"
#include "integrators/integrand/point_load.h"
#include "integrators/loads/by_name.h"
#include "problems/formula/point_loads.h"

namespace primitiva::cli {

/// All that a source depends on. Two problems with the same key can share an integrator.
struct SourceKey {
  internal::Tape formula;
  std::vector<double> numbers;  ///< The breaks, or a family's parameters.
  Interval domain;

  bool operator==(const SourceKey&) const = default;
};

/// The problem that the options pose, for one value of each parameter.
struct Posed {
  Problem problem;
  internal::SourceTerm source;  ///< Without the point loads.
  SourceKey key;
  std::vector<internal::PointLoad> point_loads;  ///< Those inside the domain.
  /// Where f is at hand: the source with these further breaks, fitted as closely as its recipe can.
  std::function<internal::SourceTerm(const std::vector<double>& breaks)> closer_source;
  std::optional<Integrand> exact;
  std::vector<std::string> warnings;
};

/// The options of `solve` or `bench`, with their files read once.
class Poser {
public:
  /// `tolerance` is that of u, if one was asked for.
  Poser(const Arguments& given, std::optional<double> tolerance, unsigned threads, Reply& reply);

  Posed pose(const Scope& scope) const;
  /// The same for a problem that was typed. Its source may hold deltas.
  Posed pose(Problem problem, const internal::Tape& source, const Scope& scope) const;
  /// A formula as a source, with the recipe of the options.
  internal::SourceTerm source_term(Integrand f, Interval domain) const;

  const Scope& tables() const { return tables_; }
  const std::optional<Mesh>& mesh() const { return mesh_; }  ///< From --mesh.
  std::optional<unsigned> degree() const { return degree_; }
  /// That of the data's column, or else "x".
  const std::string& x_name() const { return x_name_; }

private:
  /// Returns the range that the source covers, if it has one of its own.
  std::optional<Interval> pose_source(const Scope& scope, Posed& posed) const;
  void pose_formula(internal::SplitSource split, const Scope& scope, Posed& posed) const;
  /// Once the problem has its domain.
  void complete(const Scope& scope, Posed& posed) const;

  Arguments arguments_;
  Scope tables_;
  FitOptions options_;
  internal::SourceTerm pattern_;  ///< What does not depend on the parameters.
  std::optional<internal::Model> model_;
  std::optional<Mesh> mesh_;
  std::optional<unsigned> degree_;
  std::string x_name_ = "x";
};

}  // namespace primitiva::cli
