#pragma once

#include <primitiva/mesh.h>
#include <primitiva/status.h>

#include <filesystem>
#include <string>

namespace primitiva {

namespace internal {
struct Field;
}

struct SolveSeconds {
  double load = 0;
  double matrix = 0;
  double solve = 0;
  double estimate = 0;  ///< The error estimate, and the choice of meshes.
};

struct SolveReport {
  Status status = Status::ok;
  std::string message;  ///< What fell short, if anything did.
  /// Absolute, anywhere in the domain, from the mesh, the loads and round-off. NaN if none was
  /// asked for.
  double error_estimate = 0;
  SolveSeconds seconds;
  StopReason reason = StopReason::reached;
  /// What the status does not cover, such as a likely slip in the problem.
  std::vector<std::string> warnings;
};

/// The finite-element solution. Immutable and cheap to copy. A point outside the domain throws.
class Solution {
public:
  /// `solve` makes these.
  Solution(internal::Field field, SolveReport report);

  /// u(x).
  double operator()(double x) const;
  /// u'(x); at a node, the mean of both sides.
  double derivative(double x) const;
  /// u at each node of the mesh.
  std::vector<double> nodal_values() const;

  /// Over the whole domain, between the nodes too. On an infinite one, the integral is NaN, and an
  /// extreme is infinite where u keeps growing.
  struct Summary {
    double integral = 0;
    double min = 0;
    double max = 0;
  };
  Summary summary() const;

  const Mesh& mesh() const;
  unsigned degree() const;
  const SolveReport& report() const { return report_; }

  /// x, u and u' at the nodes, and at `degree` − 1 even steps between them. An earlier file stays
  /// whole if these fail.
  void write_csv(const std::filesystem::path& path) const;
  void write_vtu(const std::filesystem::path& path) const;

private:
  friend struct internal::Field;

  std::shared_ptr<const internal::Field> field_;
  SolveReport report_;
};

}  // namespace primitiva
