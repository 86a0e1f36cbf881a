#include "problems/formula/tabulated.h"

#include <fmt/format.h>
#include <primitiva/status.h>

namespace primitiva::internal {
namespace {

/// Of the rows' range. It is the same as for the ends of a mesh file.
constexpr double end_slack = 1e-6;

class Stairs final : public Special {
public:
  /// Each step but the first starts at one of `starts`.
  Stairs(Interval domain, std::vector<double> starts, std::vector<double> heights)
      : domain_(domain), starts_(std::move(starts)), heights_(std::move(heights)) {}

  long double in_wide(double /*order*/, long double x) const override {
    return domain_.contains(static_cast<double>(x)) ? *step_at(x) : not_a_number;
  }
  Quad in_quad(double order, Quad x) const override {
    return in_wide(order, static_cast<long double>(x));
  }
  Interval domain(double /*order*/) const override { return domain_; }
  bool may_jump() const override { return true; }
  Part survey(double /*order*/, Range range) const override {
    const auto [least, most] = std::minmax_element(step_at(range.lo), step_at(range.hi) + 1);
    return {{*least, *most}, *least == *most ? Behaviour::smooth : Behaviour::switches};
  }

private:
  const double* step_at(long double x) const {
    return heights_.data() + (std::ranges::upper_bound(starts_, x) - starts_.begin());
  }

  Interval domain_;
  std::vector<double> starts_;
  std::vector<double> heights_;
};

}  // namespace

BrokenLine::BrokenLine(std::vector<double> x, std::vector<double> f)
    : Tabulated(std::move(x)), f_(std::move(f)) {
  if (f_.size() > max_rows)
    throw Error(fmt::format("the table has {} rows; the limit is {}", f_.size(), max_rows));
}

std::shared_ptr<const Special> BrokenLine::slope() const {
  std::vector<double> slopes(x().size() - 1);
  for (std::size_t i = 0; i < slopes.size(); ++i)
    slopes[i] = (f_[i + 1] - f_[i]) / (x()[i + 1] - x()[i]);
  return std::make_shared<const Stairs>(domain(0), std::vector(x().begin() + 1, x().end() - 1),
                                        std::move(slopes));
}

bool is_table_slope(const Special& function) {
  return dynamic_cast<const Stairs*>(&function) != nullptr;
}

Interval Tabulated::domain(double /*order*/) const {
  const double slack = end_slack * (x().back() - x().front());
  return {x().front() - slack, x().back() + slack};
}

template <class Real>
Real BrokenLine::at(Real point) const {
  if (!domain(0).contains(static_cast<double>(point))) return not_a_number;
  const auto i = static_cast<std::size_t>(std::upper_bound(x().begin() + 1, x().end() - 1, point) -
                                          x().begin());
  const Real width = Real{x()[i]} - x()[i - 1];
  if (f_[i - 1] == f_[i]) return f_[i];
  return (x()[i] - point) / width * f_[i - 1] + (point - x()[i - 1]) / width * f_[i];
}
template long double BrokenLine::at(long double) const;
#ifdef __SIZEOF_FLOAT128__
template Quad BrokenLine::at(Quad) const;
#endif

Special::Part BrokenLine::survey(double /*order*/, Range range) const {
  Part part{hull({at(range.lo), at(range.hi)})};
  const auto first = std::upper_bound(x().begin() + 1, x().end() - 1, range.lo);
  const auto end = std::lower_bound(first, x().end() - 1, range.hi);
  if (first == end) return part;
  const auto [least, most] =
      std::minmax_element(f_.begin() + (first - x().begin()), f_.begin() + (end - x().begin()));
  return {hull<long double>({part.bounds.lo, part.bounds.hi, *least, *most}), Behaviour::switches};
}

}  // namespace primitiva::internal
