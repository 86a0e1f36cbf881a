#pragma once

#include <deal.II/base/mpi.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/vector_operation.h>
#include <primitiva/load_report.h>

#include <exception>
#include <vector>

namespace primitiva::internal {

template <class VectorType>
using Constraints = dealii::AffineConstraints<typename VectorType::value_type>;

/// deal.II 9.7 renamed it.
template <class DoFHandler>
MPI_Comm communicator_of(const DoFHandler& dof_handler) {
  if constexpr (requires { dof_handler.get_mpi_communicator(); })
    return dof_handler.get_mpi_communicator();
  else
    return dof_handler.get_communicator();
}

/// Sets `rhs` to 0, lets `work` add this rank's loads, and compresses it. It returns the report of
/// all ranks, each of which knows the sources' total. If `work` throws on one, this throws on each,
/// so that none is left waiting for the others.
template <class DoFHandler, class VectorType, class Work>
LoadReport fill_on_all_ranks(const DoFHandler& dof_handler, VectorType& rhs, const Work& work) {
  if (rhs.size() != dof_handler.n_dofs())
    throw Error("the right-hand side must have one entry for each degree of freedom");
  rhs = typename VectorType::value_type(0);
  LoadReport report;
  std::exception_ptr failure;
  try {
    report = work();
  } catch (...) {
    failure = std::current_exception();
  }
  std::vector<double> sums{failure ? 1.0 : 0.0,
                           report.status == Status::ok ? 0.0 : 1.0,
                           report.error_estimate,
                           static_cast<double>(report.exact_cells),
                           static_cast<double>(report.quadrature_cells),
                           static_cast<double>(report.quadrature_points),
                           report.deposited};
  dealii::Utilities::MPI::sum(std::vector(sums), communicator_of(dof_handler), sums);
  // Also after a failure, so that the vector can be used again.
  rhs.compress(dealii::VectorOperation::add);
  if (failure) std::rethrow_exception(failure);
  if (sums[0] > 0)
    throw Error("the loads could not be computed on another rank, whose error says why");
  if (sums[1] > 0 && report.status == Status::ok)
    report.message = "the loads fell short on another rank";
  report.status = sums[1] > 0 ? Status::inaccurate : Status::ok;
  report.error_estimate = sums[2];
  report.exact_cells = static_cast<std::size_t>(sums[3]);
  report.quadrature_cells = static_cast<std::size_t>(sums[4]);
  report.quadrature_points = static_cast<std::size_t>(sums[5]);
  report.deposited = sums[6];
  return report;
}

}  // namespace primitiva::internal
