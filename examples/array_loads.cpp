// A top-hat beam crosses a sheet of two triangles, which are given as plain arrays.

#include <primitiva/cells.h>

#include <cstdio>
#include <numbers>

int main() {
  const std::vector<double> points{0, 0, 1, 0, 1, 1, 0, 1};
  const std::vector<int> connectivity{0, 1, 2, 0, 2, 3};
  const primitiva::Cells cells(points, 2, connectivity, "triangle");

  // A power of 1, spread evenly over a disc of radius 0.01.
  const primitiva::DnniBoxIntegrator beam(
      primitiva::fit_radial(1e4 / std::numbers::pi, 0.01).model);
  const auto [loads, report] =
      cells.loads(beam, {.shift = {0.5, 0.1}, .factor = 40, .travel = {0.4, 0}});

  if (report.status != primitiva::Status::ok) std::printf("%s\n", report.message.c_str());
  for (const double load : loads) std::printf("load = %.12g\n", load);
  std::printf("deposited %.12g of %.12g\n", report.deposited, report.source_total);
}
