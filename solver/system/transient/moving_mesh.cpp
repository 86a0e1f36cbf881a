#include "solver/system/transient/moving_mesh.h"

#include "core/intervals.h"
#include "solver/system/adaptivity/remesh.h"

namespace primitiva::internal::typed {
namespace {

/// Two cells are joined if the one would use this share of its allowed error,
constexpr double joined_excess = 0.1;
/// and be at most this many times as wide as a neighbour.
constexpr double max_width_ratio = 5;
/// A cell that is stretched at the rate 1 costs as much as an unknown that changes at this rate.
constexpr double stretching_cost = 0.3;
/// The mesh moves if that leaves this share of the largest rate's square.
constexpr double least_gain = 0.3;
/// The share by which a step may change a cell's width. Beyond it, one Jacobian serves poorly.
constexpr double max_stretch = 0.25;
/// In pure transport, narrow cells go this share of the way with the flow, which still passes them.
constexpr double carried_share = 0.99;
/// A load within this share of the domain of a fixed node, or of another load, is taken to be
/// there.
constexpr double parking_share = 1e-9;

/// Sets the numbers of a cell, but for the states at its right end.
void project_cell(const Profile& from, Interval cell, double* numbers) {
  // The sliver that a load leaves beside a node has the slope of the wrong side.
  const double sliver = 2 * parking_share * from.range().width();
  const std::size_t first = from.cell_at(cell.lo + (cell.width() > 100 * sliver ? sliver : 0));
  std::fill_n(numbers, from.layout.stride, 0.0);
  if (from.cell(first) == cell) {
    std::copy_n(from.numbers(first), from.layout.stride, numbers);
    return;
  }
  for (unsigned j = 0; j < from.layout.slots.size(); ++j) {
    const CellLayout::Slot& slot = from.layout.slots[j];
    for (unsigned d = 0; d < slot.order; ++d)
      numbers[slot.first_state + d] =
          cell.lo == from.nodes[first]
              ? from.numbers(first)[slot.first_state + d]
              : from.series(j, d, first)(to_local(from.cell(first), cell.lo));
    for (std::size_t old = first;
         slot.n_terms > 0 && old < from.n_cells() && from.nodes[old] < cell.hi; ++old) {
      const GaussRule& rule = gauss_rule(slot.n_terms);
      const Interval part{std::max(cell.lo, from.nodes[old]),
                          std::min(cell.hi, from.nodes[old + 1])};
      const auto within = [&](Interval whole, double s) {
        return from_local({to_local(whole, part.lo), to_local(whole, part.hi)}, s);
      };
      std::array<double, LegendreSeries::capacity> places{};
      std::array<double, LegendreSeries::capacity> values{};
      for (unsigned q = 0; q < slot.n_terms; ++q)
        places[q] = within(from.cell(old), rule.points[q]);
      from.series(j, slot.order, old)
          .evaluate(std::span(places).first(slot.n_terms), values.data());
      for (unsigned q = 0; q < slot.n_terms; ++q) {
        const LegendreArray p = legendre_values(slot.n_terms - 1, within(cell, rule.points[q]));
        const double mass = rule.weights[q] * values[q] * part.width() / cell.width();
        for (unsigned k = 0; k < slot.n_terms; ++k)
          numbers[slot.first_term + k] += (k + 0.5) * mass * p[k];
      }
    }
  }
}

bool would_do_as_one(const Profile& profile, std::size_t left, std::span<const double> allowed,
                     std::vector<double>& numbers) {
  constexpr std::array places{-0.9, -0.4, 0.4, 0.9};
  const Interval cell{profile.nodes[left], profile.nodes[left + 2]};
  project_cell(profile, cell, numbers.data());
  for (unsigned j = 0; j * profile.n_cells() < allowed.size(); ++j) {
    const double* own = &allowed[j * profile.n_cells() + left];
    const double limit = joined_excess * std::min(own[0], own[1]);
    if (!(tail_of(profile.layout.slots[j], numbers.data(), cell.width()).error <= limit))
      return false;
    const LegendreSeries joined = profile.layout.series(numbers.data(), cell.width() / 2, j, 0);
    for (const std::size_t i : {left, left + 1})
      for (const LegendreSeries old = profile.series(j, 0, i); const double s : places)
        if (!(std::abs(old(s) - joined(to_local(cell, from_local(profile.cell(i), s)))) <= limit))
          return false;
  }
  return true;
}

}  // namespace

std::vector<double> projected(const Profile& from, const std::vector<double>& nodes) {
  const CellLayout& layout = from.layout;
  std::vector<double> values(layout.size(nodes.size() - 1));
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i)
    project_cell(from, {nodes[i], nodes[i + 1]}, &values[i * layout.stride]);
  std::ranges::copy(std::span(from.values).last(layout.n_states),
                    std::span(values).last(layout.n_states).begin());
  return values;
}

