#pragma once

#include <primitiva/family.h>

/// A model is checked for its integral. These turn that error into one of a derivative.
namespace primitiva::internal {

struct DerivativeError {
  /// Whether the derivative keeps a third of the model's digits, of its own size or of the usual
  /// one.
  bool is_usable(double value) const;

  double estimate = 0;
  double usual_size = 0;
  double model_share = 0;  ///< The model's error, as a share of ∫|f|.
};

/// Of one model or member. It must outlive this.
class DerivativeErrors {
public:
  explicit DerivativeErrors(const Antiderivative& model);

  DerivativeError by_x(double x) const;
  /// The model is the family's member at p.
  DerivativeError by_parameter(const Family& family, std::span<const double> p,
                               std::size_t j) const;

private:
  const Antiderivative& model_;
  double magnitude_ = 0;   ///< ∫|f|.
  double usual_size_ = 0;  ///< The |f| that half of that lies above.
};

}  // namespace primitiva::internal
