#include <primitiva/integrand.h>
#include <primitiva/status.h>

#include <algorithm>
#include <cmath>

namespace primitiva {

Integrand::Integrand(double constant)
    : batch_([constant](std::span<const double>, std::span<double> f) {
        std::ranges::fill(f, constant);
      }),
      constant_(constant) {}

Integrand::Integrand(Batch batch, std::shared_ptr<const internal::Structure> structure)
    : batch_(std::move(batch)), structure_(std::move(structure)) {
  if (!batch_) throw Error("the integrand's callable is empty");
}

Integrand Integrand::with_breaks(const std::vector<double>& points) const {
  Integrand result = *this;
  for (const double point : points) {
    if (!std::isfinite(point)) throw Error("a break point must be a finite number");
    result.breaks_.push_back(point);
  }
  std::ranges::sort(result.breaks_);
  result.breaks_.erase(std::unique(result.breaks_.begin(), result.breaks_.end()),
                       result.breaks_.end());
  return result;
}

double Integrand::operator()(double x) const {
  double f = 0;
  batch_({&x, 1}, {&f, 1});
  return f;
}

}  // namespace primitiva