std::vector<double> coarsened(const Profile& profile, std::span<const double> allowed,
                              std::span<const double> excesses, const std::vector<double>& kept,
                              double widest) {
  const std::vector<double>& old = profile.nodes;
  std::vector<double> nodes{old[0]};
  std::vector<double> numbers(profile.layout.stride);
  for (std::size_t i = 1; i < old.size(); ++i) {
    const auto is_spare = [&] {
      const double width = old[i + 1] - old[i - 1];
      // The wider cell's error grows with its width at least so fast.
      const std::size_t wider = old[i] - old[i - 1] > old[i + 1] - old[i] ? i - 1 : i;
      return width <= widest &&
             excesses[wider] *
                     std::pow(width / profile.cell(wider).width(), profile.layout.degree - 2) <
                 joined_excess &&
             (i < 2 || width < max_width_ratio * (old[i - 1] - nodes[nodes.size() - 2])) &&
             (i + 2 == old.size() || width < max_width_ratio * (old[i + 2] - old[i + 1])) &&
             !std::ranges::binary_search(kept, old[i]) &&
             would_do_as_one(profile, i - 1, allowed, numbers);
    };
    if (i + 1 < old.size() && is_spare()) ++i;
    nodes.push_back(old[i]);
  }
  return nodes;
}

MeshMotion::MeshMotion(const System& system, const Radau& radau, Forcing& forcing,
                       const std::vector<double>& fixed)
    : system_(system),
      radau_(radau),
      fixed_(fixed),
      reach_(parking_share * (fixed.back() - fixed.front())) {
  for (const Jump& jump : system.jumps)
    paths_.push_back(jump.path ? forcing.function_of(*jump.path, false) : nullptr);
}

double MeshMotion::place_of(std::size_t load, double t) const {
  return paths_[load] == nullptr
             ? system_.jumps[load].position
             : std::clamp(value_at(paths_[load]->formula, t), fixed_.front(), fixed_.back());
}

std::vector<double> MeshMotion::load_places(double t) const {
  std::vector<double> places;
  for (std::size_t load = 0; load < paths_.size(); ++load) {
    double x = place_of(load, t);
    const auto is_near = [&](double other) {
      return paths_[load] != nullptr && std::abs(other - x) <= reach_;
    };
    if (const auto own = std::ranges::find_if(fixed_, is_near); own != fixed_.end())
      x = *own;
    else if (const auto other = std::ranges::find_if(places, is_near); other != places.end())
      x = *other;
    places.push_back(x);
  }
  return places;
}

std::vector<double> MeshMotion::kept_nodes(double t) const {
  std::vector<double> nodes = fixed_;
  std::ranges::copy(load_places(t), std::back_inserter(nodes));
  std::ranges::sort(nodes);
  return nodes;
}

void MeshMotion::drop_slivers(std::vector<double>& nodes, double t) const {
  for (std::size_t load = 0; const double place : load_places(t))
    if (paths_[load++] != nullptr)
      std::erase_if(nodes, [&](double x) { return std::abs(x - place) <= reach_; });
}

void MeshMotion::observe(const StageEquations& equations, FrozenEquations& frozen,
                         const Profile& profile, std::span<const double> sizes) {
  observed_.clear();
  std::vector<double> slopes;
  for (const Site& site : equations.sites())
    for (std::size_t j = 0, n = site.places.size(); j < site.gradients.size(); ++j) {
      const Jet jet = site.timed.relation->jets[j];
      if (!jet.is_rate || jet.unknown >= system_.n_functions || !std::isnormal(sizes[jet.unknown]))
        continue;
      observed_.resize(profile.n_cells());
      if (system_.is_transport) {
        for (std::size_t i = 0; i < profile.n_cells(); ++i) {
          const double slope = std::pow(profile.cell(i).width(), -2);
          const double speed = carried_share * frozen.speed(i);
          observed_[i] = {profile.nodes[i + 1], slope, -speed * slope, speed * speed * slope};
        }
        return;
      }
      slopes.resize(site.n_points());
      site.gradients[j].apply(profile.values.data(), equations.powers(radau_.n - 1), slopes.data());
      const auto rates = std::span(site.variables[first_jet_axis + j]).last(slopes.size());
      const double unit = 1 / (sizes[jet.unknown] * std::sqrt(n));
      for (std::size_t p = 0; p < slopes.size(); ++p) {
        Observation& own = observed_[p / n];
        const double slope = unit * slopes[p];
        const double rate = unit * rates[p];
        own = {profile.nodes[p / n + 1], own.slope + slope * slope, own.mixed + slope * rate,
               own.rate + rate * rate};
      }
    }
}

