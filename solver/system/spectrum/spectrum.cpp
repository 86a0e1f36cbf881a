// Promises the eigenvalues that were asked for, with none skipped and none spurious:
//
// 1. `locate` gives all eigenvalues of the equations on a coarse mesh, and the wanted are chosen.
// 2. Cells are cut until they hold the waves of those values everywhere, so that a well in which no
//    mode has shown itself is resolved too. An infinite end moves out until the modes have died
//    away.
// 3. `Clusters` follows each to finer meshes until two agree. If a mode turns out not to have been
//    resolved even roughly, all starts again on the finer mesh.

#include "solver/system/spectrum/spectrum.h"

#include <fmt/format.h>

#include "core/intervals.h"
#include "core/stopwatch.h"
#include "solver/system/spectrum/locate.h"
#include "solver/system/spectrum/mode_mesh.h"
#include "solver/system/spectrum/mode_shapes.h"
#include "solver/system/spectrum/outline.h"

namespace primitiva::internal::typed {
namespace {

constexpr unsigned full_degree = 12;
constexpr unsigned compared_degree = 10;
constexpr int max_locations = 120;
/// The work of about 10 s, and the most cells.
constexpr double max_location_work = 2e10;
constexpr std::size_t max_mode_cells = 40'000;
/// More cells than this do not fit the caches, and an operation then costs so many.
constexpr std::size_t cached_cells = 4'000;
constexpr double uncached_cost = 3;
/// A mode must die away by so many e-folds before a cut. Its eigenvalue is off by about the square.
constexpr double least_folds = 19;
/// The cut moves out by the first factor for a mode that needs room, and by the second in search of
/// one, until it is the third as far as at first.
constexpr double room_factor = 2;
constexpr double search_factor = 16;
constexpr double max_search = 1e5;
constexpr double max_room = 1e12;
/// A value within this share of its distance from the shift of the continuum belongs to that.
constexpr double threshold_share = 1e-11;
/// A mode with a larger error may have been located wrongly.
constexpr double rough_mode = 3e-3;
constexpr int max_follows = 60;
/// At a singular point two meshes share much of their error, so their difference counts this many
/// times.
constexpr double rough_margin = 16;
/// Only there does a cell at an end get narrower than this share of the range.
constexpr double singular_share = 1e-8;
/// The checks end after so many in a row that left this share of the error.
constexpr int max_vain_follows = 3;
constexpr double vain_follow_share = 0.5;
/// A value that is this many times as far from the shift as the nearest may be round-off.
constexpr double doubtful_ratio = 1e5;

class SpectrumSearch {
public:
  SpectrumSearch(const Pencil& pencil, const SpectrumOptions& options)
      : pencil_(pencil),
        options_(options),
        full_(*pencil.system, full_degree),
        compared_(*pencil.system, compared_degree),
        mesh_(pencil, full_degree, options.breaks, options.points),
        first_range_(mesh_.range()),
        outline_(pencil, first_range_),
        nodes_(mesh_.first_nodes(options.n_modes + 2)),
        direction_(outline_.direction.value_or(1)),
        shift_(options.near.value_or(0) - 0.618 * direction_ * outline_.scale),
        span_(outline_.scale) {
    if (!options.near && !outline_.direction)
      throw Error(
          fmt::format("the eigenvalues have no first by their real parts, as they {}; give --near",
                      outline_.limits.empty() ? "run both ways or along the imaginary axis"
                                              : "run both ways or form a continuum"));
  }

  Spectrum solve() {
    for (int n = 0;
         n < max_locations && work_ < max_location_work && nodes_.size() < max_mode_cells; ++n) {
      if (options_.progress) options_.progress("finding modes", work_ / max_location_work);
      if (!choose() || resolve_waves() || make_room()) continue;
      if (chosen_.empty()) refuse_empty();
      if (std::optional<Spectrum> spectrum = follow()) return std::move(*spectrum);
    }
    throw Error(
        "the eigenvalues do not settle on finer meshes, within the limit on the work. The spectrum "
        "may be continuous or have no lowest value, or the modes grow too much across the domain; "
        "try fewer --modes, or --near, or divide the equation by a weight that falls steeply");
  }

private:
  double key(Complex value) const {
    return options_.near ? std::abs(value - *options_.near) : direction_ * value.real();
  }

