#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/data_out.h>

#include "solver/dealii/vtu.h"

void primitiva_write_vtu(const primitiva::internal::Profile& profile, std::ostream& stream) {
  const std::vector<dealii::Point<1>> vertices(profile.x.begin(), profile.x.end());
  std::vector<dealii::CellData<1>> cells(profile.x.size() - 1);
  for (unsigned i = 0; i < cells.size(); ++i) cells[i].vertices = {i, i + 1};
  dealii::Triangulation<1> triangulation;
  triangulation.create_triangulation(vertices, cells, {});

  const dealii::FE_Q<1> element(1);
  dealii::DoFHandler<1> dof_handler(triangulation);
  dof_handler.distribute_dofs(element);
  dealii::Vector<double> u(dof_handler.n_dofs());
  dealii::Vector<double> du(dof_handler.n_dofs());
  for (const auto& cell : dof_handler.active_cell_iterators())
    for (const unsigned vertex : cell->vertex_indices()) {
      u[cell->vertex_dof_index(vertex, 0)] = profile.u[cell->vertex_index(vertex)];
      du[cell->vertex_dof_index(vertex, 0)] = profile.du[cell->vertex_index(vertex)];
    }

  dealii::DataOutBase::VtkFlags flags;
  flags.print_date_and_time = false;
#if !DEAL_II_VERSION_GTE(9, 5, 0)  // From then on it is the default, and later it has another name.
  flags.compression_level = dealii::DataOutBase::VtkFlags::best_speed;
#endif
  dealii::DataOut<1> output;
  output.set_flags(flags);
  output.attach_dof_handler(dof_handler);
  output.add_data_vector(u, "u");
  output.add_data_vector(du, "du");
  output.build_patches();
  try {
    output.write_vtu(stream);
  } catch (const dealii::ExceptionBase&) {
    if (stream) throw;  // The caller reports a stream that failed, with the system's reason.
  }
}
