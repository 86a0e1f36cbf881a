#include "integrators/io/export/portable.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>
#include <cmath>

#include "core/doubles.h"
#include "core/text.h"
#include "integrators/models/validity.h"

namespace primitiva::internal {
namespace {

constexpr std::size_t line_width = 96;

void add_wrapped(std::string text, std::vector<std::string>& lines) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto c = static_cast<unsigned char>(text[i]);
    if (c < ' ' || c > '~' || c == '\\' || (c == '?' && i > 0 && text[i - 1] == '?')) text[i] = ' ';
  }
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t blank = rest.size() <= line_width ? rest.size() : rest.rfind(' ', line_width);
    const std::size_t end = blank == std::string_view::npos || blank == 0 ? line_width : blank;
    lines.emplace_back(rest.substr(0, end));
    rest.remove_prefix(std::min(rest.find_first_not_of(' ', end), rest.size()));
  }
}

}  // namespace

const std::string_view python_keywords =
    "False None True and as assert async await break class continue def del elif else except "
    "finally for from global if import in is lambda nonlocal not or pass raise return try while "
    "with yield";

PieceTables::PieceTables(const FamilyNetwork& network) {
  const FamilyWeights& source = network.weights();
  const bool is_summed = source.hidden_takes_parameters();
  const std::vector<Layer>& typical = source.typical_hidden();
  for (const FamilyPiece& piece : source.pieces) {
    const bool is_empty_tail =
        piece.is_cap() && piece.weights == std::vector(source.n_modes, 0.0) &&
        (&piece == &source.pieces.front() || &piece == &source.pieces.back());
    if (is_summed && is_empty_tail) continue;
    if (edges.empty()) edges.push_back(piece.range.lo);
    edges.push_back(piece.range.hi);
    exponents.push_back(piece.exponent);
    sides.push_back(piece.singular_at_lo ? 1 : 0);
    weights.insert(weights.end(), piece.weights.begin(), piece.weights.end());
    weights.resize(size() * typical.back().biases.size() * source.n_modes);
    if (hidden.empty() || source.hidden.empty())
      hidden.push_back(piece.hidden.empty() ? &typical : &piece.hidden);
  }
  require(!is_summed || (size() > 0 && exponents == std::vector(size(), 0.0)),
          "a network with parameters among its inputs has no caps but empty tails");
  offsets = is_summed ? std::vector(size() * source.n_modes, 0.0) : network.offsets();
  n_summed = is_summed ? size() - 1 : 0;
}

Layer PieceTables::stacked(std::size_t k) const {
  Layer all;
  for (const std::vector<Layer>* set : hidden) {
    const Layer& layer = (*set)[k];
    all.weights.insert(all.weights.end(), layer.weights.begin(), layer.weights.end());
    all.biases.insert(all.biases.end(), layer.biases.begin(), layer.biases.end());
  }
  return all;
}

RaggedCore::RaggedCore(const FamilyWeights& weights) {
  for (const auto& row : weights.core) {
    lengths.push_back(static_cast<double>(row.size()));
    values.insert(values.end(), row.begin(), row.end());
  }
}

std::vector<double> box_of(const FamilyWeights& weights) {
  std::vector box{weights.domain().lo, weights.domain().hi};
  for (const auto& [name, range] : weights.parameters) box.insert(box.end(), {range.lo, range.hi});
  return box;
}

std::vector<std::string> describe(const FamilyWeights& weights) {
  const Interval domain = weights.domain();
  std::vector<std::string> lines{
      fmt::format("The integral of f from {} to x, as a tanh network trained by Primitiva.",
                  domain.lo),
      fmt::format("Domain: x in [{}, {}]", domain.lo, domain.hi)};
  for (const auto& [name, range] : weights.parameters)
    lines.push_back(fmt::format("        {} in [{}, {}]", name, range.lo, range.hi));
  lines.emplace_back("Outside the domain, the result is NaN.");
  lines.push_back(fmt::format("Estimated error: {:.2g}{}", weights.error,
                              weights.parameters.empty()
                                  ? ", absolute"
                                  : " of the integral of |f| at the same parameters"));
  if (!weights.shortfall.empty())
    lines.emplace_back("The fit is INACCURATE: it missed its tolerance.");
  if (!weights.description.empty()) add_wrapped("f is " + weights.description, lines);
  return lines;
}

std::string comment(const FamilyWeights& weights, std::string_view prefix) {
  std::string text;
  for (const std::string& line : describe(weights)) text += fmt::format("{}{}\n", prefix, line);
  return text;
}

std::string number_list(std::span<const double> values, std::string_view infinity,
                        std::string_view indent) {
  std::string text(indent);
  std::size_t line_start = 0;
  for (const double value : values) {
    std::string number = std::isinf(value) ? fmt::format("{}{}", value < 0 ? "-" : "", infinity)
                                           : fmt::format("{}", value);
    // Without a point, a long run of digits would be an integer that overflows.
    if (std::abs(value) > 1e9 && number.find_first_not_of("-0123456789") == std::string::npos)
      number += ".0";
    if (text.size() > indent.size()) {
      const bool fits = text.size() - line_start + number.size() + 2 <= line_width;
      text += fits ? ", " : fmt::format(",\n{}", indent);
      if (!fits) line_start = text.size() - indent.size();
    }
    text += number;
  }
  return text;
}

bool is_among(std::string_view word, std::string_view list) {
  return fmt::format(" {} ", list).find(fmt::format(" {} ", word)) != std::string::npos;
}

void check_function_name(std::string_view name, std::string_view reserved) {
  if (!is_identifier(name) || name.front() == '_')
    throw Error("the function's name must be a letter followed by letters, digits and '_'");
  if (is_among(name, reserved))
    throw Error(
        fmt::format("the name '{}' already has a meaning in that language; choose another", name));
}

std::vector<std::string> argument_names(const FamilyWeights& weights, std::string_view reserved) {
  std::vector<std::string> names;
  for (const Parameter& parameter : weights.parameters) {
    const auto is_taken = [&](const std::string& name) {
      return name == "x" || is_among(name, python_keywords) || is_among(name, reserved) ||
             std::ranges::count(names, name) > 0;
    };
    std::string name = parameter.name.starts_with('_') ? "p" + parameter.name : parameter.name;
    while (is_taken(name)) name += '_';
    names.push_back(name);
  }
  return names;
}

std::string fill(std::string_view text, const std::map<std::string_view, std::string>& values) {
  std::string result;
  for (std::size_t open = text.find('@'); open != std::string_view::npos; open = text.find('@')) {
    const std::size_t close = text.find('@', open + 1);
    result.append(text.substr(0, open)).append(values.at(text.substr(open + 1, close - open - 1)));
    text.remove_prefix(close + 1);
  }
  return result.append(text);
}

}  // namespace primitiva::internal
