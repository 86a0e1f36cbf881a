#pragma once

#include <map>
#include <string>
#include <string_view>

#include "core/doubles.h"
#include "integrators/models/family/family_network.h"

/// What the exports have in common.
namespace primitiva::internal {

/// The pieces as arrays of one shape, which any language can index.
struct PieceTables {
  explicit PieceTables(const FamilyNetwork& network);

  std::size_t size() const { return exponents.size(); }

  /// One more than there are pieces. An x in the domain but beyond these counts as the nearest.
  std::vector<double> edges;
  std::vector<double> exponents;  ///< 0 in a piece.
  std::vector<double> sides;      ///< In a cap, 1 if it is singular at its left end; otherwise 0.
  std::vector<double> weights;    ///< By piece, unit and mode. A cap's masses stand in unit 0.
  std::vector<double> offsets;    ///< By piece and mode.
  /// Where a piece's gain depends on the parameters, the offsets are 0 and the gains of the pieces
  /// before x are summed. This many pieces can be among those.
  std::size_t n_summed = 0;
  /// One set of hidden layers for all pieces, or one for each. A cap's are never used.
  std::vector<const std::vector<Layer>*> hidden;

  /// Layer k of each set, one after another.
  Layer stacked(std::size_t k) const;
};

/// The core's rows, one after another.
struct RaggedCore {
  explicit RaggedCore(const FamilyWeights& weights);

  std::vector<double> lengths;
  std::vector<double> values;
};

/// The two ends of the domain, then of each parameter's range.
std::vector<double> box_of(const FamilyWeights& weights);

/// What the model is, where it holds and how well, in lines of printable ASCII. They hold no
/// backslash and no "??", so nothing in them can end or extend a line comment.
std::vector<std::string> describe(const FamilyWeights& weights);
/// The same, with `prefix` before each line.
std::string comment(const FamilyWeights& weights, std::string_view prefix);

/// Numbers that read back exactly, with commas between them, in lines that start with `indent`.
std::string number_list(std::span<const double> values, std::string_view infinity,
                        std::string_view indent);

/// Whether `word` is one of the words in `list`, which blanks separate.
bool is_among(std::string_view word, std::string_view list);
/// Throws unless the name is an identifier that starts with a letter and is not `reserved`.
void check_function_name(std::string_view name, std::string_view reserved);

/// The parameters' names as arguments in Python: with underscores after those that are `reserved`.
std::vector<std::string> argument_names(const FamilyWeights& weights, std::string_view reserved);
extern const std::string_view python_keywords;

/// Replaces each @key@. What is put in is not read again.
std::string fill(std::string_view text, const std::map<std::string_view, std::string>& values);

}  // namespace primitiva::internal
