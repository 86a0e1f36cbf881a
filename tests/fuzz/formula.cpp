#include <primitiva/formula.h>

#include <array>

#include "commands/input/values.h"
#include "integrators/integrand/structure.h"
#include "problems/formula/parser.h"
#include "problems/formula/point_loads.h"
#include "tests/fuzz/target.h"

void primitiva::fuzz::feed(const std::string& input) {
  if (input.starts_with('B')) commands::parse_condition(input.substr(1));
  if (input.starts_with('R')) commands::parse_range(input.substr(1));
  if (input.starts_with('N')) commands::parse_count(input.substr(1), 0, 1000);
  const internal::Scope scope{
      {{"a", 2}},
      {{"k", std::make_shared<const internal::BrokenLine>(std::vector{-1.0, 0.0, 2.0},
                                                          std::vector{1.0, 3.0, 0.0})}}};
  const Integrand f =
      integrand_of(split_point_loads(parse_tape(input, scope, internal::Deltas::allowed)).spread);
  const std::array x{-1e300, -2.5, -1.0, 0.0, 1e-300, 0.3, 1.0, 7.0, 1e9};
  std::array<double, x.size()> values{};
  f(x, values);
  if (const internal::Structure* structure = f.structure())
    for (std::size_t i = 1; i < x.size(); ++i) {
      const Interval bounds = structure->survey({x.at(i - 1), x.at(i)}).bounds;
      expect(!(bounds.lo > bounds.hi));
      expect(!(structure->uncertainty(x.at(i)) < 0));
    }
}
