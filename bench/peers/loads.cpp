// The loads of linear elements by every way that we know. Set-up and training are inside the times.

#include <gsl/gsl_integration.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/mesh.h>

#include "bench/peers/comparison.h"
#include "bench/peers/plain_dealii.h"
#include "core/intervals.h"
#include "integrators/loads/by_name.h"
#include "report/table.h"

namespace primitiva::peers {
namespace {

using internal::Method;

class Loads {
public:
  explicit Loads(std::size_t n_nodes)
      : mesh_(Mesh::uniform({0, 1}, n_nodes)), storage_(2 * mesh_.n_cells()) {}

  const Mesh& mesh() const { return mesh_; }

  std::function<void()> by(Method method, const Integrand& f, unsigned threads = 1) {
    return [=, this] {
      internal::SourceTerm{.f = f, .domain = {0, 1}, .threads = threads}.set_up(method)->integrate(
          mesh_.nodes(), Moments(storage_, 1), {});
    };
  }

  /// The least that any method must do.
  void read_and_write() {
    const std::size_t n = mesh_.n_cells();
    const double* nodes = mesh_.nodes().data();
    double* out = storage_.data();
    for (std::size_t i = 0; i < n; ++i) {
      out[i] = nodes[i + 1] - nodes[i];
      out[n + i] = nodes[i + 1] + nodes[i];
    }
  }

  void by_gsl() {
    constexpr std::size_t limit = 100;
    const std::unique_ptr<gsl_integration_workspace, decltype(&gsl_integration_workspace_free)>
        workspace(gsl_integration_workspace_alloc(limit), gsl_integration_workspace_free);
    Interval cell;
    const std::array<gsl_function, 2> moments{
        {{[](double x, void*) { return std::cos(2 * x); }, nullptr},
         {[](double x, void* range) {
            return std::cos(2 * x) * internal::to_local(*static_cast<Interval*>(range), x);
          },
          &cell}}};
    for (std::size_t i = 0; i < mesh_.n_cells(); ++i)
      for (std::size_t k = 0; k < moments.size(); ++k) {
        cell = {mesh_.nodes()[i], mesh_.nodes()[i + 1]};
        double error = 0;
        gsl_integration_qag(&moments[k], cell.lo, cell.hi, 1e-8 * cell.width(), 1e-12, limit,
                            GSL_INTEG_GAUSS15, workspace.get(), &storage_[k * mesh_.n_cells() + i],
                            &error);
      }
  }

  /// Of M0 and M1 of cos 2x, as a share of the cell's width, against their Taylor series.
  double error() const {
    double worst = 0;
    for (std::size_t i = 0; i < mesh_.n_cells(); i += 997) {
      const double h = mesh_.nodes()[i + 1] - mesh_.nodes()[i];
      const double x = mesh_.nodes()[i] + h / 2;
      worst = std::max({worst, std::abs(storage_[i] / h - std::cos(2 * x) * (1 - h * h / 6)),
                        std::abs(storage_[mesh_.n_cells() + i] / h + std::sin(2 * x) * h / 3)});
    }
    return worst;
  }

private:
  Mesh mesh_;
  std::vector<double> storage_;
};

void compare_on_cos2x(std::size_t n_nodes, bool with_slow_peers) {
  Loads loads(n_nodes);
  const Integrand f = vectorised_cos2x();
  const auto error = [&] { return loads.error(); };
  TimingTable table(fmt::format("cos 2x, {} nodes", n_nodes));
  for (const Method method :
       {Method::dnni, Method::chebyshev, Method::gauss, Method::gauss33, Method::dnni_direct})
    table.add(std::string(name_of(method)), loads.by(method, f), error);
  table.add("only reading and writing", [&] { loads.read_and_write(); });
  if (with_slow_peers)
    table.add(
        "GSL qag in each cell", [&] { loads.by_gsl(); }, error);
  table.print();
}

/// What a deal.II program waits for. The error is the largest in an entry, as a share of the width.
void compare_filled_vectors(const char* name, double (*f)(double), const Integrand& batched) {
  const Mesh mesh = Mesh::uniform({0, 1}, 1'000'000);
  const PlainVector vector(mesh);
  const auto error = [&] {
    double worst = 0;
    for (std::size_t i = 1; i < mesh.n_cells(); i += 997) {
      // Simpson's rule on each side of the node is exact to round-off on cells so small.
      const auto near = mesh.nodes().subspan(i - 1, 3);
      double load = 0;
      for (const double h : {near[0] - near[1], near[2] - near[1]})
        load += std::abs(h) * (f(near[1]) + 2 * f(near[1] + h / 2)) / 6;
      worst = std::max(worst, std::abs(vector.at_node(i) - load) / (near[2] - near[1]));
    }
    return worst;
  };
  TimingTable table(fmt::format("a deal.II vector of {}, 1000000 nodes", name));
  for (const Method method : {Method::dnni, Method::gauss})
    table.add(
        fmt::format("the adapter, {}", name_of(method)),
        [&] {
          vector.fill(*internal::SourceTerm{batched, {0, 1}}.set_up(method));
        },
        error);
  table.add(
      "deal.II's create_right_hand_side", [&] { vector.fill(f); }, error);
  table.print();
}

void compare_on_a_costly_source() {
  Loads loads(1'000'000);
  const Integrand f = inner_integral;
  const std::vector<double> x = internal::even_steps({0, 1}, 1000);
  std::vector<double> values(x.size());
  const double call = bench::time([&] { f(x, values); }).median / static_cast<double>(x.size());
  TimingTable table(fmt::format("f of {} a call, 1000000 nodes", report::format_seconds(call)));
  table.add("dnni", loads.by(Method::dnni, f));
  table.add("chebyshev", loads.by(Method::chebyshev, f));
  const double one = table.add("gauss", loads.by(Method::gauss, f));
  const double two = table.add("gauss on two threads", loads.by(Method::gauss, f, 2));
  table.print();
  fmt::print("Two threads are {:.2f} times as fast as one.\n", one / two);
}

}  // namespace
}  // namespace primitiva::peers

int main() {
  using primitiva::peers::inner_integral;
  primitiva::peers::compare_filled_vectors(
      "cos 2x", [](double x) { return std::cos(2 * x); }, primitiva::peers::vectorised_cos2x());
  primitiva::peers::compare_filled_vectors("an inner integral", inner_integral, inner_integral);
  primitiva::peers::compare_on_cos2x(10'000'000, false);
  primitiva::peers::compare_on_cos2x(1'000'000, true);
  primitiva::peers::compare_on_a_costly_source();
}
