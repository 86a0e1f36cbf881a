#include "solver/system/spectrum/mode_mesh.h"

#include "core/intervals.h"
#include "solver/mesh/refine.h"
#include "solver/system/adaptivity/required_nodes.h"

namespace primitiva::internal::typed {
namespace {

/// A first mesh has this many points for each mode. A cell may hold the second number of radians
/// for each point, and is cut for the third, into at most so many parts at a time.
constexpr double points_per_mode = 2.3;
constexpr double most_radians = 1.5;
constexpr double aimed_radians = 1.25;
constexpr double max_wave_parts = 4;
constexpr std::array wave_places{-0.97, -0.5, 0.0, 0.5, 0.97};
/// Cells shrink by this ratio towards a place that may bind a mode, down to so many of its lengths.
constexpr double binding_ratio = 6;
constexpr double binding_lengths = 12;
/// Where a condition holds the eigenvalue, that length is taken to be this share of the range at
/// most.
constexpr double unknown_binding_share = 1e-4;
/// The continuum is judged, and wells are looked for, up to this many times as far as the cut.
constexpr double far_factor = 1e4;
constexpr std::size_t n_outward_samples = 96;
/// The unit of length is sought between 2 to this power and its inverse.
constexpr int reach_in_doublings = 90;
/// It lies beyond a wall at the origin, which is where the equations turn a solution by more.
constexpr double wall_radians = 1e4;
/// Waves pass if they die away by less than so many e-folds over the range.
constexpr double passing_folds = 1e-3;
/// Between the cuts, complex factors make a wave of the continuum fade by up to so many.
constexpr double scattered_folds = 3;

}  // namespace

ModeMesh::ModeMesh(const Pencil& pencil, unsigned degree, std::vector<double> breaks,
                   const std::vector<double>& points)
    : pencil_(pencil),
      domain_(pencil.system->domain),
      degree_(degree),
      breaks_(std::move(breaks)),
      range_(domain_) {
  for (const Pencil::Sum& row : pencil.rows)
    for (const Pencil::Term& term : row)
      std::ranges::copy_if(term.factors, std::back_inserter(factors_),
                           [](const Tape& own) { return own.back().op != Op::constant; });
  if (std::isinf(domain_.width())) {
    std::vector<double> covered = pencil.system->jump_positions();
    covered.insert(covered.end(), points.begin(), points.end());
    origin_ = std::isfinite(domain_.lo) ? domain_.lo : std::isfinite(domain_.hi) ? domain_.hi : 0;
    unit_ = unit_of_length();
    for (double& x : covered) x = (x - origin_) / unit_;
    std::vector<Tape> scaled;
    scaled.reserve(factors_.size());
    for (const Tape& factor : factors_) {
      Algebra algebra;
      const Algebra::Id x = algebra.plus(algebra.constant(origin_),
                                         algebra.times(algebra.constant(unit_), algebra.x()));
      scaled.push_back(algebra.finish(algebra.replace(algebra.insert(factor), {{algebra.x(), x}})));
    }
    const Interval range = first_range(in_units(domain_), scaled, covered, 0);
    range_ = {origin_ + unit_ * range.lo, origin_ + unit_ * range.hi};
  }
  cover(range_);
}

/// The least distance from the origin over which the equations turn a solution by a few radians. If
/// they never do, it is as far as they turn it at all, or the reach of a jump or a condition. It is
/// 1 unless that would be far off.
double ModeMesh::unit_of_length() const {
  const double usual = std::max(1.0, std::abs(origin_));
  const double direction = std::isinf(domain_.hi) ? 1 : -1;
  std::vector<double> x;
  for (int power = -reach_in_doublings; power <= reach_in_doublings; ++power)
    if (const double own = std::ldexp(1.3, power); own > 1e-9 * std::abs(origin_))
      x.push_back(origin_ + direction * own);
  const LocalWaves waves(pencil_, x);
  std::vector<double> radians(x.size());
  double found = 0;
  double least = infinity;
  for (std::size_t p = 0; p < x.size() && found == 0; ++p) {
    for (const Complex rate : waves.rates(p, 0))
      radians[p] = std::max(radians[p], std::abs(rate * (x[p] - origin_)));
    least = std::min(least, radians[p] > 0 || p > 0 ? radians[p] : infinity);
    if (radians[p] > least + 2 && least < wall_radians) found = std::abs(x[p] - origin_);
  }
  if (const double notable = std::min(1.0, std::ranges::max(radians) / 2);
      found == 0 && radians.back() < notable)
    for (std::size_t p = 0; p < x.size(); ++p)
      if (radians[p] >= notable) found = std::abs(x[p] - origin_);
  for (const Tape& factor : found == 0 ? factors_ : std::vector<Tape>())
    for (const double landmark :
         landmarks_of(factor, between(origin_, origin_ + direction * usual), "a coefficient"))
      if (const double distance = std::abs(landmark - origin_); distance < usual)
        found = std::max(found, distance);
  if (found == 0)
    for (const Binding& binding : bindings())
      if (std::isfinite(binding.length)) found = std::max(found, binding.length);
  return found > 0 && (found < usual / 64 || found > 1024 * usual) ? found : usual;
}

void ModeMesh::cover(Interval range) {
  std::vector<double> points = breaks_;
  for (const Tape& factor : factors_)
    std::ranges::copy(landmarks_of(factor, range, "a coefficient"), std::back_inserter(points));
  range_ = range;
  required_nodes_ = as_mesh(range_, std::move(points), pencil_.system->jump_positions());
  if (std::isfinite(domain_.width())) return;
  // As far out as the factors are numbers.
  std::array far{range_.lo, range_.hi};
  for (std::size_t end = 0; end < 2; ++end)
    for (const double x : outward(end, {10, far_factor}, 4))
      if (std::ranges::none_of(factors_,
                               [&](const Tape& factor) { return std::isnan(value_at(factor, x)); }))
        far.at(end) = x;
  far_.emplace(pencil_, far);
}

/// Over which the terms of the sum can balance each other. A flux counts as the slope that it
/// stands for.
double ModeMesh::binding_length(const Pencil::Sum& sum, double x, std::optional<Jet> risen) const {
  const System& system = *pencil_.system;
  std::vector<std::pair<Jet, double>> terms;
  if (risen) terms.emplace_back(*risen, 1);
  for (const Pencil::Term& term : sum)
    terms.emplace_back(term.jet, std::abs(TermSamples(term, {&x, 1}).a(0)));
  for (auto& [jet, size] : terms)
    while (jet.unknown >= system.first_flux && system.unknowns[jet.unknown].varies() &&
           system.n_functions + jet.unknown - system.first_flux < system.rows.size()) {
      const std::size_t row = system.n_functions + jet.unknown - system.first_flux;
      const Jet highest{system.rows[row].partner, system.unknowns[system.rows[row].partner].order};
      if (system.rows[row].depth == 0 || highest.unknown == jet.unknown) break;
      size *= std::abs(
          TermSamples(*std::ranges::find(pencil_.rows[row], highest, &Pencil::Term::jet), {&x, 1})
              .a(0));
      jet = {highest.unknown, highest.order + jet.order};
    }
  double length = !risen && std::ranges::any_of(sum, holds_eigenvalue)
                      ? unknown_binding_share * range_.width()
                      : infinity;
  for (const auto& [high, high_size] : terms)
    for (const auto& [low, low_size] : terms)
      if (high.order > low.order && high_size > 0)
        length = std::fmin(length, std::pow(high_size / low_size, 1.0 / (high.order - low.order)));
  return length;
}

std::vector<ModeMesh::Binding> ModeMesh::bindings() const {
  std::vector<Binding> found;
  for (const auto& [sums, x] : {std::pair{&pencil_.left, domain_.lo}, {&pencil_.right, domain_.hi}})
    for (const Pencil::Sum& sum : *sums)
      if (std::isfinite(x)) found.push_back({x, binding_length(sum, x, std::nullopt)});
  for (std::size_t k = 0; const Jump& jump : pencil_.system->jumps) {
    const auto risen =
        jump.role == Jump::Role::load ? std::optional(Jet{jump.unknown, jump.order}) : std::nullopt;
    found.push_back({jump.position, binding_length(pencil_.jumps[k++], jump.position, risen)});
  }
  return found;
}

std::vector<double> ModeMesh::first_nodes(std::size_t n_modes) const {
  std::vector<double> points = std::isinf(domain_.width())
                                   ? plain_nodes(in_units(domain_), in_units(range_))
                                   : std::vector<double>();
  for (double& x : points) x = origin_ + unit_ * x;
  std::vector<double> nodes = as_mesh(range_, std::move(points), required_nodes_);
  const auto n_massive = static_cast<double>(std::max<std::ptrdiff_t>(pencil_.n_massive_rows(), 1));
  const double n_cells =
      std::max(points_per_mode * static_cast<double>(n_modes) / (degree_ * n_massive), 2.0);
  nodes = refine(nodes, [&](std::size_t i) {
    return Cut{std::ceil(n_cells * (nodes[i + 1] - nodes[i]) / range_.width())};
  });

  points.clear();
  for (const auto [x, length] : bindings()) {
    const auto node = std::ranges::lower_bound(nodes, x);
    for (const double other :
         {*std::max(node - 1, nodes.begin()), *std::min(node + 1, nodes.end() - 1)})
      for (double d = other - x;
           std::abs(d) > binding_lengths * std::max(length, least_width(x, range_.width()));)
        points.push_back(x + (d /= binding_ratio));
  }
  return as_mesh(range_, std::move(points), nodes);
}

std::vector<double> ModeMesh::resolving(const std::vector<double>& nodes,
                                        std::span<const Complex> eigenvalues) const {
  std::vector<double> x;
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i)
    for (const double place : wave_places) x.push_back(from_local({nodes[i], nodes[i + 1]}, place));
  const LocalWaves waves(pencil_, x);
  return refine(nodes, [&](std::size_t i) {
    double radians = 0;
    for (const Complex eigenvalue : eigenvalues) {
      std::array<double, wave_places.size()> rates{};
      for (std::size_t q = 0; q < rates.size(); ++q)
        rates.at(q) = waves.least_rate(i * rates.size() + q, eigenvalue);
      // The second largest, as a singular end has any rate.
      std::ranges::sort(rates, std::greater());
      radians =
          std::max(radians, std::max(rates[1], rates[0] / 3) * (nodes[i + 1] - nodes[i]) / degree_);
    }
    return Cut{radians > most_radians ? std::min(std::ceil(radians / aimed_radians), max_wave_parts)
                                      : 1};
  });
}