  void count_work(const DiscretePencil& discrete) {
    work_ += discrete.operations * (discrete.nodes().size() > cached_cells ? uncached_cost : 1);
  }

  bool is_in_continuum(Complex value) const { return mesh_.is_in_continuum(raised(value)); }
  /// By more than its round-off, which could put it just below the continuum.
  Complex raised(Complex value) const {
    return value + direction_ * threshold_share * std::abs(value - shift_);
  }

  /// Keys that differ only by round-off, as those of a conjugate pair do, go by the imaginary part.
  template <class Item, class Key, class Value>
  void put_in_order(std::vector<Item>& items, const Key& key_of, const Value& value_of) const {
    const auto own_key = [&](const Item& item) { return key_of(std::invoke(value_of, item)); };
    std::ranges::stable_sort(items, {}, own_key);
    const auto follows = [&](const Item& a, const Item& b) {
      const double turn = std::invoke(value_of, a).imag() - std::invoke(value_of, b).imag();
      return turn > 0 && std::abs(own_key(b) - own_key(a)) < 1e-9 * turn;
    };
    for (std::size_t last = 1; last < items.size(); ++last)
      for (std::size_t k = last; k > 0 && follows(items[k - 1], items[k]); --k)
        std::swap(items[k - 1], items[k]);
  }

  /// Returns false if the shift was too far from the wanted values to give their digits.
  bool choose() {
    const DiscretePencil discrete(pencil_, full_, nodes_);
    Located located = locate(discrete, shift_, options_.n_modes, needs_all_);

    values_ = std::move(located.values);
    chosen_.clear();
    passing_.reset();
    has_cut_modes_ = false;
    if (values_.empty()) return true;
    const double nearest = std::abs(values_[0] - shift_);
    put_in_order(
        values_, [&](Complex value) { return key(value); }, std::identity());
    for (std::size_t k = 0; k < values_.size() && chosen_.size() < options_.n_modes;) {
      const Complex value = values_[k];
      if (is_in_continuum(value)) {
        if (!passing_ || direction_ * value.real() < direction_ * passing_->real())
          passing_ = value;
        ++k;
      } else if (passing_ && direction_ * (value - *passing_).real() > 0 &&
                 mesh_.resolving(nodes_, {&value, 1}) != nodes_) {
        ++k;  // A wave of the continuum that the mesh distorts.
      } else if (mesh_.is_bound_to_a_cut(value)) {
        has_cut_modes_ = true;
        ++k;
      } else if (std::abs(value - shift_) > doubtful_ratio * nearest &&
                 !is_eigenvalue(discrete, value)) {
        values_.erase(values_.begin() + static_cast<std::ptrdiff_t>(k));
      } else {
        chosen_.push_back(k++);
      }
    }
    check_limits();
    // A Krylov space cannot tell a barely bound state from the continuum beside it, nor see far
    // below.
    const bool may_lack_values = !located.is_whole && (passing_ || hides_earlier_value(discrete));
    count_work(discrete);
    if (may_lack_values) {
      if (std::exchange(needs_all_, true)) work_ = infinity;
      return false;
    }
    if (values_.empty()) return true;
    const Complex first = values_[0];
    const Complex last = values_[std::min(values_.size() - 1, options_.n_modes + 3)];
    span_ = std::max(std::abs(last - first), 1e-6 * std::abs(first));
    const Complex before = shift_;
    if (span_ > 0)
      shift_ = options_.near ? *options_.near - 0.0618 * span_
                             : first.real() - 0.1618 * direction_ * span_;
    const double farthest = std::max(std::abs(first - before), std::abs(last - before));
    const bool has_digits = located.is_whole
                                ? epsilon * farthest * farthest / nearest < 1e-9 * span_
                                : std::abs(before - shift_) < 0.15 * span_;
    n_shifts_ = has_digits ? 0 : n_shifts_ + 1;
    return has_digits || n_shifts_ > 4;
  }

