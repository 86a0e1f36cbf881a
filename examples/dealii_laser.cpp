// A laser turns a corner on the top of an insulated plate: ρc ∂T/∂t − k ΔT = 0, with the beam as
// a flux through that face. It is in the style of deal.II's step-26, on distorted cells that are
// refined along the track. All the heat that goes in must stay in the plate.
//
//   mpirun -np 2 dealii_laser [dnni|gauss|both [LEVELS [GAUSS_POINTS]]]
//
// Lengths are in mm, times in s, energies in J, and T is in K above that at the start.

#include <deal.II/distributed/solution_transfer.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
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
constexpr double time_step = 5e-4;      // The beam moves by twelve times its radius in a step.
constexpr int n_steps = 24;
constexpr types::boundary_id top = 5;

/// The power for each unit of area, as a share of all of it.
primitiva::BoxIntegrand beam_profile() {
  return primitiva::parse_box_formula("exp(-(x^2 + y^2)/r^2)/(pi r^2)", 2, {{"r", radius}});
}

/// Beyond six radii there is nothing left of it.
primitiva::Box beam_box() { return {{-6 * radius, 6 * radius}, {-6 * radius, 6 * radius}}; }

/// At 500 mm/s. The corner falls inside a step.
primitiva::ScanPath scan_path() {
  return primitiva::ScanPath(
      {{0, {1, 1.07, 0}, power}, {0.0082, {5.1, 1.07, 0}, power}, {0.012, {5.1, 2.97, 0}}});
}

primitiva::Interval times_of(int step) { return {step * time_step, (step + 1) * time_step}; }

/// Moves the vertices sideways, so that no cell has parallel sides.
Point<3> distorted(const Point<3>& p) {
  return {p[0] + 0.07 * std::sin(9 * p[0] + 17 * p[1] + 5 * p[2]),
          p[1] + 0.07 * std::sin(15 * p[0] - 11 * p[1] + 7 * p[2]), p[2]};
}

class Plate {
public:
  /// Cells along the track are halved `levels` times, from a width of 0.5.
  explicit Plate(int levels) : levels_(levels) {
    GridGenerator::subdivided_hyper_rectangle(triangulation_, {12, 8, 2}, {0, 0, -1}, {6, 4, 0},
                                              true);
    GridTools::transform(distorted, triangulation_);
    set_up();
    temperature_.reinit(owned_, MPI_COMM_WORLD);
  }

  void run(const primitiva::BoxIntegrator& beam) {
    primitiva::LoadAssembler<3> assembler(dof_handler_);
    for (int step = 0; step < n_steps; ++step) {
      if (step % steps_per_mesh == 0) refine_ahead_of(step);
      LoadVector rhs(owned_, MPI_COMM_WORLD);
      const primitiva::BoxSource on_top{.integrator = beam,
                                        .placement = {.factor = time_step},
                                        .faces = primitiva::BoundaryIds{top}};
      report_ += assembler.fill(primitiva::along(path_, times_of(step), on_top), rhs, constraints_);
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
  static constexpr double margin = 0.25;  // Around the track, for the heat that spreads.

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
    std::vector<Point<3>> track;
    for (int later = step; later < step + steps_per_mesh; ++later)
      for (const primitiva::Placement& leg : path_.placements(times_of(later)))
        track.emplace_back(leg.shift[0] + leg.travel[0] / 2, leg.shift[1] + leg.travel[1] / 2, 0);
    for (int level = 0; level < levels_; ++level) {
      for (const auto& cell : triangulation_.active_cell_iterators())
        for (const Point<3>& point : track)
          if (cell->is_locally_owned() && cell->level() < levels_ &&
              cell->center().distance(point) < cell->diameter() + margin)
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
  primitiva::ScanPath path_ = scan_path();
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
  std::printf("  the loads add up to %.12f J\n", plate.report().deposited);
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
      return primitiva::DnniBoxIntegrator(primitiva::fit_box(beam_profile(), beam_box()).model);
    });
  if (which != "dnni")
    simulate("gauss", levels,
             [&] { return primitiva::GaussBoxIntegrator(beam_profile(), gauss_points); });
}
