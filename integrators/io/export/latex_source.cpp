#include <fmt/format.h>
#include <primitiva/status.h>

#include <cmath>

#include <fmt/ranges.h>
#include "integrators/io/export/export.h"
#include "integrators/io/export/portable.h"

namespace primitiva::internal {
namespace {

/// A dozen pages.
constexpr std::size_t max_weights = 2000;
/// With all their digits, this many numbers fill a line.
constexpr std::size_t numbers_per_line = 3;

std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text)
    result += std::string_view("#$%&_{}^~\\<>|`").find(c) == std::string_view::npos
                  ? std::string(1, c)
                  : fmt::format("\\symbol{{{}}}", static_cast<int>(c));
  return result;
}

std::string number(double value) {
  if (std::isinf(value)) return value < 0 ? "-\\infty" : "\\infty";
  std::string text = fmt::format("{}", value);
  const std::size_t e = text.find('e');
  if (e == std::string::npos) return text;
  return fmt::format("{} \\cdot 10^{{{}}}", text.substr(0, e), std::stoi(text.substr(e + 1)));
}

/// `symbol` = a tuple of every `stride`th value from `first` on, over as many lines as it takes.
std::string tuple(const std::string& symbol, std::span<const double> values, std::size_t first = 0,
                  std::size_t stride = 1) {
  std::string text = fmt::format("\\begin{{align*}}\n{} = (&", symbol);
  for (std::size_t i = first, count = 0; i < values.size(); i += stride, ++count)
    text += (count == 0                      ? ""
             : count % numbers_per_line == 0 ? ",\\\\\n&"
                                             : ",\\; ") +
            number(values[i]);
  return text + ")\n\\end{align*}\n";
}

std::string layer_values(const std::vector<Layer>& hidden) {
  std::string text;
  for (std::size_t k = 0; k < hidden.size(); ++k)
    text += tuple(fmt::format("W_{{{}}}", k + 1), hidden[k].weights) +
            tuple(fmt::format("b_{{{}}}", k + 1), hidden[k].biases);
  return text;
}

std::string hidden_layers(const FamilyWeights& weights) {
  const std::string text = fmt::format(
      "The hidden units are $H(t) = h_{{{}}}$, where $h_k = \\tanh(W_k h_{{k-1}} + b_k)$ and $h_0 "
      "= {}$.\n"
      "Each $W_k$ is given row by row.\n",
      weights.typical_hidden().size(),
      weights.hidden_takes_parameters()
          ? "(t, \\tau_1, \\ldots)$, with $\\tau_j$ the parameter $p_j$ mapped to $[-1, 1]"
          : "t");
  return text + (weights.hidden.empty() ? "Each range of $x$ has its own.\n"
                                        : layer_values(weights.hidden));
}

std::string piece_formulas(const FamilyNetwork& network) {
  const PieceTables pieces(network);
  const std::size_t n_modes = network.weights().n_modes;
  const std::size_t size = network.weights().n_units() * n_modes;
  std::string text;
  for (std::size_t s = 0; s < pieces.size(); ++s) {
    const Interval range{pieces.edges[s], pieces.edges[s + 1]};
    const auto weights = std::span(pieces.weights).subspan(s * size, size);
    text += fmt::format("\nFor $l \\le x \\le r$, with $l = {}$ and $r = {}$:\n", number(range.lo),
                        number(range.hi));
    if (pieces.exponents[s] == 0) {
      text +=
          "\\[ X_i(x) = c_i + \\frac{r - l}{2}\\, w_i \\cdot \\left( H\\!\\left(\\frac{2x - l - "
          "r}{r - l}\\right) - H(-1) \\right) \\]\n";
      for (std::size_t i = 0; i < n_modes; ++i)
        text += tuple(fmt::format("w_{{{}}}", i + 1), weights, i, n_modes);
      if (network.weights().hidden.empty()) text += layer_values(*pieces.hidden[s]);
    } else {
      const bool at_left = pieces.sides[s] != 0;
      const char* depth = std::isinf(range.width())
                              ? (at_left ? "\\frac{r}{x}" : "\\frac{l}{x}")
                              : (at_left ? "\\frac{x - l}{r - l}" : "\\frac{r - x}{r - l}");
      text +=
          fmt::format("\\[ X_i(x) = c_i + m_i \\left( {}\\left({}\\right)^{{{}}} \\right) \\]\n",
                      at_left ? "" : "1 - ", depth, number(pieces.exponents[s]));
      text += tuple("m", weights.first(n_modes));
    }
    text += pieces.n_summed > 0 && s > 0
                ? "Here $c_i$ is $X_i(l)$ from the range before.\n"
                : tuple("c", std::span(pieces.offsets).subspan(s * n_modes, n_modes));
  }
  if (Interval{pieces.edges.front(), pieces.edges.back()} != network.weights().domain())
    text += "In the rest of the domain, $X_i$ keeps its value at the nearer of $l$ and $r$.\n";
  return text;
}

