#include <fmt/format.h>
#include <primitiva/equations.h>

#include "core/arguments.h"
#include "core/text.h"
#include "solver/field/field.h"

namespace primitiva {
namespace {

const EquationSolution::Constant* find_constant(const EquationSolution& solution,
                                                std::string_view name) {
  for (const auto* list : {&solution.constants(), &solution.reports()})
    if (const auto found = std::ranges::find(*list, name, &EquationSolution::Constant::name);
        found != list->end())
      return &*found;
  return nullptr;
}

}  // namespace

const std::vector<std::string>& EquationSolution::names() const { return data_->names; }
const std::vector<EquationSolution::Constant>& EquationSolution::constants() const {
  return data_->constants;
}
const std::vector<EquationSolution::Constant>& EquationSolution::reports() const {
  return data_->reports;
}
const std::string& EquationSolution::variable() const { return data_->variable; }
bool EquationSolution::is_complex() const { return names()[0].starts_with("re("); }
const SolveReport& EquationSolution::report() const { return data_->report; }
double EquationSolution::time() const { return data_->time; }

const Solution& EquationSolution::function(std::string_view name) const {
  const auto found = std::ranges::find(names(), name);
  if (found == names().end())
    throw Error(
        fmt::format("{} is no unknown function of this problem{}", internal::quote(name),
                    is_complex() ? ", which is complex and has parts such as " + names()[0] : ""));
  return data_->functions[static_cast<std::size_t>(found - names().begin())];
}

double EquationSolution::value(std::string_view name, double x) const {
  const Constant* own = find_constant(*this, name);
  return own != nullptr ? own->value : function(name)(x);
}

std::complex<double> EquationSolution::complex_value(std::string_view name, double x) const {
  if (!is_complex() || find_constant(*this, name) != nullptr) return value(name, x);
  return {value(fmt::format("re({})", name), x), value(fmt::format("im({})", name), x)};
}

double EquationSolution::derivative(std::string_view name, double x) const {
  return find_constant(*this, name) != nullptr ? 0 : function(name).derivative(x);
}

double EquationSolution::constant(std::string_view name) const {
  if (const Constant* own = find_constant(*this, name)) return own->value;
  function(name);  // Throws if it is no unknown at all.
  throw Error(fmt::format("{} is a function, not a constant", name));
}

double EquationSolution::error_estimate(std::string_view name) const {
  const Constant* own = find_constant(*this, name);
  return own != nullptr ? own->error_estimate : function(name).report().error_estimate;
}

std::vector<EquationSolution::Flux> EquationSolution::fluxes(std::span<const double> x) const {
  for (const double point : x)
    internal::check_inside(internal::Field::of(data_->functions[0]).domain, point, "the problem's");
  return data_->fluxes(x);
}

}  // namespace primitiva
