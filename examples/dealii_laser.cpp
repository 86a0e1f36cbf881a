// A laser crosses an insulated plate: ρc ∂T/∂t − k ΔT = f, in the style of deal.II's step-26, with
// a mesh that is refined along the track. All the heat that goes in must stay in the plate.
//
//   mpirun -np 2 dealii_laser [dnni|gauss|both [LEVELS [GAUSS_POINTS]]]
//
// Lengths are in mm, times in s, energies in J, and T is in K above that at the start.

#include <deal.II/distributed/solution_transfer.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/data_out.h>
#include <primitiva/dealii.h>
#include <primitiva/formula.h>

#include <chrono>
#include <cstdio>

namespace {

using namespace dealii;
using Matrix = TrilinosWrappers::SparseMatrix;
using LoadVector = TrilinosWrappers::MPI::Vector;

constexpr double heat_capacity = 4e-3;  // ρc of steel, in J/(mm³ K).
constexpr double conductivity = 0.02;   // In W/(mm K).
constexpr double power = 40;            // That the plate absorbs, in W.
constexpr double radius = 0.02;         // Where the beam has fallen to 1/e.
constexpr double depth = 0.02;
constexpr double speed = 500;
constexpr double time_step = 5e-4;  // The beam moves by twelve times its radius in a step.
constexpr int n_steps = 24;

/// The beam's centre on the top of the plate, half-way through a step.
primitiva::Coordinates centre_in(int step) {
  return {1 + speed * time_step * (step + 0.5), 1.93, 0};
}

/// The mean over one step, around that centre. Along x, that turns a Gaussian into a difference of
/// error functions, so that the steps leave no gaps between them.
primitiva::BoxIntegrand mean_beam() {
  return primitiva::parse_box_formula(
      "P (erf((x + s/2)/r) - erf((x - s/2)/r))/(2s) * exp(-(y/r)^2 - (z/d)^2) * 2/(pi r d)", 3,
      {{"P", power}, {"r", radius}, {"d", depth}, {"s", speed * time_step}});
}

/// Beyond six radii there is nothing left of it.
primitiva::Box beam_box() {
  const double reach = 0.5 * speed * time_step + 6 * radius;
  return {{-reach, reach}, {-6 * radius, 6 * radius}, {-6 * depth, 0}};
}

class Plate {
public:
  /// Cells along the track are halved `levels` times, from a width of 0.5.
  explicit Plate(int levels) : levels_(levels) {
    GridGenerator::subdivided_hyper_rectangle(triangulation_, {16, 8, 2}, {0, 0, -1}, {8, 4, 0});
    set_up();
    temperature_.reinit(owned_, MPI_COMM_WORLD);
  }

  void run(const primitiva::BoxIntegrator& beam) {
    primitiva::LoadAssembler<3> assembler(dof_handler_);
    for (int step = 0; step < n_steps; ++step) {
      if (step % steps_per_mesh == 0) refine_ahead_of(step);
      LoadVector rhs(owned_, MPI_COMM_WORLD);
      report_ += assembler.fill({{beam, {.shift = centre_in(step), .factor = time_step}}}, rhs,
                                constraints_);
      solve(rhs);
    }
  }

  double heat() const {
    LoadVector heats(owned_, MPI_COMM_WORLD);
    capacity_.vmult(heats, without_hanging_nodes());
    return heats.mean_value() * static_cast<double>(heats.size());
  }
  double hottest() const { return temperature_.max(); }
  unsigned n_unknowns() const { return dof_handler_.n_dofs(); }
  const primitiva::LoadReport& report() const { return report_; }

  void write(const std::string& name) const {
    const LoadVector temperature = with_ghosts();
    DataOut<3> output;
    output.attach_dof_handler(dof_handler_);
    output.add_data_vector(temperature, "T");
    output.build_patches();
    output.write_vtu_with_pvtu_record("./", name, 0, MPI_COMM_WORLD);
  }

private:
  static constexpr int steps_per_mesh = 8;

  LoadVector with_ghosts() const {
    LoadVector copy(owned_, relevant_, MPI_COMM_WORLD);
    copy = temperature_;
    return copy;
  }
  LoadVector without_hanging_nodes() const {
    LoadVector copy = temperature_;
    constraints_.set_zero(copy);
    return copy;
  }

  void set_up() {
    dof_handler_.distribute_dofs(element_);
    owned_ = dof_handler_.locally_owned_dofs();
    relevant_ = DoFTools::extract_locally_relevant_dofs(dof_handler_);
    constraints_.reinit(relevant_);
    DoFTools::make_hanging_node_constraints(dof_handler_, constraints_);
    constraints_.close();
  }

