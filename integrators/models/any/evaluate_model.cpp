#include <fmt/format.h>
#include <fmt/ranges.h>
#include <primitiva/any_model.h>
#include <primitiva/interruption.h>

#include <algorithm>

#include "core/arguments.h"
#include "core/text.h"
#include "integrators/models/any/derivative_errors.h"
#include "integrators/models/box/radial_weights.h"
#include "integrators/models/family/family_network.h"
#include "integrators/models/networks.h"
#include "integrators/models/quantiles.h"

namespace primitiva {
namespace {

constexpr const char* endless_oscillation =
    "f oscillates without end at one of the points, and the model holds only its integral there";

double integral_to_corner(const BoxModel& model, const EvalRequest& request) {
  if (!request.parameters.empty() || !request.derivative.empty() || request.inverse)
    throw Error("a model on a box has no parameters, derivative or inverse");
  Box box = model.domain();
  const std::vector<double>& corner = request.points;
  if (!corner.empty() && corner.size() != box.size())
    throw Error(fmt::format("on this box, give one point with {} coordinates", box.size()));
  for (std::size_t axis = 0; axis < corner.size(); ++axis) {
    internal::check_inside(box[axis], corner[axis], "the model's");
    box[axis].hi = corner[axis];
  }
  return model.integral(box);
}

double total_of(const RadialModel& model, const EvalRequest& request) {
  if (!request.points.empty() || !request.parameters.empty() || !request.derivative.empty() ||
      request.inverse)
    throw Error("a radial model gives only its total, and takes no points or parameters");
  return model.total();
}

Evaluation evaluate_parts(const std::vector<AnyModel>& parts, const EvalRequest& request) {
  if (request.inverse) throw Error("a complex model has no inverse");
  Evaluation result = evaluate_model(parts[0], request);
  Evaluation imaginary = evaluate_model(parts[1], request);
  if (result.report.status == Status::ok) result.report = imaginary.report;
  result.imaginary_parts = std::move(imaginary.values);
  std::ranges::transform(result.error_estimates, imaginary.error_estimates,
                         result.error_estimates.begin(), std::plus());
  return result;
}

/// A model on an interval, at one row of the request after another.
class RowEvaluator {
public:
  RowEvaluator(const AnyModel& model, const EvalRequest& request)
      : model_(model),
        request_(request),
        family_(std::get_if<Family>(&model)),
        columns_{request.points} {
    for (const Parameter& parameter :
         family_ != nullptr ? family_->parameters() : std::vector<Parameter>())
      names_.push_back(parameter.name);
    for (const auto& [name, values] : request.parameters)
      if (index_of(name) == 0) throw Error("x is no parameter");
    for (const std::string& name : std::span(names_).subspan(1)) {
      if (!request.parameters.contains(name))
        throw Error(fmt::format("the model needs a value for {}", name));
      columns_.push_back(request.parameters.at(name));
    }
    if (request.inverse && (request.points.empty() || !request.derivative.empty()))
      throw Error("the inverse needs values of the integral, and has no derivative");
    if (!request.derivative.empty()) by_ = index_of(request.derivative);
    right_end_ = family_ != nullptr ? family_->domain().hi : member().domain().hi;
    if (request.points.empty()) columns_[0] = {&right_end_, 1};
    for (const auto column : columns_) n_rows_ = std::max(n_rows_, column.size());
    for (const auto column : columns_)
      if (column.size() != 1 && column.size() != n_rows_)
        throw Error(fmt::format("expected 1 or {} values of x and of each parameter, not {}",
                                n_rows_, column.size()));
  }

  void evaluate(Evaluation& result) {
    if (family_ == nullptr && !by_ && !request_.inverse) {
      result.values.resize(n_rows_);
      internal::Networks::of(member()).n1_values(columns_[0], result.values);
      if (std::ranges::any_of(result.values, [](double value) { return std::isnan(value); }))
        result.report.message = endless_oscillation;
      return;
    }
    std::vector<double> p(columns_.size() - 1);
    for (std::size_t row = 0; row < n_rows_; ++row) {
      InterruptionScope::poll();
      const auto entry = [&](std::size_t j) {
        return columns_[j][std::min(row, columns_[j].size() - 1)];
      };
      for (std::size_t j = 0; j < p.size(); ++j) p[j] = entry(j + 1);
      if (p != p_) {
        quantiles_.reset();
        derivative_errors_.reset();
        member_.reset();
        p_ = p;
      }
      std::string& shortfall = result.report.message;
      const double value = result.values.emplace_back(value_at(entry(0), shortfall));
      if (family_ != nullptr && shortfall.empty())
        shortfall = unchecked_at(internal::FamilyNetwork::of(*family_).weights(), p_);
      if (by_) result.error_estimates.push_back(derivative_error(entry(0), value, shortfall));
    }
  }

private:
  std::size_t index_of(const std::string& name) const {
    const auto found = std::ranges::find(names_, name);
    if (found == names_.end())
      throw Error(fmt::format("the model has no {}, only {}", internal::quote(name),
                              fmt::join(names_, ", ")));
    return static_cast<std::size_t>(found - names_.begin());
  }