  bool hides_earlier_value(const DiscretePencil& discrete) const {
    if (options_.near || chosen_.empty()) return false;
    return std::ranges::any_of(
        probe_beyond(discrete, values_[0].real(), -direction_ * span_),
        [&](Complex value) { return !mesh_.is_bound_to_a_cut(value) && !is_in_continuum(value); });
  }

  /// Throws if infinitely many values come before the last that was chosen.
  void check_limits() const {
    for (const Complex limit : outline_.limits)
      if (!chosen_.empty() &&
          (std::ranges::any_of(chosen_,
                               [&](std::size_t k) { return outline_.is_at_a_limit(values_[k]); }) ||
           (values_.size() > 2 * options_.n_modes + 8 &&
            key(limit) < key(values_[chosen_.back()]))))
        throw Error(
            fmt::format("the eigenvalues pile up or form a continuum near {:.4g}, before as many "
                        "as were asked for; ask for fewer, or give --near a value away from there",
                        std::abs(limit) < 1e-8 * outline_.scale ? 0 : limit.real()));
  }

  /// Returns whether the mesh has changed.
  bool resolve_waves() {
    std::vector<Complex> extremes;
    const auto add = [&](Complex value) {
      if (std::ranges::count(extremes, value) == 0) extremes.push_back(value);
    };
    for (const Complex direction : {Complex(1, 0), {-1, 0}, {0, 1}, {0, -1}})
      if (!chosen_.empty())
        add(values_[std::ranges::max(
            chosen_, {}, [&](std::size_t k) { return (direction * values_[k]).real(); })]);
    // All that is nearer to it than a chosen value must show.
    if (const auto near = options_.near; near && !chosen_.empty())
      for (const double side : {-1, 1})
        if (const Complex edge = *near + side * key(values_[chosen_.back()]);
            !is_in_continuum(edge) && edge.imag() == 0)
          add(edge);
    // A state just below the continuum must show. That value may lie above it by round-off alone.
    if (passing_ && !options_.near) add(*passing_ - direction_ * 1e-7 * span_);
    std::vector<double> finer = mesh_.resolving(nodes_, extremes);
    if (finer == nodes_ && pencil_.n_massive_rows() > 0 && values_.size() < options_.n_modes + 2 &&
        n_doublings_++ < 8)
      finer = refine(nodes_, [](std::size_t) { return Cut{2}; });
    return std::exchange(nodes_, finer) != finer;
  }

