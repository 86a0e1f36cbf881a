#include "bench/methods.h"

#include <fmt/format.h>
#include <primitiva/chebyshev_integrator.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/quadrature_integrators.h>

#include <algorithm>
#include <array>

#include "problems/text.h"

namespace primitiva::bench {
namespace {

constexpr std::array<std::string_view, 6> names{"dnni",    "dnni-direct", "gauss",
                                                "gauss33", "chebyshev",   "adaptive"};
constexpr unsigned paper_gauss_points = 33;

/// Another integrator's moments, with the errors of the data added to its own.
class WithDataErrors final : public LoadIntegrator {
public:
  WithDataErrors(std::unique_ptr<LoadIntegrator> inner,
                 std::shared_ptr<const internal::Expansion> curve)
      : inner_(std::move(inner)), curve_(std::move(curve)) {}

  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override {
    inner_->integrate(nodes, moments, errors);
    if (errors.empty()) return;
    std::vector<double> masses(errors.size());
    std::vector<double> added(errors.size());
    curve_->integrate(nodes, Moments(masses, 0), added);
    std::ranges::transform(errors, added, errors.begin(), std::plus());
  }
  std::vector<double> landmarks(Interval range) const override { return inner_->landmarks(range); }

private:
  std::unique_ptr<LoadIntegrator> inner_;
  std::shared_ptr<const internal::Expansion> curve_;
};

}  // namespace

std::string_view name_of(Method method) { return names.at(static_cast<std::size_t>(method)); }

Method method_named(std::string_view name) {
  const auto* found = std::ranges::find(names, internal::lower_case(name));
  if (found == names.end())
    throw Error(
        fmt::format("expected one of {}, not {}", fmt::join(names, ", "), internal::quote(name)));
  return static_cast<Method>(found - names.begin());
}

Method method_used(Method asked, const LoadIntegrator& integrator, unsigned degree) {
  const auto* dnni = dynamic_cast<const DnniIntegrator*>(&integrator);
  if (dnni == nullptr) return asked;
  return dnni->is_direct(degree) ? Method::dnni_direct : Method::dnni;
}

std::unique_ptr<LoadIntegrator> Source::set_up(Method method) const {
  if (is_dnni(method))
    return std::make_unique<DnniIntegrator>(train ? train() : fit(f, domain).model,
                                            DnniOptions{method == Method::dnni_direct, threads});
  if (uncertainty) {
    Source exact = *this;
    exact.uncertainty = nullptr;
    return std::make_unique<WithDataErrors>(exact.set_up(method), uncertainty);
  }
  if (method == Method::chebyshev)
    return std::make_unique<ChebyshevIntegrator>(f, domain, ChebyshevOptions{tolerance, threads});
  if (method == Method::adaptive) return std::make_unique<AdaptiveIntegrator>(f, threads);
  return std::make_unique<GaussIntegrator>(
      f, GaussOptions{method == Method::gauss33 ? paper_gauss_points : gauss_points, threads});
}

}  // namespace primitiva::bench