bool ModeMesh::passes_out(std::size_t end, Complex eigenvalue) const {
  if (!far_ || std::isfinite(end == 0 ? domain_.lo : domain_.hi)) return false;
  const double folds = far_->decay(end, eigenvalue) * range_.width();
  return folds < passing_folds ||
         (folds < scattered_folds &&
          folds < 0.3 * far_->least_rate(end, eigenvalue) * range_.width());
}

std::vector<double> ModeMesh::outward(std::size_t end, Interval factors, std::size_t count) const {
  std::vector<double> x = even_steps({std::log(factors.lo), std::log(factors.hi)}, count);
  for (double& own : x) {
    const Interval range = widened(domain_, range_, std::exp(own));
    own = end == 0 ? range.lo : range.hi;
  }
  return x;
}

std::array<double, 2> ModeMesh::folds_to_cuts(Complex eigenvalue) const {
  std::array folds{infinity, infinity};
  for (std::size_t end = 0; end < 2; ++end) {
    if (std::isfinite(end == 0 ? domain_.lo : domain_.hi)) continue;
    const std::vector<double> x = outward(end, {1.0 / 64, 1}, n_outward_samples);
    const LocalWaves waves(pencil_, x);
    folds.at(end) = 0;
    // Inwards, up to the last well or the last feature.
    double outer = waves.decay(x.size() - 1, eigenvalue);
    for (std::size_t p = x.size() - 1; p-- > 0 && outer * range_.width() > passing_folds;) {
      const double inner = waves.decay(p, eigenvalue);
      folds.at(end) += std::min(outer, inner) * std::abs(x[p + 1] - x[p]);
      outer = inner;
    }
  }
  return folds;
}

