#include "solver/driver/source_cache.h"

#include <fmt/format.h>

#include "core/module_loader.h"
#include "core/stopwatch.h"
#include "integrators/piecewise/chebyshev_fit.h"
#include "integrators/simd/kernels.h"
#include "integrators/training/steps.h"
#include "problems/formula/parser.h"

namespace primitiva {

MeasuredSource::MeasuredSource(std::span<const double> x, std::span<const double> f,
                               Interpolation interpolation)
    : curve(std::make_shared<const internal::Curve>(x, f, interpolation)) {}

Interval MeasuredSource::domain() const { return curve->expansion().domain(); }

std::vector<std::string> integrator_names() {
  std::vector<std::string> names(internal::named_methods.size());
  std::ranges::transform(internal::named_methods, names.begin(), &internal::NamedMethod::name);
  return names;
}

namespace internal {
namespace {

/// As a share of ∫|f|. An oscillating source cancels in u while its errors need not, so it is
/// fitted far more closely than u is asked for.
double fit_tolerance(Recipe recipe, FitFor fit_for) {
  return recipe == Recipe::deep ? std::clamp(1e-3 * fit_for.value_or(1), 1e-12, 1e-8)
                                : std::clamp(1e-5 * fit_for.value_or(1), 1e-14, 1e-12);
}

std::vector<double> point_of(const FamilyMember& member) {
  std::vector<double> point;
  for (const auto& [name, range] : member.family.parameters()) {
    if (!member.values.contains(name))
      throw Error(fmt::format("the model needs --param {}=V, with V from {} to {}", name, range.lo,
                              range.hi));
    point.push_back(member.values.at(name));
  }
  return point;
}

}  // namespace

SourceTerm source_term(const Integrand& f, Interval domain, const LoadOptions& options,
                       FitFor fit_for) {
  FitOptions training = options.training;
  if (training.recipe != Recipe::paper && !training.tolerance)
    training.tolerance = fit_tolerance(training.recipe, fit_for);
  return {.f = f,
          .domain = domain,
          .train = [f, domain, training] { return fit(f, domain, training).model; },
          .tolerance = fit_tolerance(Recipe::fast, fit_for),
          .gauss_points = options.gauss_points,
          .threads = options.threads};
}

SourceTerm source_term(const SolveRequest& request, FitFor fit_for) {
  const auto& problem = std::get<Problem>(request.problem);
  SourceTerm term = source_term(problem.source.with_breaks(request.breaks), problem.domain,
                                request.loads, fit_for);
  if (!request.source) return term;
  const auto [lo, hi] = std::visit([](const auto& own) { return own.domain(); }, *request.source);
  if (problem.domain.lo < lo || problem.domain.hi > hi)
    throw Error(fmt::format("the source covers only [{}, {}] of the domain [{}, {}]", lo, hi,
                            problem.domain.lo, problem.domain.hi));
  if (const auto* data = std::get_if<MeasuredSource>(&*request.source)) {
    term.f = data->curve->integrand();
    term.uncertainty = *data->curve;
    term.train = [curve = data->curve, options = request.loads.training] {
      return fit_curve(*curve, options).model;
    };
  } else if (const auto* member = std::get_if<FamilyMember>(&*request.source)) {
    term.train = [family = member->family, point = point_of(*member)] { return family.at(point); };
  } else {
    term.train = [model = std::get<Antiderivative>(*request.source)] { return model; };
  }
  return term;
}

void SourceCache::start(const SolveRequest& request) {
  request_ = &request;
  method_ = method_named(request.loads.integrator);
  if (!entries_.empty()) earlier_ = std::exchange(entries_, {});
  // What a function of the user's makes may differ from one request to the next.
  if (request.loads.make || was_own_) earlier_.clear();
  was_own_ = static_cast<bool>(request.loads.make);
  setup_seconds = 0;
  // Only a process's first solve has to make the tables, and pick the vector instructions.
  const Stopwatch watch;
  chebyshev_fitter();
  simd::all_finite({});
  once_seconds = watch.seconds();
}

std::optional<SourceCache::Key> SourceCache::key_of(const SourceTerm& term) const {
  const LoadOptions& loads = request_->loads;
  const FitOptions& training = loads.training;
  Key key{.domain = term.domain,
          .tolerance = term.tolerance,
          .settings = {method_, loads.gauss_points, loads.threads, training.recipe,
                       training.tolerance, training.seed, training.max_pieces}};
  if (!request_->source) {
    std::optional<Tape> formula = tape_of(term.f);
    if (!formula) return std::nullopt;
    key.formula = std::move(*formula);
    key.numbers = term.f.breaks();
  } else if (const auto* data = std::get_if<MeasuredSource>(&*request_->source)) {
    key.stored = data->curve.get();
  } else if (const auto* member = std::get_if<FamilyMember>(&*request_->source)) {
    key.stored = &member->family.parameters();
    key.numbers = point_of(*member);
  } else {
    key.stored = &std::get<Antiderivative>(*request_->source).weights();
  }
  return key;
}

SharedIntegrator SourceCache::integrator_for(const SourceTerm& term) {
  std::optional<Key> key = key_of(term);
  for (std::vector<Entry>* list : {&entries_, &earlier_})
    for (const Entry& entry : *list)
      if (entry.key == key)
        return (list == &entries_ ? entry : entries_.emplace_back(entry)).integrator;

  const Stopwatch watch;
  const double loaded = module_seconds();
  const IntegratorMaker& make = request_->loads.make;
  SharedIntegrator integrator = make ? make(term.f, term.domain) : term.set_up(method_);
  if (!integrator)
    throw std::invalid_argument("the function that makes an integrator returned none");
  if (make && term.uncertainty) integrator = with_data_errors(integrator, *term.uncertainty);
  once_seconds += module_seconds() - loaded;
  setup_seconds += watch.seconds() - (module_seconds() - loaded);
  if (key) entries_.push_back({std::move(*key), term, integrator});
  return integrator;
}

}  // namespace internal
}  // namespace primitiva
