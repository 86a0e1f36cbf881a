#include "problems/formula/tabulated.h"

#include <fmt/format.h>
#include <primitiva/status.h>

namespace primitiva::internal {
namespace {

/// Of the rows' range. It is the same as for the ends of a mesh file.
constexpr double end_slack = 1e-6;

}  // namespace

Tabulated::Tabulated(std::vector<double> x, std::vector<double> f)
    : x_(std::move(x)), f_(std::move(f)) {
  if (x_.size() > max_rows)
    throw Error(fmt::format("the table has {} rows; the limit is {}", x_.size(), max_rows));
}

Interval Tabulated::domain(double /*order*/) const {
  const double slack = end_slack * (x_.back() - x_.front());
  return {x_.front() - slack, x_.back() + slack};
}

template <class Real>
Real Tabulated::at(Real x) const {
  if (!domain(0).contains(static_cast<double>(x))) return not_a_number;
  const auto i =
      static_cast<std::size_t>(std::upper_bound(x_.begin() + 1, x_.end() - 1, x) - x_.begin());
  const Real width = Real{x_[i]} - x_[i - 1];
  if (f_[i - 1] == f_[i]) return f_[i];
  return (x_[i] - x) / width * f_[i - 1] + (x - x_[i - 1]) / width * f_[i];
}
template long double Tabulated::at(long double) const;
#ifdef __SIZEOF_FLOAT128__
template Quad Tabulated::at(Quad) const;
#endif

Special::Part Tabulated::survey(double /*order*/, Range range) const {
  Part part{hull({at(range.lo), at(range.hi)})};
  const auto first = std::upper_bound(x_.begin() + 1, x_.end() - 1, range.lo);
  const auto end = std::lower_bound(first, x_.end() - 1, range.hi);
  if (first == end) return part;
  const auto [least, most] =
      std::minmax_element(f_.begin() + (first - x_.begin()), f_.begin() + (end - x_.begin()));
  return {hull<long double>({part.bounds.lo, part.bounds.hi, *least, *most}), Behaviour::switches};
}

}  // namespace primitiva::internal
