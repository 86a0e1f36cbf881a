#include "solver/system/steady/spurious.h"

#include "core/intervals.h"
#include "core/ordered_doubles.h"
#include "solver/system/adaptivity/growth_rates.h"
#include "solver/system/adaptivity/required_nodes.h"

namespace primitiva::internal::typed {
namespace {

/// They stay clear of a coefficient's jump.
constexpr std::array places{-0.999999, -0.7, -0.25, 0.25, 0.7, 0.999999};
/// A change under this share of a function's range may be noise.
constexpr double noise_share = 1e-6;
/// A jump between two cells is no error of theirs if it is this many times their last terms.
constexpr double jump_ratio = 1e3;
/// A change across an end's cell persists if this share of it is left in a narrower cell.
constexpr double persisting_share = 0.7;
/// That cell has this share of the width.
constexpr double narrower_share = 0.01;
/// A disturbance oscillates if it grows by less than this share of an e-fold for each radian.
constexpr double damping_share = 0.01;
/// It must also turn by this many radians in a cell.
constexpr double least_turn = 1e-3;
/// The search for the bottom of a well takes a third off its range so often.
constexpr int n_narrowings = 15;

double last_terms(const LegendreSeries& series) {
  return std::abs(series.terms[series.size - 1]) + std::abs(series.terms[series.size - 2]);
}

/// Those steps of the relation, at the places of each cell in turn.
std::vector<std::vector<double>> sampled(const Relation& relation, const Profile& profile,
                                         std::span<const std::size_t> wanted) {
  std::vector<std::vector<double>> samples(wanted.size());
  for (std::size_t i = 0; i < profile.n_cells() && !wanted.empty(); ++i) {
    const auto steps = steps_of(relation, profile, 0, i, places);
    for (std::size_t k = 0; k < wanted.size(); ++k)
      for (std::size_t q = 0; q < places.size(); ++q)
        samples[k].push_back(value_of(steps[wanted[k]], q));
  }
  return samples;
}

/// The sample just after a pole.
std::optional<std::size_t> pole_among(const std::vector<double>& quotients,
                                      const std::vector<double>& divisors) {
  const auto [least, most] = std::ranges::minmax(divisors);
  if (std::min(-least, most) <= noise_share * (most - least)) return std::nullopt;
  const auto size = [&](std::size_t i) { return std::abs(quotients[i]); };
  // Two samples on, since those at a node come in pairs.
  for (std::size_t i = 3; i + 2 < divisors.size(); ++i)
    if (divisors[i - 1] * divisors[i] < 0 && quotients[i - 1] * quotients[i] < 0 &&
        size(i - 1) > size(i - 3) && size(i) > size(i + 2))
      return i;
  return std::nullopt;
}

bool is_empty(const System& system, const Profile& profile, std::size_t cell,
              const ErrorScales& error_scales, double share) {
  for (unsigned j = 0; j < system.n_functions; ++j) {
    const LegendreSeries series = profile.series(j, 0, cell);
    // One of the first order may be a norm's running integral, which is only level there.
    const bool counts_level = system.unknowns[j].order + system.unknowns[j].spare_order > 1;
    double sum = 0;
    for (unsigned k = counts_level ? 0 : 1; k < series.size; ++k) sum += std::abs(series.terms[k]);
    if (sum >= share * error_scales.sizes[j]) return false;
  }
  return true;
}

/// How far an unknown moves for a unit change in a condition on it at that end. A derivative's unit
/// is spread over the whole range. NaN if it is not known.
double gain_from_end(const CollocationScheme& scheme, const Sources& sources,
                     const Profile& profile, bool is_right) {
  const System& system = scheme.system;
  Discretisation discrete(scheme, sources, profile.nodes);
  const std::vector<double> sizes = sizes_of(scheme, profile.nodes, profile.values);
  std::vector<double> changes(discrete.size());
  if (discrete.linearise({profile.values.data()}, sizes, changes) != Discretisation::Health::sound)
    return not_a_number;
  const std::vector<Relation>& conditions = is_right ? system.right : system.left;
  const double place = is_right ? 1 : -1;
  double largest = 0;
  for (std::size_t k = 0; k < conditions.size(); ++k) {
    const Relation& condition = conditions[k];
    const auto steps =
        steps_of(condition, profile, 0, is_right ? profile.n_cells() - 1 : 0, {&place, 1});
    std::ranges::fill(changes, 0);
    double& change = changes[is_right ? changes.size() - conditions.size() + k : k];
    for (std::size_t i = 0; i < condition.jets.size(); ++i)
      change += std::abs(value_of(steps[condition.slopes[i]], 0)) /
                std::pow(profile.range().width(), condition.jets[i].order);
    const std::vector<double> gains = response_to(discrete, changes, true);
    for (const Jet jet : condition.jets)
      if (system.unknowns[jet.unknown].is_named())
        largest = std::max(largest, std::isnan(gains[jet.unknown]) ? infinity : gains[jet.unknown]);
  }
  return largest;
}

}  // namespace

std::optional<double> change_of_root(const System& system, const Profile& profile,
                                     const std::vector<double>& required_nodes) {
  for (const Row& row : system.rows) {
    if (!row.is_implicit) continue;
    const Jet highest{row.partner, system.unknowns[row.partner].order};
    const auto k = std::ranges::find(row.relation.jets, highest) - row.relation.jets.begin();
    const std::size_t slope = row.relation.slopes[static_cast<std::size_t>(k)];
    const std::vector<double> slopes = sampled(row.relation, profile, {&slope, 1})[0];
    std::vector<LegendreSeries> cells;
    double size = 0;
    for (std::size_t i = 0; i < profile.n_cells(); ++i)
      size = std::max(
          size,
          std::abs(cells.emplace_back(profile.series(row.partner, highest.order, i)).terms[0]));
    for (std::size_t i = 1; i < cells.size(); ++i)
      if (std::abs(cells[i](-1) - cells[i - 1](1)) >
              noise_share * size + jump_ratio * (last_terms(cells[i - 1]) + last_terms(cells[i])) &&
          (slopes[i * places.size() - 1] * slopes[i * places.size()] < 0 ||
           !(row.may_switch || std::ranges::binary_search(required_nodes, profile.nodes[i]))))
        return profile.nodes[i];
  }
  return std::nullopt;
}

std::optional<double> crossed_pole(const System& system, const Profile& profile) {
  for (const Row& row : system.rows) {
    const Relation& relation = row.relation;
    const std::vector<bool> varies = steps_with_unknowns(relation);
    std::vector<std::size_t> steps;
    for (std::size_t i = 0; i < varies.size(); ++i)
      if (const Node& node = relation.tape[i]; node.op == Op::divide && varies[node.b])
        steps.insert(steps.end(), {i, node.b});
    const auto samples = sampled(relation, profile, steps);
    for (std::size_t k = 0; k < samples.size(); k += 2)
      if (const auto i = pole_among(samples[k], samples[k + 1]))
        return from_local(profile.cell(*i / places.size()), places[*i % places.size()]);
  }
  return std::nullopt;
}

std::optional<double> unmet_condition(const System& system, const Profile& coarser,
                                      const Profile& finer) {
  for (const bool is_right : {false, true}) {
    const auto last_cell = [&](const Profile& profile) {
      return profile.cell(is_right ? profile.n_cells() - 1 : 0);
    };
    if (last_cell(finer).width() > narrower_share * last_cell(coarser).width()) continue;
    for (const Relation& condition : is_right ? system.right : system.left)
      for (const Jet jet : condition.jets) {
        const auto change = [&](const Profile& profile) {
          return std::abs(profile.at(jet.unknown, jet.order, last_cell(profile).hi) -
                          profile.at(jet.unknown, jet.order, last_cell(profile).lo));
        };
        double size = 0;
        for (const double x : finer.nodes)
          size = std::max(size, std::abs(finer.at(jet.unknown, jet.order, x)));
        if (change(finer) > std::max(persisting_share * change(coarser), noise_share * size))
          return is_right ? finer.range().hi : finer.range().lo;
      }
  }
  return std::nullopt;
}

std::optional<double> idle_end(const System& system, const Sources& sources, const Profile& profile,
                               unsigned degree, bool has_settled) {
  // Where the conditions do select, the gain is about 1, or falls as the cut moves out.
  // One that has not settled may be near a resonance of the cut range.
  const double least_gain = has_settled ? 20 : 1e8;
  constexpr double least_rise = 2;
  if (!system.is_linear || std::isfinite(system.domain.width())) return std::nullopt;
  const CollocationScheme scheme(system, degree);
  for (const bool is_right : {false, true}) {
    const double end = is_right ? system.domain.hi : system.domain.lo;
    const double gain = std::isinf(end) ? gain_from_end(scheme, sources, profile, is_right) : 0;
    if (!(gain > least_gain)) continue;
    if (std::isinf(gain)) return end;
    const Interval inner = widened(system.domain, profile.range(), 0.25);
    std::vector<double> nodes{inner.lo};
    std::ranges::copy_if(profile.nodes, std::back_inserter(nodes),
                         [&](double x) { return inner.lo < x && x < inner.hi; });
    nodes.push_back(inner.hi);
    if (gain > least_rise * gain_from_end(scheme, sources,
                                          moved(profile, profile.layout, std::move(nodes)),
                                          is_right))
      return end;
  }
  return std::nullopt;
}

std::optional<double> empty_well(const System& system, const Profile& profile,
                                 const ErrorScales& error_scales, double share) {
  if (std::ranges::count(system.unknowns, Unknown::Kind::constant, &Unknown::kind) == 0)
    return std::nullopt;
  const auto rates_at = [&](double x) {
    const std::size_t i = profile.cell_at(x);
    auto rates = rates_in(system, profile, i, {.place = to_local(profile.cell(i), x)}, 0);
    for (std::complex<double>& rate : rates) rate /= profile.cell(i).width();
    return rates;
  };
  // For Schrödinger's equation, it is twice the potential above the eigenvalue.
  const auto height_at = [&](double x) {
    double sum = 0;
    for (const std::complex<double> rate : rates_at(x)) sum += (rate * rate).real();
    return sum;
  };
  std::vector<double> heights(profile.n_cells(), not_a_number);
  for (std::size_t i = 0; i < heights.size(); ++i)
    if (is_empty(system, profile, i, error_scales, share))
      heights[i] = height_at(centre(profile.cell(i)));
  for (std::size_t i = 0; i < heights.size(); ++i) {
    const std::size_t before = i > 0 ? i - 1 : i;
    const std::size_t after = std::min(i + 1, heights.size() - 1);
    const bool is_lowest = heights[i] <= heights[before] && heights[i] <= heights[after];
    if (!is_lowest && !(heights[i] < 0)) continue;
    const Interval around{profile.nodes[before], profile.nodes[after + 1]};
    const double x =
        heights[i] > 0 ? lowest_point(around, height_at, n_narrowings) : centre(profile.cell(i));
    for (const std::complex<double> rate : rates_at(x))
      if (damping_share * std::abs(rate.imag()) > std::abs(rate.real()) &&
          std::abs(rate.imag()) * profile.cell(i).width() > least_turn)
        return x;
  }
  return std::nullopt;
}

}  // namespace primitiva::internal::typed
