#include <primitiva/formula.h>

#include <array>

#include "integrators/core/structure.h"
#include "problems/input/values.h"
#include "tests/fuzz/target.h"

void primitiva::fuzz::feed(const std::string& input) {
  if (input.starts_with('B')) internal::parse_condition(input.substr(1));
  if (input.starts_with('R')) internal::parse_range(input.substr(1));
  if (input.starts_with('N')) internal::parse_count(input.substr(1), 0, 1000);
  const Integrand f = parse_formula(input, {{"a", 2}});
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
