#pragma once

#include <primitiva/fit.h>

#include <array>
#include <filesystem>

/// Functions of x and y, or of x, y and z, and their trained models.
namespace primitiva {

namespace internal {
class BoxStructure;
struct BoxWeights;
}  // namespace internal

/// x, y and z. In two dimensions z is ignored.
using Coordinates = std::array<double, 3>;
/// The range of each of two or three variables.
using Box = std::vector<Interval>;

/// A C++ callable of (x, y) or (x, y, z), or a formula from `parse_box_formula`. Cheap to copy.
class BoxIntegrand {
public:
  /// One array for each variable.
  using Points = std::array<std::span<const double>, 3>;
  /// Fills `f[i]` with the value at point i.
  using Batch = std::function<void(const Points& points, std::span<double> f)>;

  template <class Function>
  requires std::is_invocable_r_v<double, const Function&, double, double, double> BoxIntegrand(
      Function function)
      : BoxIntegrand(3, [function = std::move(function)](const Points& p, std::span<double> f) {
          for (std::size_t i = 0; i < f.size(); ++i) f[i] = function(p[0][i], p[1][i], p[2][i]);
        }) {}
  template <class Function>
  requires std::is_invocable_r_v<double, const Function&, double, double> BoxIntegrand(
      Function function)
      : BoxIntegrand(2, [function = std::move(function)](const Points& p, std::span<double> f) {
          for (std::size_t i = 0; i < f.size(); ++i) f[i] = function(p[0][i], p[1][i]);
        }) {}
  /// For a callable that takes many points at once. Only formulas have a `structure`.
  BoxIntegrand(unsigned dimension, Batch batch,
               std::shared_ptr<const internal::BoxStructure> structure = nullptr);

  void operator()(const Points& points, std::span<double> f) const { batch_(points, f); }
  double operator()(const Coordinates& point) const;

  unsigned dimension() const { return dimension_; }
  const internal::BoxStructure* structure() const { return structure_.get(); }

private:
  unsigned dimension_;
  Batch batch_;
  std::shared_ptr<const internal::BoxStructure> structure_;
};

/// f ≈ Σ C[r, s, t] X_r'(x) Y_s'(y) Z_t'(z) on a box, and 0 outside it. Each factor is a trained
/// `Antiderivative`. Immutable, cheap to copy and safe to share between threads.
class BoxModel {
public:
  /// `fit_box` and `load_box_model` make these.
  explicit BoxModel(internal::BoxWeights weights);

  /// The fitted f.
  double operator()(const Coordinates& point) const;
  /// ∫ f over any box.
  double integral(const Box& box) const;

  const Box& domain() const;
  /// Estimates the largest absolute error of an integral.
  double error_estimate() const;
  std::size_t n_weights() const;

private:
  friend struct internal::BoxWeights;
  std::shared_ptr<const internal::BoxWeights> weights_;
};

struct BoxFitOptions {
  double tolerance = 1e-10;  ///< Bounds the error by this share of ∫|f|.
  /// The budget, where f is no sum of products: the points of the largest grid, at 8 bytes each.
  std::size_t max_samples = 20'000'000;
  std::string description;  ///< What f is, for people. Model files keep it.
};

struct BoxFit {
  BoxModel model;
  FitReport report;
};

/// Trains a model of f. A callable is only sampled, so give it a box that its features fill. Throws
/// if f is undefined in the box, or its integral is seen to diverge.
BoxFit fit_box(const BoxIntegrand& f, const Box& box, const BoxFitOptions& options = {});

/// ∫ f over the box, as `fit_box` finds it. Each range may be in either order.
Integral integrate(const BoxIntegrand& f, const Box& box, const BoxFitOptions& options = {});

/// A measured image, bilinear between the centres of its pixels, the outermost of which lie on the
/// sides of `box`. `pixels` holds rows of `n_columns` values along x, from the lowest y on. There
/// are 2 to 2,048 of them along each side.
BoxFit fit_image(std::span<const double> pixels, std::size_t n_columns, const Box& box);

/// As for the models in `model_file.h`.
void save(const BoxModel& model, const std::filesystem::path& path);
BoxModel load_box_model(const std::filesystem::path& path);

}  // namespace primitiva
