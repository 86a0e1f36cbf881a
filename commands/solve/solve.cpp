#include "commands/inputs.h"
#include "commands/options/catalogue.h"
#include "commands/requests/request_reader.h"
#include "commands/solve/number_table.h"
#include "commands/solve/parameter_sweep.h"
#include "commands/solve/plots.h"
#include "commands/solve/result_reply.h"
#include "core/text.h"

namespace primitiva::commands {
namespace {

/// The paper solves its cases by linear elements on so many nodes.
constexpr std::size_t paper_nodes = 1001;
/// Without --at, the text shows the solution at this many points.
constexpr std::size_t n_shown_points = 5;
/// Times for the map over x and t, and for a series of files that was given none.
constexpr std::size_t n_frames = 101;

/// With the options that `bench` lacks, or reads otherwise.
SolveRequest request_of(const Arguments& arguments, const RequestReader& reader,
                        const FormulaScope& scope) {
  SolveRequest request = reader.read(scope);
  request.tolerance = read_tolerance(arguments);
  request.nodes = arguments.count("nodes", 2, std::size_t{1} << 62U);
  if (const auto* problem = std::get_if<Problem>(&request.problem);
      problem != nullptr && arguments.has("case") && !request.tolerance && !request.mesh &&
      std::isfinite(problem->domain.width()))
    request.nodes = request.nodes.value_or(paper_nodes);
  if (const auto* own = arguments.object<OwnIntegrator>("integrator"))
    request.loads.make = own->make;
  else if (arguments.has("integrator"))
    request.loads.integrator =
        arguments.choice("integrator", integrator_names()).value_or(request.loads.integrator);
  request.loads.threads = static_cast<unsigned>(arguments.count("threads", 1, 1024).value_or(0));
  request.points = read_points(arguments, "at", scope);
  return request;
}

std::string extension_of(const std::optional<std::filesystem::path>& path) {
  return internal::lower_case(path.value_or("").extension().string());
}

void write_result(const Arguments& arguments, const SolveRequest& request,
                  const SolveResult& result, const std::filesystem::path& path, Reply& reply) {
  const std::string kind = extension_of(path);
  if (kind == ".pvd" || (kind == ".vtu" && !request.times.empty())) {
    const std::vector solutions = request.times.empty() ? result.frames : all_solutions(result);
    for (const std::filesystem::path& file : series_files(path, solutions.size())) {
      arguments.check_output("out", file);
      reply.written.push_back(file.string());
    }
    return write_series(solutions, path);
  }
  reply.written.push_back(path.string());
  if (!result.modes.empty())
    write_modes(result.modes, path);
  else if (kind == ".vtu")
    result.values.solution.write_vtu(path);
  else if (request.until && (arguments.has("at") || arguments.has("report")))
    write_table(history_table(result, arguments.has("at")).formatted(true), path);
  else if (request.until)
    write_history(all_solutions(result), path);
  else
    result.values.solution.write_csv(path);
}

void solve_once(const Arguments& arguments, SolveRequest request, const std::string& x_name,
                Reply& reply) {
  // A file that cannot be written is refused before the work, not after it.
  const auto out = request.until ? arguments.output("out", {".csv", ".vtu", ".pvd"})
                                 : arguments.output("out", {".csv", ".vtu"});
  const auto plot = plot_path(arguments);
  const bool in_json = arguments.flag("json");
  request.n_even_points = in_json ? 0 : n_shown_points;
  request.progress = arguments.progress;
  if (request.until && (plot || (extension_of(out) == ".pvd" && request.times.empty())))
    request.n_frames = n_frames;

  const auto kept = std::make_shared<const SolveResult>(solve(request));
  const SolveResult& result = *kept;

  add_report(result.report(), reply);
  if (in_json)
    add_json(arguments, result, reply.data);
  else
    reply.text = text_of(arguments, result);
  if (out) write_result(arguments, request, result, *out, reply);
  offer_plot(
      arguments,
      [kept, x_name, exact = request.exact, in_time = request.until.has_value(),
       has_times = !request.times.empty(), points = request.points] {
        if (!kept->modes.empty()) return modes_plot(*kept);
        if (!in_time) return solution_plot(*kept, exact, x_name);
        return history_plot(
            *kept, has_times || kept->frames.empty() ? all_solutions(*kept) : kept->frames, points);
      },
      reply);
  if (arguments.keeps_results) reply.result = std::vector{kept};
}

}  // namespace

void primitiva_solve(const Arguments& arguments, Reply& reply) {
  arguments.allow_one_of({"nodes", "mesh", "tol"});
  const RequestReader reader(arguments, reply);
  ParameterSweep sweep{.progress = arguments.progress};
  read_sweep(arguments, reader.tables(), sweep.names, sweep.runs);
  const auto scope_of = [&](const Parameters& values) {
    return with_functions(arguments, with_values(reader.tables(), values));
  };
  const auto pose = [&](const Parameters& values) {
    return request_of(arguments, reader, scope_of(values));
  };
  if (!sweep.names.empty()) return sweep_parameters(arguments, reader, sweep, pose, reply);
  const FormulaScope scope = scope_of(sweep.runs.front());
  explaining_tables(scope, [&] {
    solve_once(arguments, request_of(arguments, reader, scope), reader.x_name(), reply);
  });
}

}  // namespace primitiva::commands
