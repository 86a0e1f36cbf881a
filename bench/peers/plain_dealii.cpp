#include "bench/peers/plain_dealii.h"

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/vector_tools_rhs.h>
#include <primitiva/dealii.h>

namespace primitiva::peers {

using namespace dealii;

struct Space {
  Space(const Mesh& mesh, unsigned degree) : element(degree), dof_handler(triangulation) {
    std::vector<Point<1>> vertices;
    std::vector<CellData<1>> cells(mesh.n_cells());
    for (const double x : mesh.nodes()) vertices.emplace_back(x);
    for (unsigned i = 0; i < cells.size(); ++i) cells[i].vertices = {i, i + 1};
    triangulation.create_triangulation(vertices, cells, {});
    dof_handler.distribute_dofs(element);
    node_dofs.push_back(dof_handler.begin_active()->vertex_dof_index(0, 0));
    for (const auto& cell : dof_handler.active_cell_iterators())
      node_dofs.push_back(cell->vertex_dof_index(1, 0));
    rhs.reinit(dof_handler.n_dofs());
  }

  Triangulation<1> triangulation;
  FE_Q<1> element;
  DoFHandler<1> dof_handler;
  std::vector<types::global_dof_index> node_dofs;
  Vector<double> rhs;
};

namespace {

class Source final : public Function<1> {
public:
  explicit Source(std::function<double(double)> f) : f_(std::move(f)) {}
  double value(const Point<1>& point, unsigned /*component*/) const override {
    return f_(point[0]);
  }

private:
  std::function<double(double)> f_;
};

void assemble(const Problem& problem, const Space& space, SparseMatrix<double>& matrix) {
  const auto at = [](const Integrand& f, double x) {
    return f.constant() ? f.constant().value_or(0) : f(x);
  };
  const bool is_constant =
      problem.alpha.constant() && problem.beta.constant() && problem.gamma.constant();
  FEValues<1> values(
      space.element, QGauss<1>(space.element.degree + (is_constant ? 1 : 2)),
      update_values | update_gradients | update_quadrature_points | update_JxW_values);
  FullMatrix<double> local(values.dofs_per_cell, values.dofs_per_cell);
  std::vector<types::global_dof_index> indices(values.dofs_per_cell);
  for (const auto& cell : space.dof_handler.active_cell_iterators()) {
    values.reinit(cell);
    local = 0;
    for (const unsigned q : values.quadrature_point_indices()) {
      const double x = values.quadrature_point(q)[0];
      const std::array c{at(problem.alpha, x), at(problem.beta, x), at(problem.gamma, x)};
      for (const unsigned i : values.dof_indices())
        for (const unsigned j : values.dof_indices())
          local(i, j) += (-c[0] * values.shape_grad(j, q)[0] * values.shape_grad(i, q)[0] +
                          (c[1] * values.shape_grad(j, q)[0] + c[2] * values.shape_value(j, q)) *
                              values.shape_value(i, q)) *
                         values.JxW(q);
    }
    cell->get_dof_indices(indices);
    matrix.add(indices, local);
  }
}

/// `outward_alpha` is α there, times the outward normal.
void impose(const BoundaryCondition& condition, double outward_alpha, types::global_dof_index dof,
            SparseMatrix<double>& matrix, Vector<double>& rhs) {
  if (condition.b != 0) {
    matrix.add(dof, dof, -outward_alpha * condition.a / condition.b);
    rhs[dof] -= outward_alpha * condition.value / condition.b;
  } else if (!condition.is_none()) {
    for (auto entry = matrix.begin(dof); entry != matrix.end(dof); ++entry)
      entry->value() = entry->column() == dof ? condition.a : 0;
    rhs[dof] = condition.value;
  }
}

}  // namespace

std::vector<double> solve_plainly(const Problem& problem,
                                  const std::function<double(double)>& source, const Mesh& mesh,
                                  const PlainOptions& options) {
  Space space(mesh, options.degree);
  DynamicSparsityPattern couplings(space.dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(space.dof_handler, couplings);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  assemble(problem, space, matrix);
  if (options.loads != nullptr)
    primitiva::create_right_hand_side(space.dof_handler, *options.loads, space.rhs);
  else
    VectorTools::create_right_hand_side(
        space.dof_handler,
        QGauss<1>(options.load_points != 0 ? options.load_points : options.degree + 1),
        Source(source), space.rhs);
  impose(problem.left, -problem.alpha(problem.domain.lo), space.node_dofs.front(), matrix,
         space.rhs);
  impose(problem.right, problem.alpha(problem.domain.hi), space.node_dofs.back(), matrix,
         space.rhs);

  SparseDirectUMFPACK().solve(matrix, space.rhs);
  std::vector<double> u;
  u.reserve(space.node_dofs.size());
  for (const auto dof : space.node_dofs) u.push_back(space.rhs[dof]);
  return u;
}

PlainVector::PlainVector(const Mesh& mesh) : space_(std::make_shared<Space>(mesh, 1)) {}

void PlainVector::fill(const std::function<double(double)>& source) const {
  VectorTools::create_right_hand_side(space_->dof_handler, QGauss<1>(2), Source(source),
                                      space_->rhs);
}

void PlainVector::fill(const LoadIntegrator& loads) const {
  primitiva::create_right_hand_side(space_->dof_handler, loads, space_->rhs);
}

double PlainVector::at_node(std::size_t i) const { return space_->rhs[space_->node_dofs[i]]; }

}  // namespace primitiva::peers