  /// It is kept, as rows often share their parameters.
  const Antiderivative& member() {
    if (family_ == nullptr) return std::get<Antiderivative>(model_);
    return member_ ? *member_ : member_.emplace(family_->at(p_));
  }

  double value_at(double point, std::string& shortfall) {
    if (request_.inverse) {
      const internal::Quantiles& quantiles =
          quantiles_ ? *quantiles_ : quantiles_.emplace(member());
      const double x = quantiles.at(point);
      if (shortfall.empty()) shortfall = quantiles.doubt(point, x);
      return x;
    }
    const double value = by_ == 0             ? member().derivative(point)
                         : family_ == nullptr ? member()(point)
                         : by_                ? family_->derivative(point, p_, *by_ - 1)
                                              : (*family_)(point, p_);
    if (std::isnan(value)) shortfall = endless_oscillation;
    return value;
  }

  double derivative_error(double x, double value, std::string& shortfall) {
    const internal::DerivativeErrors& errors =
        derivative_errors_ ? *derivative_errors_ : derivative_errors_.emplace(member());
    const std::size_t by = by_.value_or(0);
    const internal::DerivativeError error =
        by == 0 ? errors.by_x(x) : errors.by_parameter(*family_, p_, by - 1);
    if (shortfall.empty() && !error.is_usable(value))
      shortfall = fmt::format(
          "the derivative {:.6g} at x = {:.9g} may be off by {:.2g}, as the model is fitted for "
          "its "
          "integral; fit with a tighter --tol, or on a smaller range",
          value, x, error.estimate);
    return error.estimate;
  }

  const AnyModel& model_;
  const EvalRequest& request_;
  const Family* family_;
  std::vector<std::string> names_{"x"};
  std::vector<std::span<const double>> columns_;  ///< For each of those.
  std::optional<std::size_t> by_;                 ///< Among the names.
  double right_end_ = 0;
  std::size_t n_rows_ = 1;
  std::vector<double> p_;
  std::optional<Antiderivative> member_;
  std::optional<internal::Quantiles> quantiles_;
  std::optional<internal::DerivativeErrors> derivative_errors_;
};

}  // namespace

std::vector<AnyModel> parts_of(const AnyModel& model) {
  const auto* complex = std::get_if<ComplexModel>(&model);
  if (complex == nullptr) return {model};
  const auto any = [](const auto& part) { return AnyModel(part); };
  return {std::visit(any, complex->parts[0]), std::visit(any, complex->parts[1])};
}

ModelReport report_on(const AnyModel& model) {
  if (std::holds_alternative<ComplexModel>(model)) {
    const ModelReport real = report_on(parts_of(model)[0]);
    return real.status != Status::ok ? real : report_on(parts_of(model)[1]);
  }
  const Family* family = std::get_if<Family>(&model);
  const BoxModel* on_box = std::get_if<BoxModel>(&model);
  const RadialModel* radial = std::get_if<RadialModel>(&model);
  const std::string& shortfall =
      family != nullptr   ? internal::FamilyNetwork::of(*family).weights().shortfall
      : radial != nullptr ? internal::RadialWeights::of(*radial).shortfall
      : on_box != nullptr ? internal::BoxWeights::of(*on_box).shortfall
                          : std::get<Antiderivative>(model).weights().shortfall;
  if (shortfall.empty()) return {};
  return {Status::inaccurate, "the model missed its tolerance when it was fitted: " + shortfall};
}

Evaluation evaluate_model(const AnyModel& model, const EvalRequest& request) {
  if (std::holds_alternative<ComplexModel>(model)) return evaluate_parts(parts_of(model), request);
  Evaluation result{{}, report_on(model)};
  if (const auto* on_box = std::get_if<BoxModel>(&model))
    result.values = {integral_to_corner(*on_box, request)};
  else if (const auto* radial = std::get_if<RadialModel>(&model))
    result.values = {total_of(*radial, request)};
  else
    RowEvaluator(model, request).evaluate(result);
  if (!result.report.message.empty()) result.report.status = Status::inaccurate;
  return result;
}

}  // namespace primitiva
