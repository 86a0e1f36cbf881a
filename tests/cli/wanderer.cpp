// Changes to the folder named before it first needs a module.

#include <primitiva/quadrature_integrators.h>
#include <primitiva/solve.h>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::filesystem::current_path(argv[1]);
  primitiva::solve_adaptively(primitiva::paper_case(14), primitiva::GaussIntegrator(1))
      .write_vtu("u.vtu");
}
