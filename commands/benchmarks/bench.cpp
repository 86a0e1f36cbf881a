#include "commands/benchmarks/bench_box.h"
#include "commands/benchmarks/sweep_reply.h"
#include "commands/boxes.h"
#include "commands/options/catalogue.h"
#include "commands/requests/request_reader.h"
#include "core/text.h"

namespace primitiva::commands {

void primitiva_bench(const Arguments& arguments, Reply& reply) {
  check_outputs(arguments);
  if (is_on_a_box(arguments)) return bench_on_box(arguments, reply);
  arguments.forbid({"model"}, "cannot be benchmarked: quadrature needs f itself");
  arguments.forbid({"cells"}, "goes only with a box, such as --domain 0:1,0:1");
  arguments.forbid({"equation"},
                   "is for solve; a benchmark takes --alpha, --beta, --gamma and --f");
  const RequestReader reader(arguments, reply);
  SolveRequest request = reader.read(read_named(arguments, reader.tables()).scope);
  request.loads.threads = static_cast<unsigned>(arguments.count("threads", 1, 1024).value_or(1));
  if (!request.point_loads.empty())
    throw Error("a point load costs every integrator the same, so take delta out of --f");
  BenchmarkOptions options{
      .degree = request.degree.value_or(1), .exact = request.exact, .progress = arguments.progress};
  read_sizes(arguments, options.first_nodes, options.last_nodes);
  std::vector<std::string_view> names;
  std::vector<OwnIntegrator> own;
  for (const Arguments::Value& value : arguments.all("integrator"))
    if (const auto* method = std::any_cast<OwnIntegrator>(&value.object))
      own.push_back(*method);
    else
      names = internal::split_list(value.text, ',');
  describe_sweep(arguments, bench::run_sweep(request, names, own, options), reply);
}

}  // namespace primitiva::commands
