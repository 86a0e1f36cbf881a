#include "solver/system/spectrum/clusters.h"

#include "core/doubles.h"

namespace primitiva::internal::typed {
namespace {

constexpr int max_inverse_iterations = 24;
/// The iteration ends at the first residual, or at the second once it no longer falls.
constexpr double converged_residual = 1e-8;
constexpr double stalled_residual = 1e-5;
/// The shift lies this share of the way to the nearest other value, so that it is no eigenvalue.
constexpr double shift_share = 1e-6;
/// A value may move by this share of that way.
constexpr double moving_share = 0.15;
/// Values that differ by less than this share of themselves go together from the start.
constexpr double same_value = 1e-10;
constexpr std::size_t max_unwanted = 60;

/// The `count` that are nearest to the shift. Empty if the iteration does not converge.
template <class Number>
std::vector<Eigenpair> nearest_pairs(const DiscretePencil& pencil, Number shift,
                                     Eigen::Index count) {
  ShiftedInverse<Number> inverse(pencil);
  if (count > pencil.rank() || !inverse.factorise(shift)) return {};
  Columns<Number> basis = inverse.apply(random_columns<Number>(pencil.rank(), count));
  Columns<Number> solutions;
  Columns<Number> projection;
  double before = infinity;
  for (int iteration = 1;; ++iteration) {
    for (Eigen::Index k = 0; k < count; ++k) orthonormalise(basis, k);
    Columns<Number> images = inverse.apply(basis, &solutions);
    projection = basis.adjoint().lazyProduct(images);
    const double residual = ((images - basis.lazyProduct(projection)).colwise().norm().array() /
                             images.colwise().norm().array())
                                .maxCoeff();
    if (residual <= converged_residual || (residual <= stalled_residual && residual > 0.7 * before))
      break;
    if (iteration == max_inverse_iterations || !(residual < before || iteration < 5)) return {};
    before = residual;
    basis = std::move(images);
  }
  const auto [inverses, vectors] = eigenpairs(projection.template cast<Complex>());
  std::vector<Eigenpair> pairs;
  for (Eigen::Index k = 0; k < count; ++k) {
    Eigen::Index largest = 0;
    vectors.col(k).cwiseAbs2().maxCoeff(&largest);
    Eigen::VectorXcd numbers = solutions.lazyProduct(vectors.col(k) / vectors(largest, k));
    numbers /= numbers.real().cwiseAbs().maxCoeff() + numbers.imag().cwiseAbs().maxCoeff();
    Eigenpair& pair = pairs.emplace_back(Eigenpair{shift + 1.0 / inverses(k), {}});
    const bool is_real = std::is_same_v<Number, double> &&
                         std::abs(inverses(k).imag()) <= converged_residual * std::abs(inverses(k));
    if (is_real) pair.value.imag(0);
    pair.parts.assign(is_real ? 1 : 2, Profile(pencil.scheme().layout, pencil.nodes()));
    std::ranges::copy(numbers.real(), pair.parts[0].values.begin());
    if (!is_real) std::ranges::copy(numbers.imag(), pair.parts[1].values.begin());
  }
  return pairs;
}

/// For real equations, a shift within `slack` of the real axis is taken to be on it.
std::vector<Eigenpair> nearest_pairs(const DiscretePencil& pencil, Complex shift, std::size_t count,
                                     double slack) {
  return pencil.is_real() && std::abs(shift.imag()) <= slack
             ? nearest_pairs<double>(pencil, shift.real(), static_cast<Eigen::Index>(count))
             : nearest_pairs<Complex>(pencil, shift, static_cast<Eigen::Index>(count));
}

}  // namespace

Clusters::Clusters(std::vector<Complex> values, const std::vector<std::size_t>& wanted)
    : values_(std::move(values)), most_followed_(wanted.size() + max_unwanted) {
  for (const std::size_t k : wanted) clusters_.push_back({k});
}

std::vector<Eigenpair> Clusters::follow_to(const DiscretePencil& pencil, double max_operations) {
  std::vector<std::vector<Eigenpair>> found;
  while (found.size() < clusters_.size()) {
    if (pencil.operations > max_operations) return {};
    Cluster& cluster = clusters_[found.size()];
    Complex mean = 0;
    for (const std::size_t k : cluster) mean += values_[k] / static_cast<double>(cluster.size());
    double radius = 0;
    std::optional<std::size_t> nearest;
    for (std::size_t k = 0; k < values_.size(); ++k)
      if (std::ranges::count(cluster, k) > 0)
        radius = std::max(radius, std::abs(values_[k] - mean));
      else if (!nearest || std::norm(values_[k] - mean) < std::norm(values_[*nearest] - mean))
        nearest = k;
    const double room =
        nearest ? std::abs(values_[*nearest] - mean) : 10 * (std::abs(mean) + radius) + epsilon;
    std::vector<Eigenpair> pairs;
    if (room > 2 * radius + same_value * std::abs(mean))
      pairs = nearest_pairs(
          pencil, mean + shift_share * room + 0.0371 * radius + 16 * epsilon * std::abs(mean),
          cluster.size(), shift_share * room);
    if (!pairs.empty() && std::ranges::all_of(pairs, [&](const Eigenpair& pair) {
          return std::abs(pair.value - mean) <= radius + moving_share * (room - radius);
        })) {
      found.push_back(std::move(pairs));
      continue;
    }
    // It takes in the nearest value, with the cluster of that, and is tried again.
    if (!nearest) return {};
    const auto other = std::ranges::find_if(
        clusters_, [&](const Cluster& own) { return std::ranges::count(own, *nearest) > 0; });
    const Cluster added = other != clusters_.end() ? *other : Cluster{*nearest};
    cluster.insert(cluster.end(), added.begin(), added.end());
    if (other - clusters_.begin() < std::ssize(found))
      found.erase(found.begin() + (other - clusters_.begin()));
    if (other != clusters_.end()) clusters_.erase(other);
    std::size_t n_followed = 0;
    for (const Cluster& own : clusters_) n_followed += own.size();
    if (n_followed > most_followed_ || clusters_[found.size()].size() > max_unwanted) return {};
  }
  std::vector<Eigenpair> all;
  for (std::size_t c = 0; c < found.size(); ++c)
    for (std::size_t k = 0; k < found[c].size(); ++k) {
      values_[clusters_[c][k]] = found[c][k].value;
      all.push_back(std::move(found[c][k]));
    }
  return all;
}

bool is_eigenvalue(const DiscretePencil& pencil, Complex value) {
  constexpr double near_share = 0.1;
  const std::vector<Eigenpair> pairs = nearest_pairs(pencil, value * (1 + shift_share), 1, 0);
  return !pairs.empty() && std::abs(pairs[0].value - value) <= near_share * std::abs(value);
}

}  // namespace primitiva::internal::typed
