// Spectra for the driver: as the result of a request, and as the start for an unknown constant.

#include <fmt/format.h>

#include "core/intervals.h"
#include "core/stopwatch.h"
#include "core/text.h"
#include "solver/driver/steps.h"
#include "solver/system/discrete/measures.h"
#include "solver/system/spectrum/mode_mesh.h"
#include "solver/system/spectrum/spectrum.h"

namespace primitiva {
namespace internal {
namespace {

using typed::Spectrum;

/// Newton's method has kept to a mode if its eigenvalue has moved by less than this share of the
/// gap.
constexpr double kept_share = 1e-3;
constexpr double start_tolerance = 1e-6;
/// A mode has died away at this share of its size.
constexpr double shown_share = 2e-3;

EquationSolution::Data data_of(const typed::Pencil& pencil, const Spectrum::Mode& mode,
                               const SolveReport& report, bool is_complex) {
  const typed::System& system = *pencil.system;
  const typed::CollocationScheme scheme(system, mode.parts[0].layout.degree);
  std::vector<typed::Profile> parts = mode.parts;
  if (is_complex && parts.size() == 1) parts.emplace_back(parts[0].layout, parts[0].nodes);
  std::vector<double> sizes(system.unknowns.size());
  for (const typed::Profile& part : parts)
    std::ranges::transform(sizes, sizes_of(scheme, part.nodes, part.values), sizes.begin(),
                           max_or_nan);
  std::vector<double> errors = sizes;
  for (double& error : errors) error *= mode.shape_error;
  std::vector<EquationSolution::Data> all;
  all.reserve(parts.size());
  for (const typed::Profile& part : parts)
    all.push_back(as_data(std::make_shared<const typed::SystemSolution>(typed::SystemSolution{
        pencil.system,
        part,
        part,
        {sizes, std::vector<double>(sizes.size()), std::vector<bool>(sizes.size())},
        errors,
        report,
        0,
        mode.eigenvalue.real()})));
  EquationSolution::Data data = all[0];
  data.time = 0;
  if (!is_complex) return data;
  data = {
      .fluxes =
          [](std::span<const double> x) { return std::vector<EquationSolution::Flux>(x.size()); },
      .report = data.report,
      .variable = data.variable};
  const std::array<std::string, 2> marks{"re(", "im("};
  for (std::size_t k = 0; k < 2 * all[0].names.size(); ++k) {
    data.names.push_back(marks.at(k % 2) + all[0].names[k / 2] + ")");
    data.functions.push_back(all[k % 2].functions[k / 2]);
  }
  for (std::size_t k = 0; k < 2 * all[0].constants.size(); ++k)
    data.constants.emplace_back(all[k % 2].constants[k / 2]).name =
        marks.at(k % 2) + all[0].constants[k / 2].name + ")";
  return data;
}

/// Of an infinite domain, the part in which some mode can be seen.
Interval shown_range(Interval domain, const std::vector<EquationSolution::Data>& modes) {
  if (std::isfinite(domain.width())) return domain;
  Interval range{std::isfinite(domain.lo) ? domain.lo : infinity,
                 std::isfinite(domain.hi) ? domain.hi : -infinity};
  for (const EquationSolution::Data& mode : modes) {
    double size = 0;
    for (const Solution& function : mode.functions)
      size = std::max(size, polynomial_of(function).largest());
    for (const Solution& function : mode.functions)
      for (std::size_t i = 0; i < function.mesh().n_cells(); ++i)
        if (const Interval cell = polynomial_of(function).cell(i);
            std::max({std::abs(function(cell.lo)), std::abs(function(centre(cell))),
                      std::abs(function(cell.hi))}) > shown_share * size)
          range = {std::min(range.lo, cell.lo), std::max(range.hi, cell.hi)};
  }
  return range;
}

/// With the mode's functions, and its eigenvalue as the constant.
typed::Profile start_of(const typed::System& system, const Spectrum::Mode& mode) {
  constexpr unsigned degree = 8;
  typed::Profile start(typed::CellLayout(system, degree), mode.parts[0].nodes);
  const unsigned n_parts = system.is_complex ? 2 : 1;
  for (unsigned j = 0; j < system.n_named; ++j)
    start.assign(j, [&](std::span<const double> x, std::span<double> values) {
      const unsigned part = j % n_parts;
      for (std::size_t p = 0; p < x.size(); ++p)
        values[p] = j >= system.n_functions
                        ? (part == 0 ? mode.eigenvalue.real() : mode.eigenvalue.imag())
                    : part < mode.parts.size() ? mode.parts[part].at(j / n_parts, 0, x[p])
                                               : 0;
    });
  assign_numbers(system, start);
  return start;
}

/// Throws if no solution has the mode's eigenvalue.
typed::SystemSolution solve_at(const typed::Pencil& pencil, const Spectrum::Mode& mode,
                               const std::shared_ptr<const typed::System>& system,
                               const typed::Sources& sources, typed::SteadyOptions options) {
  const typed::Profile profile = start_of(*system, mode);
  options.mode = &profile;
  // A condition may fix its size far out in its tail.
  std::ranges::copy(tail_nodes(pencil, mode.eigenvalue, profile.range()),
                    std::back_inserter(options.breaks));
  typed::SystemSolution found = solve_steady(system, sources, options);
  const double value = (options.mesh ? found.comparison : found.profile)
                           .at(static_cast<unsigned>(system->n_functions), 0, 0);
  if (!(std::abs(value - mode.eigenvalue.real()) <= kept_share * mode.gap + mode.error))
    throw Error("its mode is no solution");
  return found;
}

}  // namespace

SolveResult solve_modes(const Task& task) {
  const SolveRequest& request = task.request;
  const ModeRequest wanted = request.modes.value_or(ModeRequest());
  const auto& equations = std::get<Equations>(request.problem);
  if (wanted.count < 1 || wanted.count > max_modes)
    throw Error(fmt::format("the number of modes must be from 1 to {}", max_modes));
  if (wanted.near && !std::isfinite(std::abs(*wanted.near))) throw Error("--near is not finite");
  const Stopwatch watch;
  typed::Statement statement = statement_of(equations, false, false);
  check_parameter_name(statement.eigenvalue = wanted.eigenvalue);
  const typed::Pencil pencil(std::make_shared<const typed::System>(
                                 system_of(statement, {equations.parameters, equations.tables})),
                             wanted.eigenvalue);
  const double setup_seconds = watch.seconds();
  const Spectrum spectrum =
      solve_spectrum(pencil, {wanted.count, wanted.near, task.tolerance.value_or(0), request.breaks,
                              task.points, request.progress});

  const bool is_complex =
      pencil.system->is_complex || std::ranges::any_of(spectrum.modes, [](const auto& mode) {
        return mode.eigenvalue.imag() != 0;
      });
  if (is_complex && !statement.reports.empty()) throw Error("--report goes only with real modes");
  std::vector<EquationSolution::Data> all;
  all.reserve(spectrum.modes.size());
  for (const Spectrum::Mode& mode : spectrum.modes)
    all.push_back(data_of(pencil, mode, spectrum.report, is_complex));
  const Interval range = shown_range(equations.domain, all);
  const std::vector<double> points =
      task.points.empty() && request.n_even_points > 0
          ? even_steps(range, std::max<std::size_t>(request.n_even_points, 2))
          : task.points;
  std::vector<Mode> modes;
  modes.reserve(all.size());
  for (std::size_t k = 0; const Spectrum::Mode& mode : spectrum.modes)
    modes.push_back(
        {mode.eigenvalue, mode.error,
         values_at(points, std::make_shared<EquationSolution::Data>(std::move(all[k++])), false)});
  return {.values = modes[0].values,
          .points = points,
          .range = range,
          .integrator = request.loads.integrator,
          .integrator_used = "none",
          .setup_seconds = setup_seconds,
          .modes = modes};
}

std::shared_ptr<const typed::SystemSolution> solve_nearest_mode(
    const Equations& equations, const std::shared_ptr<const typed::System>& system,
    const typed::Sources& sources, const typed::SteadyOptions& options) {
  if (equations.unknowns.size() != 1) return nullptr;
  const typed::Statement statement = statement_of(equations, false, false);
  const std::string& name = statement.constants[0].first;
  const std::complex<double> start = statement.constants[0].second;
  std::optional<typed::Pencil> pencil;
  try {
    if (auto reduced = eigenproblem_of(statement, {equations.parameters, equations.tables}))
      pencil.emplace(std::make_shared<const typed::System>(std::move(*reduced)), name);
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the constant does not enter as an
                            // eigenvalue.
  }
  if (!pencil) return nullptr;
  const Spectrum::Mode mode = solve_spectrum(*pencil, {1, start, start_tolerance, options.breaks,
                                                       options.points, options.progress})
                                  .modes[0];
  try {
    return std::make_shared<const typed::SystemSolution>(
        solve_at(*pencil, mode, system, sources, options));
  } catch (const Error& error) {
    throw Error(fmt::format(
        "the eigenvalue nearest to the start is {} = {:.9g}{}, but with these conditions {}. "
        "--eigenvalue needs no normalisation",
        name, mode.eigenvalue.real(),
        mode.eigenvalue.imag() != 0 ? fmt::format("{:+.9g}i", mode.eigenvalue.imag()) : "",
        error.what()));
  }
}

}  // namespace internal

void write_modes(std::span<const Mode> modes, const std::filesystem::path& path) {
  if (modes.empty()) throw Error("there is no mode to write");
  auto all = std::make_shared<EquationSolution::Data>();
  for (std::size_t k = 0; const Mode& mode : modes) {
    const EquationSolution& solution = mode.values.solution;
    all->variable = solution.variable();
    ++k;
    for (std::string name : solution.names()) {
      all->functions.push_back(solution.function(name));
      all->names.push_back(
          name.insert(name.size() - (solution.is_complex() ? 1 : 0), fmt::format("_{}", k)));
    }
  }
  if (internal::lower_case(path.extension().string()) == ".vtu")
    EquationSolution(all).write_vtu(path);
  else
    EquationSolution(all).write_csv(path);
}

}  // namespace primitiva
