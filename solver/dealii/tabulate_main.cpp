// Run by the build: writes the table that `solver/linear/fem/shapes.h` declares to the file named.

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>

#include "core/table_source.h"
#include "solver/linear/fem/element.h"
#include "solver/linear/fem/shapes.h"

int main(int argc, char** argv) {
  using namespace primitiva::internal;
  if (argc != 2) throw std::invalid_argument("name the file to write");
  const dealii::FE_Q<1> linear(1);
  std::vector<double> table;
  for (unsigned degree = 1; degree <= max_solved_degree; ++degree) {
    const dealii::FE_Q<1> full(degree);
    const dealii::QGauss<1> quadrature(Shapes::n_points(degree));
    for (unsigned q = 0; q < quadrature.size(); ++q) {
      const dealii::Point<1>& xi = quadrature.point(q);
      table.insert(table.end(), {xi[0], quadrature.weight(q)});
      // deal.II numbers the two vertex functions first.
      for (unsigned j = 0; j <= degree; ++j) {
        const dealii::FE_Q<1>& element = j < Shapes::first_bubble ? linear : full;
        table.insert(table.end(), {element.shape_value(j, xi), element.shape_grad(j, xi)[0]});
      }
    }
  }
  TableSource source{"solver/linear/fem/shapes.h"};
  source.add("shapes", table);
  source.write(argv[1]);
}
