#include <primitiva/dnni_integrator.h>

#include "core/intervals.h"
#include "integrators/loads/blocks.h"
#include "integrators/models/networks.h"

namespace primitiva {
namespace {

using internal::Networks;

/// Adds one piece's share to the cells between `nodes`, the first and last of which may reach
/// beyond it.
void add_forward_passes(const Networks& networks, const Piece& piece, std::span<const double> nodes,
                        Moments moments) {
  using Buffer = std::array<double, internal::cells_per_block + 1>;
  Buffer t;
  Buffer n1;
  Buffer n2;
  const Interval range = piece.range;
  const std::size_t n = nodes.size();
  for (std::size_t i = 0; i < n; ++i) t[i] = internal::to_local(range, nodes[i]);
  t[0] = std::max(t[0], -1.0);
  t[n - 1] = std::min(t[n - 1], 1.0);
  networks.outputs(piece, {t.data(), n}, {n1.data(), n}, {n2.data(), n});

  const double half = 0.5 * range.width();
  for (std::size_t i = 0; i + 1 < n; ++i) moments(i, 0) += half * (n1[i + 1] - n1[i]);
  for (std::size_t i = 0; i + 1 < n && moments.degree() > 0; ++i) {
    const double offset = (range.lo - nodes[i]) + (range.hi - nodes[i + 1]);
    moments(i, 1) += (offset * (n1[i + 1] - n1[i]) + range.width() * (n2[i + 1] - n2[i])) *
                     (half / (nodes[i + 1] - nodes[i]));
  }
}

/// The paper's formula on every cell.
void integrate_directly(const Networks& networks, std::span<const double> nodes, Moments moments) {
  for (unsigned k = 0; k <= moments.degree(); ++k)
    std::fill_n(&moments(0, k), moments.n_cells(), 0.0);
  const auto* end = networks.placed_pieces().data() + networks.placed_pieces().size();
  for (const auto* placed = &networks.piece_at(nodes.front());
       placed != end && placed->range.lo < nodes.back(); ++placed) {
    const Interval range = placed->range;
    const auto first = static_cast<std::size_t>(
        std::upper_bound(nodes.begin() + 1, nodes.end(), range.lo) - nodes.begin() - 1);
    const auto last = static_cast<std::size_t>(
        std::lower_bound(nodes.begin(), nodes.end() - 1, range.hi) - nodes.begin());
    if (placed->piece != nullptr) {
      add_forward_passes(networks, *placed->piece, nodes.subspan(first, last - first + 1),
                         moments.cells(first, last - first));
      continue;
    }
    for (std::size_t i = first; i < last; ++i)
      internal::add_cap_moments(*placed->cap,
                                {std::max(nodes[i], range.lo), std::min(nodes[i + 1], range.hi)},
                                {nodes[i], nodes[i + 1]}, moments.cells(i, 1));
  }
}

}  // namespace

DnniIntegrator::DnniIntegrator(Antiderivative model, DnniOptions options)
    : model_(std::move(model)), options_(options) {
  options_.direct |= model_.weights().recipe == Recipe::paper;
  options_.direct &= Networks::of(model_).has_n2();
}

void DnniIntegrator::integrate(std::span<const double> nodes, Moments moments,
                               std::span<double> errors) const {
  const Networks& networks = Networks::of(model_);
  const internal::Expansion& expansion = networks.expansion();
  internal::Expansion::WideRule wide_rule;
  // Where pieces have deep layers of their own, a forward pass costs more than the expansion.
  if (!options_.direct && networks.has_n2() && !networks.weights().n1_hidden.empty() &&
      expansion.pieces().size() == networks.placed_pieces().size())
    wide_rule = [&networks](const internal::PolynomialPiece& piece, Interval part) {
      return networks.differences(*networks.piece_at(piece.range.lo).piece, part);
    };

  internal::for_each_block(
      nodes, moments, errors, model_.domain(), options_.threads,
      [&](std::span<const double> block, Moments out, std::span<double> block_errors) {
        if (!is_direct(out.degree()))
          return expansion.integrate(block, out, block_errors, wide_rule);
        integrate_directly(networks, block, out);
        internal::measure_errors(expansion, block, out, block_errors);
      });
}

double DnniIntegrator::running_error(std::span<const double> /*nodes*/, unsigned degree) const {
  return is_direct(degree) ? internal::infinity : model_.error_estimate();
}

std::vector<double> DnniIntegrator::landmarks(Interval range) const {
  return Networks::of(model_).expansion().landmarks(range);
}

}  // namespace primitiva
