#include "cli/benchmarks/sweep_reply.h"
#include "cli/catalogue.h"
#include "cli/commands/boxes.h"
#include "cli/commands/request_reader.h"
#include "core/module_loader.h"
#include "core/text.h"

namespace primitiva::cli {

void primitiva_bench(const Arguments& arguments, Reply& reply) {
  check_outputs(arguments);
  // That needs deal.II, which nothing else here waits for.
  if (is_on_a_box(arguments))
    return reinterpret_cast<Run*>(
        internal::load_symbol(PRIMITIVA_BOX_MODULE, "primitiva_bench_box"))(arguments, reply);
  arguments.forbid({"model"}, "cannot be benchmarked: quadrature needs f itself");
  arguments.forbid({"cells"}, "goes only with a box, such as --domain 0:1,0:1");
  arguments.forbid({"equation"},
                   "is for solve; a benchmark takes --alpha, --beta, --gamma and --f");
  const RequestReader reader(arguments, reply);
  SolveRequest request = reader.read(read_named(arguments, reader.tables()).scope);
  request.loads.threads = static_cast<unsigned>(arguments.count("threads", 1, 1024).value_or(1));
  if (!request.point_loads.empty())
    throw Error("a point load costs every integrator the same, so take delta out of --f");
  BenchmarkOptions options{.degree = request.degree.value_or(1),
                           .exact = request.exact,
                           .progress = terminal_progress()};
  read_sizes(arguments, options.first_nodes, options.last_nodes);
  const auto list = arguments.text("integrator");
  const auto names = list ? internal::split_list(*list, ',') : std::vector<std::string_view>();
  describe_sweep(arguments, bench::run_sweep(request, names, options), reply);
}

}  // namespace primitiva::cli