std::string axis_formulas(const FamilyWeights& weights) {
  std::string text;
  for (std::size_t j = 0; j < weights.axes.size(); ++j) {
    const Axis& axis = weights.axes[j];
    const std::size_t size = weights.n_units() * (axis.n_modes + 1);
    for (std::size_t piece = 0; piece + 1 < axis.knots.size(); ++piece) {
      text += fmt::format(
          "\nFor $l \\le p_{0} \\le r$, with $l = {1}$ and $r = {2}$:\n"
          "\\[ \\varphi_{{{0},k}} = v_k \\cdot H\\!\\left(\\frac{{2p_{0} - l - r}}{{r - "
          "l}}\\right) \\]\n",
          j + 1, number(axis.knots[piece]), number(axis.knots[piece + 1]));
      for (std::size_t k = 0; k <= axis.n_modes; ++k)
        text += tuple(fmt::format("v_{{{}}}", k),
                      std::span(axis.weights).subspan(piece * size, size), k, axis.n_modes + 1);
    }
  }
  if (!weights.axes.empty())
    text += "\nThe core, with the entries that are not listed equal to $0$:\n";
  for (std::size_t row = 0; row < weights.core.size() && !weights.axes.empty(); ++row) {
    std::vector<std::size_t> index(weights.axes.size());
    for (std::size_t j = index.size(), rest = row; j-- > 0; rest /= weights.axes[j].n_modes)
      index[j] = rest % weights.axes[j].n_modes + 1;
    if (!weights.core[row].empty())
      text += tuple(fmt::format("C_{{{},\\,\\cdot}}", fmt::join(index, ",")), weights.core[row]);
  }
  return text;
}

}  // namespace

std::string to_latex(const FamilyNetwork& network, std::string_view name) {
  check_function_name(name, "");
  const FamilyWeights& weights = network.weights();
  if (const std::size_t count = count_weights(weights); count > max_weights)
    throw Error(
        fmt::format("the model is too large to read: it has {} weights, and LaTeX is written "
                    "for up to {}; fit it with a looser tolerance, or export code",
                    count, max_weights));

  std::string text =
      "\\documentclass{article}\n\\usepackage{amsmath}\n\\usepackage[margin=2cm]{geometry}\n"
      "\\allowdisplaybreaks\n\\begin{document}\n\\begin{flushleft}\\ttfamily\\small\n";
  for (const std::string& line : describe(weights)) text += escaped(line) + "\\par\n";
  text += "\\end{flushleft}\n";
  for (std::size_t j = 0; j < weights.parameters.size(); ++j)
    text += fmt::format("$p_{}$ is \\texttt{{{}}}.\n", j + 1, escaped(weights.parameters[j].name));
  text += fmt::format(
      "\\[ \\texttt{{{}}}(x{}) = {} \\]\n", escaped(name), weights.parameters.empty() ? "" : ", p",
      weights.axes.empty() ? "X_1(x)"
                           : "\\exp\\Big(\\sum_j \\varphi_{j,0}\\Big) \\sum_{i,\\, k_j \\ge 1} "
                             "C_{k_1, k_2, \\ldots, i}\\, X_i(x) \\prod_j \\varphi_{j,k_j}");
  return text + hidden_layers(weights) + piece_formulas(network) + axis_formulas(weights) +
         "\\end{document}\n";
}

}  // namespace primitiva::internal
