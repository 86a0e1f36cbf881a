#include "solver/system/space/profile.h"

#include "core/intervals.h"
#include "core/legendre.h"
#include "core/memory.h"

namespace primitiva::internal::typed {
namespace {

/// A term below this share of the largest is round-off, which derivatives would amplify.
constexpr double noise_share = 32 * epsilon;

/// Evaluates one derivative at points that mostly stay in a cell.
class Reader {
public:
  Reader(const Profile& profile, unsigned unknown, unsigned order)
      : profile_(profile), unknown_(unknown), order_(order) {}

  double operator()(double x) {
    seek(x);
    return series_(to_local(range_, x));
  }

  /// The same at ascending points, which are overwritten.
  void read(std::span<double> x, double* values) {
    for (std::size_t first = 0, q = 0; first < x.size(); first = q) {
      seek(x[first]);
      for (; q < x.size() && (q == first || x[q] < range_.hi); ++q) x[q] = to_local(range_, x[q]);
      series_.evaluate(x.subspan(first, q - first), values + first);
    }
  }

private:
  void seek(double x) {
    if (range_.lo <= x && x < range_.hi) return;
    const std::size_t cell = profile_.cell_at(x);
    range_ = profile_.cell(cell);
    series_ = profile_.series(unknown_, order_, cell);
  }

  const Profile& profile_;
  unsigned unknown_;
  unsigned order_;
  Interval range_;
  LegendreSeries series_;
};

void move_unknown(const Profile& from, unsigned unknown, bool grows, Profile& to) {
  const CellLayout::Slot& slot = to.layout.slots[unknown];
  const Interval range = from.range();
  const auto outside = [&](unsigned order, double x) {
    const double end = std::clamp(x, range.lo, range.hi);
    const double slope = grows ? from.at(unknown, 1, end) : 0;
    return order == 0 ? from.at(unknown, 0, end) + slope * (x - end) : order == 1 ? slope : 0;
  };
  for (unsigned d = 0; d < slot.order; ++d) {
    Reader state(from, unknown, d);
    for (std::size_t i = 0; const double x : to.nodes) {
      const bool is_outside = !range.contains(x) || (x == range.hi && i < to.n_cells());
      to.values[i++ * to.layout.stride + slot.first_state + d] =
          is_outside ? outside(d, x) : state(x);
    }
  }
  if (slot.n_terms == 0) return;
  Reader highest(from, unknown, slot.order);
  const GaussRule& rule = gauss_rule(slot.n_terms);
  std::vector<double> x(slot.n_terms);
  std::vector<double> samples(slot.n_terms);
  for (std::size_t i = 0, old = 0; i < to.n_cells(); ++i) {
    while (old + 1 < from.n_cells() && from.nodes[old] < to.nodes[i]) ++old;
    LegendreSeries terms;
    if (from.cell(old) == to.cell(i)) {
      terms = from.series(unknown, slot.order, old);
    } else {
      for (unsigned q = 0; q < slot.n_terms; ++q) x[q] = from_local(to.cell(i), rule.points[q]);
      if (range.contains(x.front()) && range.contains(x.back()))
        highest.read(x, samples.data());
      else
        std::ranges::transform(x, samples.begin(), [&](double own) {
          return range.contains(own) ? highest(own) : outside(slot.order, own);
        });
      terms = LegendreSeries::through(samples);
    }
    std::copy_n(terms.terms.begin(), slot.n_terms,
                &to.values[i * to.layout.stride + slot.first_term]);
  }
}

}  // namespace

Profile::Profile(CellLayout own_layout, std::vector<double> own_nodes)
    : layout(std::move(own_layout)), nodes(std::move(own_nodes)) {
  check_memory(static_cast<double>(layout.size(n_cells())));
  values.resize(layout.size(n_cells()));
}

std::size_t Profile::cell_at(double x) const {
  return static_cast<std::size_t>(std::upper_bound(nodes.begin() + 1, nodes.end() - 1, x) -
                                  nodes.begin() - 1);
}

LegendreSeries Profile::series(unsigned unknown, unsigned order, std::size_t cell) const {
  return layout.series(numbers(cell), 0.5 * (nodes[cell + 1] - nodes[cell]), unknown, order);
}

double Profile::at(unsigned unknown, unsigned order, double x) const {
  x = std::clamp(x, nodes.front(), nodes.back());
  const std::size_t i = cell_at(x);
  const CellLayout::Slot& slot = layout.slots[unknown];
  if (order < slot.order && (x == nodes.front() || x == nodes.back()))
    return values[(x == nodes.front() ? 0 : n_cells()) * layout.stride + slot.first_state + order];
  const double value = series(unknown, order, i)(to_local(cell(i), x));
  return x == nodes[i] && i > 0 ? 0.5 * (value + series(unknown, order, i - 1)(1)) : value;
}

void Profile::assign(
    unsigned unknown,
    const std::function<void(std::span<const double>, std::span<double>)>& function) {
  const CellLayout::Slot& slot = layout.slots[unknown];
  const GaussRule& rule = gauss_rule(slot.n_terms + slot.order);
  std::vector<double> x;
  x.reserve(n_cells() * rule.points.size());
  for (std::size_t i = 0; i < n_cells(); ++i)
    for (const double s : rule.points) x.push_back(from_local(cell(i), s));
  std::vector<double> samples(x.size());
  function(x, samples);
  for (std::size_t i = 0; i < n_cells(); ++i) {
    LegendreSeries own = LegendreSeries::through(
        std::span(samples).subspan(i * rule.points.size(), rule.points.size()));
    const double largest =
        std::abs(std::ranges::max(own.terms, {}, [](double v) { return std::abs(v); }));
    for (double& term : own.terms)
      if (std::abs(term) < noise_share * own.size * largest) term = 0;
    double* cell_values = &values[i * layout.stride];
    for (unsigned d = 0; d < slot.order; ++d) {
      cell_values[slot.first_state + d] = own(-1);
      cell_values[layout.stride + slot.first_state + d] = own(1);
      own.differentiate(0.5 * cell(i).width());
    }
    std::copy_n(own.terms.begin(), slot.n_terms, cell_values + slot.first_term);
  }
}

Profile moved(const Profile& profile, const CellLayout& layout, std::vector<double> nodes,
              const std::vector<bool>& grows) {
  Profile result(layout, std::move(nodes));
  for (unsigned j = 0; j < layout.slots.size(); ++j)
    move_unknown(profile, j, !grows.empty() && grows[j], result);
  return result;
}

}  // namespace primitiva::internal::typed
