#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace primitiva {

namespace internal {
class Structure;
}

/// A function of x: a number, a C++ callable, or a formula from `parse_formula`. Cheap to copy.
/// A callable must be safe to call from several threads if more than one thread is asked for.
class Integrand {
public:
  /// Fills `f[i]` with the value at `x[i]`.
  using Batch = std::function<void(std::span<const double> x, std::span<double> f)>;

  Integrand(double constant = 0);

  template <class Function>
  requires(!std::same_as<Function, Integrand> &&
           std::is_invocable_r_v<double, const Function&, double>) Integrand(Function function)
      : batch_([function = std::move(function)](std::span<const double> x, std::span<double> f) {
          for (std::size_t i = 0; i < x.size(); ++i) f[i] = function(x[i]);
        }) {}

  /// For a callable that takes many points at once. Only formulas have a `structure`.
  explicit Integrand(Batch batch, std::shared_ptr<const internal::Structure> structure = nullptr);

  /// The same function, known to jump, peak or be singular at `points`. A range between two of them
  /// is fitted to its own size, however small f is there.
  Integrand with_breaks(const std::vector<double>& points) const;

  void operator()(std::span<const double> x, std::span<double> f) const { batch_(x, f); }
  double operator()(double x) const;

  /// The value, if the function is known not to depend on x.
  std::optional<double> constant() const { return constant_; }
  /// Ascending.
  const std::vector<double>& breaks() const { return breaks_; }
  const internal::Structure* structure() const { return structure_.get(); }

private:
  Batch batch_;
  std::shared_ptr<const internal::Structure> structure_;
  std::optional<double> constant_;
  std::vector<double> breaks_;
};

}  // namespace primitiva
