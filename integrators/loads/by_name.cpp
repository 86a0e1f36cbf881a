#include "integrators/loads/by_name.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <primitiva/chebyshev_integrator.h>
#include <primitiva/dnni_integrator.h>
#include <primitiva/quadrature_integrators.h>

#include <algorithm>
#include <numeric>

#include "core/text.h"

namespace primitiva::internal {
namespace {

constexpr unsigned paper_gauss_points = 33;

/// Another integrator's moments, with the errors of the data added to its own.
class WithDataErrors final : public LoadIntegrator {
public:
  WithDataErrors(std::shared_ptr<const LoadIntegrator> inner, Curve curve)
      : inner_(std::move(inner)), curve_(std::move(curve)) {}

  void integrate(std::span<const double> nodes, Moments moments,
                 std::span<double> errors) const override {
    inner_->integrate(nodes, moments, errors);
    if (errors.empty()) return;
    std::vector<double> masses(errors.size());
    std::vector<double> added(errors.size());
    curve_.expansion().integrate(nodes, Moments(masses, 0), added);
    std::ranges::transform(errors, added, errors.begin(), std::plus());
  }
  std::vector<double> landmarks(Interval range) const override { return inner_->landmarks(range); }
  double running_error(std::span<const double> nodes, unsigned degree) const override {
    std::vector<double> errors(nodes.size() - 1);
    std::vector<double> moments(errors.size() * (degree + 1));
    inner_->integrate(nodes, Moments(moments, degree), errors);
    return std::reduce(errors.begin(), errors.end(), curve_.error());
  }

private:
  std::shared_ptr<const LoadIntegrator> inner_;
  Curve curve_;
};

const NamedMethod& row_of(Method method) {
  const auto* found = std::ranges::find(named_methods, method, &NamedMethod::method);
  if (found == named_methods.end()) throw std::logic_error("a method has no name");
  return *found;
}

}  // namespace

std::string_view name_of(Method method) { return row_of(method).name; }

Method method_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const NamedMethod& row : named_methods) {
    if (row.name == lower_case(name)) return row.method;
    names.push_back(row.name);
  }
  throw Error(fmt::format("expected one of {}, not {}", fmt::join(names, ", "), quote(name)));
}

bool is_dnni(Method method) { return row_of(method).kind == NamedMethod::Kind::trained; }

bool is_quadrature(Method method) { return row_of(method).kind == NamedMethod::Kind::quadrature; }

std::vector<Method> usual_methods() {
  std::vector<Method> methods;
  for (const NamedMethod& row : named_methods)
    if (row.is_usual) methods.push_back(row.method);
  return methods;
}

Method method_used(Method asked, const LoadIntegrator& integrator, unsigned degree) {
  const auto* dnni = dynamic_cast<const DnniIntegrator*>(&integrator);
  if (dnni == nullptr) return asked;
  return dnni->is_direct(degree) ? Method::dnni_direct : Method::dnni;
}

std::unique_ptr<LoadIntegrator> with_data_errors(std::shared_ptr<const LoadIntegrator> own,
                                                 const Curve& curve) {
  return std::make_unique<WithDataErrors>(std::move(own), curve);
}

std::unique_ptr<LoadIntegrator> SourceTerm::set_up(Method method) const {
  if (uncertainty && !is_dnni(method)) {
    SourceTerm exact = *this;
    exact.uncertainty.reset();
    return with_data_errors(exact.set_up(method), *uncertainty);
  }
  switch (method) {
    case Method::dnni:
    case Method::dnni_direct:
      return std::make_unique<DnniIntegrator>(train ? train() : fit(f, domain).model,
                                              DnniOptions{method == Method::dnni_direct, threads});
    case Method::gauss:
      return std::make_unique<GaussIntegrator>(f, GaussOptions{gauss_points, threads});
    case Method::gauss33:
      return std::make_unique<GaussIntegrator>(f, GaussOptions{paper_gauss_points, threads});
    case Method::chebyshev:
      return std::make_unique<ChebyshevIntegrator>(f, domain, ChebyshevOptions{tolerance, threads});
    case Method::adaptive:
      return std::make_unique<AdaptiveIntegrator>(f, threads);
  }
  throw std::logic_error("a method has no set-up");
}

}  // namespace primitiva::internal