  /// Returns whether a cut has moved. If it can move no further, only the modes that fit are kept.
  bool make_room() {
    if (std::isfinite(pencil_.system->domain.width())) return false;
    const double reached = mesh_.range().width() / first_range_.width();
    const auto fits = [&](std::size_t k) {
      return std::ranges::min(mesh_.folds_to_cuts(values_[k])) >= least_folds;
    };
    std::array factors{1.0, 1.0};
    if (!chosen_.empty()) {
      std::vector<std::size_t> tested = chosen_;
      if (std::ranges::all_of(chosen_, [&](std::size_t k) { return values_[k].imag() == 0; }))
        tested = {std::ranges::max(chosen_, {},
                                   [&](std::size_t k) { return direction_ * values_[k].real(); })};
      factors = mesh_.factors_to_wells(values_[tested.back()]);
      for (const std::size_t k : tested)
        for (std::size_t end = 0; const double folds : mesh_.folds_to_cuts(values_[k])) {
          if (folds < least_folds)
            factors.at(end) =
                std::max(factors.at(end), n_rooms_ < 3 ? room_factor : 2 * room_factor);
          ++end;
        }
      n_rooms_ += factors != std::array{1.0, 1.0} ? 1 : 0;
    }
    // A state that is barely bound looks like one of the continuum, until the cut is far enough.
    for (std::size_t end = 0; end < 2; ++end)
      if (passing_ && reached < max_search && mesh_.passes_out(end, raised(*passing_)))
        factors.at(end) =
            std::max(factors.at(end), n_searches_ < 4 ? 2 * room_factor : search_factor);
    n_searches_ += passing_ ? 1 : 0;
    // What seemed to belong to a cut does, if the others stay as they are when that moves out.
    if (const double last = chosen_.empty() ? 0 : key(values_[chosen_.back()]);
        has_cut_modes_ && factors == std::array{1.0, 1.0} &&
        !(std::abs(last - std::exchange(last_key_, last)) <= 1e-3 * span_))
      factors.fill(room_factor);
    if (factors == std::array{1.0, 1.0}) return false;
    if (reached >= (n_searches_ > 0 ? max_search * search_factor : max_room) ||
        !mesh_.widen(factors)) {
      std::erase_if(chosen_, std::not_fn(fits));
      return false;
    }
    nodes_ = as_mesh(mesh_.range(), mesh_.first_nodes(options_.n_modes + 2), needed_nodes_);
    return true;
  }

  [[noreturn]] void refuse_empty() const {
    throw Error(passing_ ? "there is no eigenvalue outside the continuous spectrum"
                         : "the problem has no eigenvalue");
  }

  std::vector<Eigenpair> followed(Clusters& clusters, const CollocationScheme& scheme,
                                  const std::vector<double>& nodes) {
    const DiscretePencil discrete(pencil_, scheme, nodes);
    std::vector<Eigenpair> pairs = clusters.follow_to(discrete, 1.2 * max_location_work - work_);
    count_work(discrete);
    return pairs;
  }

  /// In order, and as many as were chosen.
  std::vector<Eigenpair> pairs_on(const CollocationScheme& scheme, const std::vector<double>& nodes,
                                  Clusters& clusters) {
    std::vector<Eigenpair> pairs = followed(clusters, scheme, nodes);
    std::erase_if(pairs, [&](const Eigenpair& pair) { return is_in_continuum(pair.value); });
    if (pairs.size() < chosen_.size()) return {};
    put_in_order(
        pairs, [&](Complex value) { return key(value); }, &Eigenpair::value);
    pairs.erase(pairs.begin() + std::ssize(chosen_), pairs.end());
    return pairs;
  }

