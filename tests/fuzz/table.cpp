#include "integrators/core/simd/kernels.h"
#include "integrators/piecewise/data/curve.h"
#include "problems/tables/data_files.h"
#include "tests/fuzz/target.h"

void primitiva::fuzz::feed(const std::string& input) {
  if (input.starts_with('N')) internal::parse_table(input, {{"x", "a"}, false, true});
  if (input.starts_with('#')) internal::parse_table(input, {{"1"}, true});
  const internal::Data data =
      internal::order_samples(internal::parse_table(input, {{"1", "2"}, true}));
  expect(data.x.size() == data.f.size() && simd::ascends(data.x) && simd::all_finite(data.f));
  expect(internal::Curve(data.x, data.f).expansion().domain() ==
         Interval{data.x.front(), data.x.back()});
}