std::array<double, 2> ModeMesh::factors_to_wells(Complex eigenvalue) const {
  std::array factors{1.0, 1.0};
  for (std::size_t end = 0; end < 2; ++end) {
    if (std::isfinite(end == 0 ? domain_.lo : domain_.hi)) continue;
    const std::vector<double> x = outward(end, {1, far_factor}, n_outward_samples);
    const LocalWaves waves(pencil_, x);
    std::vector<double> decays(x.size());
    for (std::size_t p = 0; p < x.size(); ++p) decays[p] = waves.decay(p, eigenvalue);
    for (std::size_t p = 1; p + 1 < x.size(); ++p)
      if (decays[p] <= decays[p - 1] && decays[p] < 0.7 * decays[p + 1] &&
          std::isfinite(decays[p + 1]))
        factors.at(end) =
            2 * std::pow(far_factor, static_cast<double>(p) / static_cast<double>(x.size() - 1));
  }
  return factors;
}

std::vector<double> tail_nodes(const Pencil& pencil, Complex eigenvalue, Interval range) {
  constexpr double folds_per_cell = 2.5;
  constexpr int max_tail_cells = 300;
  std::vector<double> nodes;
  for (const double direction : {1, -1}) {
    double x = direction > 0 ? pencil.system->domain.lo : pencil.system->domain.hi;
    for (int n = 0; n < max_tail_cells && range.contains(x); ++n) {
      nodes.push_back(x);
      x += direction * folds_per_cell / LocalWaves(pencil, {&x, 1}).decay(0, eigenvalue);
    }
  }
  return nodes;
}

bool ModeMesh::is_bound_to_a_cut(Complex eigenvalue) const {
  for (std::size_t end = 0; end < 2 && eigenvalue.imag() != 0; ++end) {
    if (std::isfinite(end == 0 ? domain_.lo : domain_.hi)) continue;
    constexpr std::size_t n_samples = 25;
    const LocalWaves waves(pencil_, outward(end, {1.0 / 16, 1}, n_samples));
    std::array<double, n_samples> decays{};
    for (std::size_t p = 0; p < n_samples; ++p) decays.at(p) = waves.decay(p, eigenvalue);
    // The last quarter of the samples cover the outer half.
    const auto outer = decays.end() - n_samples / 4 - 1;
    if (2 * *std::min_element(outer, decays.end()) <
        *std::min_element(decays.begin(), outer - n_samples / 4))
      return true;
  }
  return false;
}

bool ModeMesh::widen(std::array<double, 2> factors) {
  try {
    cover({widened(domain_, range_, factors[0]).lo, widened(domain_, range_, factors[1]).hi});
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace primitiva::internal::typed