  /// Empty if the values must be located again, on what is now the mesh.
  std::optional<Spectrum> follow() {
    std::vector<std::size_t> wanted = chosen_;
    // One that nearly ties with the last may come before it after all.
    for (std::size_t k = chosen_.back() + 1; k < std::min(values_.size(), chosen_.back() + 4); ++k)
      if (key(values_[k]) - key(values_[chosen_.back()]) < 1e-4 * span_ &&
          !is_in_continuum(values_[k]))
        wanted.push_back(k);
    Clusters clusters(values_, wanted);
    std::vector<double> nodes = refine(nodes_, [](std::size_t) { return Cut{2}; });
    double tolerance = std::min(0.3 * std::sqrt(options_.tolerance), 1e-4);
    std::optional<Spectrum> best;
    for (int n = 0, n_vain = 0; n < max_follows && n_vain < max_vain_follows; ++n) {
      const std::vector<Eigenpair> coarse = pairs_on(compared_, nodes, clusters);
      if (coarse.empty())
        return best ? best : start_again(n == 0 && n_failures_++ % 2 == 0 ? roughest_cut() : nodes);
      std::vector<CellError> errors = cell_errors_of(compared_, coarse, tolerance);
      const Profile& shape = coarse[0].parts[0];
      const auto worst = std::ranges::max_element(errors, {}, &CellError::excess);
      const std::vector<double> next = refined(shape, errors, std::max(1.0, 1e-3 * worst->excess));
      const bool may_refine =
          next != nodes && next.size() < max_mode_cells && work_ < max_location_work;
      if (may_refine && worst->excess * tolerance > rough_mode &&
          !is_at_singular_end(shape.cell(static_cast<std::size_t>(worst - errors.begin()))))
        return start_again(roughest_cut());
      if (may_refine && worst->excess > 1 && n < max_follows / 2) {
        nodes = next;
        continue;
      }
      std::vector<Eigenpair> fine =
          pairs_on(full_, halved(shape, errors, mesh_.required_nodes(), 1e-5), clusters);
      if (fine.empty()) return best ? best : start_again(nodes);
      const double before = share_;
      const bool is_rough = worst->lean != CellEnd::none ||
                            std::ranges::min(std::array{shape.cell(0).width(),
                                                        shape.cell(errors.size() - 1).width()}) <
                                singular_share * mesh_.range().width();
      Spectrum own = compared(coarse, std::move(fine), is_rough ? rough_margin : 2);
      n_vain = !best || share_ < vain_follow_share * before ? 0 : n_vain + 1;
      best = std::move(own);
      if (share_ <= options_.tolerance || work_ > max_location_work) break;
      tolerance *= std::min(worst->excess, 1.0) / 30;
      errors = cell_errors_of(compared_, coarse, tolerance);
      nodes = refined(shape, errors, 1);
    }
    return best;
  }

  /// A mode may be rough there on any mesh.
  bool is_at_singular_end(Interval cell) const {
    const auto& nodes = mesh_.required_nodes();
    return cell.width() < 1e-4 * mesh_.range().width() &&
           std::isfinite(pencil_.system->domain.width()) &&
           (std::ranges::binary_search(nodes, cell.lo) ||
            std::ranges::binary_search(nodes, cell.hi));
  }

  /// The coarse mesh, with those cells cut in which its own modes are roughest.
  std::vector<double> roughest_cut() {
    Clusters clusters(values_, chosen_);
    const std::vector<Eigenpair> pairs = followed(clusters, full_, nodes_);
    if (pairs.empty()) return refine(nodes_, [](std::size_t) { return Cut{2}; });
    std::vector<CellError> errors = cell_errors_of(full_, pairs, rough_mode);
    const double worst = std::ranges::max(errors, {}, &CellError::excess).excess;
    return refined(pairs[0].parts[0], errors, std::min(0.1 * worst, 1.0));
  }

  std::optional<Spectrum> start_again(const std::vector<double>& nodes) {
    std::vector<double> added;
    std::ranges::set_difference(nodes, nodes_, std::back_inserter(added));
    needed_nodes_ = as_mesh(mesh_.range(), std::move(added), needed_nodes_);
    nodes_ = nodes;
    return std::nullopt;
  }

  /// To the nearest located value that is clearly another, or in order to the next such.
  double gap_of(Complex value, double error, bool is_next) const {
    const auto own = std::ranges::min_element(
        values_, {}, [&](Complex other) { return std::norm(other - value); });
    const double blur =
        std::max({100 * error, 10 * std::abs(*own - value), 1e-9 * std::abs(value)});
    double gap = infinity;
    for (const Complex other : values_)
      if (std::norm(other - value) > blur * blur &&
          (!is_next || direction_ * (other - value).real() > -blur))
        gap = std::min(gap, std::norm(other - value));
    return std::isfinite(gap) ? std::sqrt(gap)
           : is_next          ? gap_of(value, error, false)
                              : std::abs(value);
  }

