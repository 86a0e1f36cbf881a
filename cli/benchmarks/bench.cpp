#include "cli/benchmarks/sweep_reply.h"
#include "cli/catalogue.h"
#include "cli/commands/boxes.h"
#include "cli/commands/problem.h"
#include "core/module_loader.h"
#include "core/text.h"

namespace primitiva::cli {
namespace {

std::vector<internal::Method> parse_methods(const std::string& text) {
  std::vector<internal::Method> methods;
  for (const auto& name : internal::split_list(text, ','))
    methods.push_back(internal::method_named(name));
  return methods;
}

}  // namespace

void primitiva_bench(const Arguments& arguments, Reply& reply) {
  check_outputs(arguments);
  // That needs deal.II, which nothing else here waits for.
  if (is_on_a_box(arguments))
    return reinterpret_cast<Run*>(
        internal::load_symbol(PRIMITIVA_BOX_MODULE, "primitiva_bench_box"))(arguments, reply);
  arguments.forbid({"model"}, "cannot be benchmarked: quadrature needs f itself");
  arguments.forbid({"cells"}, "goes only with a box, such as --domain 0:1,0:1");
  const Poser poser(arguments, std::nullopt,
                    static_cast<unsigned>(arguments.count("threads", 1, 1024).value_or(1)), reply);
  const Posed posed = poser.pose(read_named(arguments, poser.tables()).scope);
  if (!posed.point_loads.empty())
    throw Error("a point load costs every integrator the same, so take delta out of --f");
  BenchmarkOptions options{
      .degree = poser.degree().value_or(1), .exact = posed.exact, .progress = terminal_progress()};
  read_sizes(arguments, options.first_nodes, options.last_nodes);
  const auto methods =
      arguments.get("integrator", parse_methods).value_or(internal::usual_methods());
  describe_sweep(arguments, bench::run_sweep(posed.problem, posed.source, methods, options), reply);
}

}  // namespace primitiva::cli