/// They make the sum over the cells of (u_t + v u_x)² and of the cost of stretching least.
std::vector<double> MeshMotion::speeds_of(const std::vector<double>& nodes,
                                          const std::vector<std::optional<double>>& given,
                                          bool must_move) const {
  const std::size_t n = nodes.size();
  std::vector<Observation> cells(n - 1);
  std::vector<double> diagonal(n);
  std::vector<double> beside(n);
  std::vector<double> speeds(n);
  const auto stiffness = [&](std::size_t i) {
    return std::pow(stretching_cost / (nodes[i + 1] - nodes[i]), 2);
  };
  for (std::size_t i = 0; i + 1 < n; ++i) {
    if (!observed_.empty())
      cells[i] = *std::ranges::lower_bound(observed_.begin(), observed_.end() - 1,
                                           centre({nodes[i], nodes[i + 1]}), {}, &Observation::end);
    beside[i] = cells[i].slope / 6 - stiffness(i);
    for (const std::size_t k : {i, i + 1}) {
      diagonal[k] += cells[i].slope / 3 + stiffness(i);
      speeds[k] -= cells[i].mixed / 2;
    }
  }
  for (std::size_t i = 1; i + 1 < n; ++i) {
    const double factor = given[i - 1] ? 0 : beside[i - 1] / diagonal[i - 1];
    diagonal[i] -= factor * beside[i - 1];
    speeds[i] -= given[i - 1] ? beside[i - 1] * given[i - 1].value_or(0) : factor * speeds[i - 1];
  }
  for (std::size_t i = n; i-- > 0;)
    speeds[i] =
        given[i] ? given[i].value_or(0) : (speeds[i] - beside[i] * speeds[i + 1]) / diagonal[i];
  double at_rest = 0;
  double moving = 0;
  for (std::size_t i = 0; i + 1 < n; ++i) {
    const double a = speeds[i];
    const double b = speeds[i + 1];
    at_rest = std::max(at_rest, cells[i].rate);
    moving = max_or_nan(moving, cells[i].rate + (a + b) * cells[i].mixed +
                                    (a * a + a * b + b * b) / 3 * cells[i].slope +
                                    stiffness(i) * (b - a) * (b - a));
  }
  return must_move || moving < least_gain * at_rest ? speeds : std::vector<double>();
}

Step MeshMotion::step_of(const std::vector<double>& nodes, Interval time, bool follows_fronts) {
  Step step{time};
  const auto index_of = [&](double x) {
    return static_cast<std::size_t>(std::lower_bound(nodes.begin(), nodes.end() - 1, x) -
                                    nodes.begin());
  };
  std::vector<std::size_t> moving;
  for (std::size_t load = 0; const double place : load_places(time.lo)) {
    step.load_nodes.push_back(index_of(place));
    if (paths_[load] != nullptr) moving.push_back(load);
    ++load;
  }
  const std::vector<std::size_t> load_nodes = step.load_nodes;
  std::ranges::replace(step.load_nodes, nodes.size() - 1, 0);
  if (moving.empty() && (!follows_fronts || observed_.empty())) return step;

  for (double stretch = infinity; stretch > max_stretch && step.time.width() > 0;) {
    if (std::isfinite(stretch))
      step.time.hi = time.lo + std::max(0.9 * max_stretch / stretch, 0.1) * step.time.width();
    step.nodes.assign(radau_.n, nodes);
    stretch = 0;
    std::vector<double> speeds;
    // Each stage has the speeds that bring the loads to their places by then.
    for (unsigned i = 0; i < radau_.n; ++i) {
      const double elapsed = radau_.places[i] * step.time.width();
      std::vector<std::optional<double>> given(i == 0 || !moving.empty() ? nodes.size() : 0);
      for (const double x : given.empty() ? std::span<const double>() : fixed_)
        given[index_of(x)] = 0;
      std::map<std::size_t, double> targets;
      for (const std::size_t load : moving) {
        const std::size_t node = load_nodes[load];
        const double place = place_of(load, i + 1 < radau_.n ? time.lo + elapsed : step.time.hi);
        if (const std::optional<double> speed = given[node]) {
          stretch =
              std::max(stretch, max_stretch * std::abs(place - nodes[node] - elapsed * *speed) /
                                    (4 * reach_));
        } else {
          given[node] = (place - nodes[node]) / elapsed;
          targets[node] = place;
        }
      }
      if (!given.empty()) speeds = speeds_of(nodes, given, !moving.empty());
      if (speeds.empty()) return {time, {}, step.load_nodes};
      for (std::size_t k = 0; k < nodes.size(); ++k) {
        step.nodes[i][k] = targets.contains(k) ? targets[k] : nodes[k] + elapsed * speeds[k];
        if (k > 0)
          stretch = std::max(
              stretch, elapsed * std::abs(speeds[k] - speeds[k - 1]) / (nodes[k] - nodes[k - 1]));
      }
    }
  }
  return step;
}

}  // namespace primitiva::internal::typed