  /// Cells are never joined again, since interpolating onto coarser ones would not keep the heat.
  void refine_ahead_of(int step) {
    for (int level = 0; level < levels_; ++level) {
      for (const auto& cell : triangulation_.active_cell_iterators())
        for (int later = step; later < step + steps_per_mesh; ++later)
          if (const auto [x, y, z] = centre_in(later);
              cell->is_locally_owned() && cell->level() < levels_ &&
              cell->center().distance({x, y, z}) < cell->diameter() + speed * time_step)
            cell->set_refine_flag();
      parallel::distributed::SolutionTransfer<3, LoadVector> transfer(dof_handler_);
      const LoadVector before = with_ghosts();
      triangulation_.prepare_coarsening_and_refinement();
      transfer.prepare_for_coarsening_and_refinement(before);
      triangulation_.execute_coarsening_and_refinement();
      set_up();
      temperature_.reinit(owned_, MPI_COMM_WORLD);
      transfer.interpolate(temperature_);
      constraints_.distribute(temperature_);
    }
    assemble();
  }

  /// The heat capacity is lumped, which keeps T from ringing around a narrow beam.
  void assemble() {
    TrilinosWrappers::SparsityPattern pattern(owned_, owned_, relevant_, MPI_COMM_WORLD);
    DoFTools::make_sparsity_pattern(dof_handler_, pattern, constraints_, false,
                                    triangulation_.locally_owned_subdomain());
    pattern.compress();
    capacity_.reinit(pattern);
    system_.reinit(pattern);
    FEValues<3> values(element_, QGauss<3>(2),
                       update_values | update_gradients | update_JxW_values);
    const unsigned n = element_.n_dofs_per_cell();
    std::vector<types::global_dof_index> indices(n);
    for (const auto& cell : dof_handler_.active_cell_iterators()) {
      if (!cell->is_locally_owned()) continue;
      values.reinit(cell);
      FullMatrix<double> capacity(n, n);
      FullMatrix<double> system(n, n);
      for (const unsigned q : values.quadrature_point_indices())
        for (unsigned i = 0; i < n; ++i) {
          capacity(i, i) += heat_capacity * values.shape_value(i, q) * values.JxW(q);
          for (unsigned j = 0; j < n; ++j)
            system(i, j) += time_step * conductivity *
                            (values.shape_grad(i, q) * values.shape_grad(j, q)) * values.JxW(q);
        }
      system.add(1, capacity);
      cell->get_dof_indices(indices);
      constraints_.distribute_local_to_global(capacity, indices, capacity_);
      constraints_.distribute_local_to_global(system, indices, system_);
    }
    capacity_.compress(VectorOperation::add);
    system_.compress(VectorOperation::add);
  }

  /// One implicit Euler step.
  void solve(LoadVector& rhs) {
    temperature_ = without_hanging_nodes();
    capacity_.vmult_add(rhs, temperature_);
    TrilinosWrappers::PreconditionJacobi preconditioner;
    preconditioner.initialize(system_);
    SolverControl control(1000, 1e-13 * rhs.l2_norm());
    SolverCG<LoadVector>(control).solve(system_, temperature_, rhs, preconditioner);
    constraints_.distribute(temperature_);
  }

  int levels_;
  parallel::distributed::Triangulation<3> triangulation_{MPI_COMM_WORLD};
  FE_Q<3> element_{1};
  DoFHandler<3> dof_handler_{triangulation_};
  IndexSet owned_;
  IndexSet relevant_;
  AffineConstraints<double> constraints_;
  Matrix capacity_;
  Matrix system_;
  LoadVector temperature_;
  primitiva::LoadReport report_;
};

/// `make_beam` is the one thing that differs between the integrators.
template <class MakeBeam>
void simulate(const std::string& name, int levels, const MakeBeam& make_beam) {
  const auto start = std::chrono::steady_clock::now();
  Plate plate(levels);
  plate.run(make_beam());
  const double heat = plate.heat();
  const double hottest = plate.hottest();
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  plate.write("laser_" + name);
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) != 0) return;
  const double given = power * n_steps * time_step;
  std::printf("%s: %.12f J of %.12f J, error %.1e; hottest %.9f K; %u unknowns, seconds %.3f\n",
              name.c_str(), heat, given, heat / given - 1, hottest, plate.n_unknowns(),
              took.count());
  if (plate.report().status != primitiva::Status::ok)
    std::printf("  %s\n", plate.report().message.c_str());
}

}  // namespace

int main(int argc, char** argv) {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const std::string which = argc > 1 ? argv[1] : "both";
  const int levels = argc > 2 ? std::stoi(argv[2]) : 2;
  const auto gauss_points = static_cast<unsigned>(argc > 3 ? std::stoi(argv[3]) : 2);
  if (which != "gauss")
    simulate("dnni", levels, [] {
      return primitiva::DnniBoxIntegrator(primitiva::fit_box(mean_beam(), beam_box()).model);
    });
  if (which != "dnni")
    simulate("gauss", levels,
             [&] { return primitiva::GaussBoxIntegrator(mean_beam(), gauss_points); });
}
