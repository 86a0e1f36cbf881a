#include "core/text.h"
#include "integrators/piecewise/data/curve.h"
#include "integrators/simd/kernels.h"
#include "problems/tables/samples.h"
#include "tests/fuzz/target.h"

void primitiva::fuzz::feed(const std::string& input) {
  // A spectrum of a few bytes may hold millions of points.
  constexpr std::size_t max_smoothed = 10'000;
  const std::string text = internal::decode_text(input);
  if (text.starts_with('N')) internal::parse_table(text, {{"x", "a"}, false, true});
  if (text.starts_with('E')) internal::parse_table(text, {{"x"}, false, true, true, true});
  if (text.starts_with('%')) internal::parse_table(text, {{"1"}, true});
  DataOptions options;
  if (text.size() % 3 == 1)
    options = {.columns = {"x", "a"}, .missing = {"", "9"}, .time_unit = 60};
  if (text.size() % 3 == 2) options = {.name = "a", .date_order = DateOrder::mdy};
  const MeasuredData data = internal::parse_data(text, options);
  expect(data.x.size() == data.f.size() && simd::ascends(data.x) && simd::all_finite(data.f));
  if (data.x.size() > max_smoothed) return;
  const internal::Curve curve(data.x, data.f, static_cast<Interpolation>(text.size() % 2));
  expect(curve.expansion().domain() == Interval{data.x.front(), data.x.back()} &&
         curve.error() >= 0);
}