  Spectrum compared(const std::vector<Eigenpair>& coarse, std::vector<Eigenpair> fine,
                    double margin) {
    Spectrum spectrum;
    share_ = 0;
    std::size_t worst = 0;
    put_in_order(
        fine, [&](Complex value) { return direction_ * value.real(); }, &Eigenpair::value);
    std::vector<Complex> others(coarse.size());
    std::ranges::transform(coarse, others.begin(), &Eigenpair::value);
    for (Eigenpair& pair : fine) {
      const auto other = std::ranges::min_element(
          others, {}, [&](Complex own) { return std::norm(own - pair.value); });
      double error = margin * std::abs(*other - pair.value);
      others.erase(other);
      const double gap = gap_of(pair.value, 0, true);
      const double scale = std::max(std::abs(pair.value), gap);
      error += 32 * epsilon * scale;
      const double roughness =
          std::ranges::max(cell_errors_of(full_, {&pair, 1}, 1), {}, &CellError::excess).excess;
      normalise(*pencil_.system, pair);
      if (!(error / scale <= share_))
        std::tie(share_, worst) = std::pair(error / scale, spectrum.modes.size());
      spectrum.modes.push_back(
          {pair.value, error, gap, std::move(pair.parts),
           std::min(1.0, 3 * roughness + error / gap_of(pair.value, error, false) +
                             (std::isinf(pencil_.system->domain.width()) ? std::exp(-least_folds)
                                                                         : 1e-13))});
    }
    SolveReport& report = spectrum.report;
    report.seconds.solve = watch_.seconds();
    report.warnings = pencil_.system->warnings;
    if (direction_ < 0 && !options_.near)
      report.warnings.emplace_back(
          "the eigenvalues have no lowest, so these are the highest, by falling real part");
    if (fine.size() < options_.n_modes)
      report.warnings.push_back(fmt::format(
          "there {} only {} eigenvalue{}{}, where {} were asked for",
          fine.size() == 1 ? "is" : "are", fine.size(), fine.size() == 1 ? "" : "s",
          std::isinf(pencil_.system->domain.width()) ? " outside the continuous spectrum" : "",
          options_.n_modes));
    if (share_ <= options_.tolerance) return spectrum;
    report.status = Status::inaccurate;
    report.reason = work_ > max_location_work ? StopReason::budget : StopReason::rough_solution;
    report.message = fmt::format(
        "the error of eigenvalue {} may be {:.2g} of its size, where {:.2g} was asked for: {}",
        worst + 1, share_, options_.tolerance,
        report.reason == StopReason::budget ? "the limit on the work is reached"
                                            : "finer meshes do not agree better, as its mode is "
                                              "too rough, or it is too sensitive to round-off");
    return spectrum;
  }

  Stopwatch watch_;
  const Pencil& pencil_;
  const SpectrumOptions& options_;
  CollocationScheme full_;
  CollocationScheme compared_;
  ModeMesh mesh_;
  Interval first_range_;
  SpectrumOutline outline_;
  std::vector<double> nodes_;         ///< Of the coarse mesh.
  std::vector<double> needed_nodes_;  ///< Those of it that the modes' shapes have asked for.
  double direction_;                  ///< In which the real parts run to infinity.
  Complex shift_;
  double span_;                  ///< Of the wanted values, and a few more.
  std::vector<Complex> values_;  ///< All that were located, in order.
  std::vector<std::size_t> chosen_;
  /// The lowest value of the continuum that comes before the last of those.
  std::optional<Complex> passing_;
  double share_ = infinity;
  double work_ = 0;
  bool needs_all_ = false;
  bool has_cut_modes_ = false;
  double last_key_ = infinity;  ///< Of the last chosen value, when a cut last moved for those.
  int n_shifts_ = 0;
  int n_doublings_ = 0;
  int n_rooms_ = 0;
  int n_searches_ = 0;
  int n_failures_ = 0;
};

}  // namespace

Spectrum solve_spectrum(const Pencil& pencil, const SpectrumOptions& options) {
  return SpectrumSearch(pencil, options).solve();
}

}  // namespace primitiva::internal::typed
