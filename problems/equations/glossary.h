#pragma once

#include "problems/equations/statement.h"

namespace primitiva::internal::typed {

/// What the names of a statement stand for, as far as its words show that. The arguments must
/// outlive it.
class Glossary {
public:
  /// A name, and the derivatives that its subscripts take.
  struct Word {
    std::string_view name;
    unsigned by_x = 0;
    unsigned by_t = 0;
  };
  struct Definition {
    std::string name;
    Line formula;
    bool is_report = false;
  };

  /// Throws if a name has two meanings, or a definition is circular.
  Glossary(const Statement& statement, const Scope& scope);

  /// A name that has a meaning of its own is never split.
  Word split(std::string_view word) const;
  /// The derivatives that a text such as "xxt" stands for, if it is all subscripts.
  std::optional<Word> subscripts(std::string_view text) const;
  /// Among the functions and then the constants.
  std::optional<unsigned> index_of(std::string_view name) const;

  std::vector<std::string> functions;
  /// Those that are used, each after all that it needs.
  std::vector<Definition> definitions;
  std::vector<std::string> report_names;
  std::vector<std::string> warnings;

private:
  /// A name where it stands in an equation.
  struct Use {
    std::string word;
    bool has_prime = false;
    bool has_bracket = false;
    const Line* line = nullptr;
    std::size_t position = 0;
  };

  void check_is_free(const std::string& name) const;
  void add_definition(const Line& line, bool is_report);
  bool is_given(std::string_view name) const;
  void visit(const Line& line, std::vector<Use>* uses);
  void visit(std::size_t definition, std::vector<Use>* uses);
  void find_functions(const std::vector<Use>& uses);
  void add_bare_functions(const std::vector<Use>& uses);

  const Statement& statement_;
  const Scope& scope_;
  std::vector<Definition> all_definitions_;
  std::vector<std::size_t> path_;  ///< Of the definitions that are being visited.
  bool has_derived_formula_ = false;
};

}  // namespace primitiva::internal::typed
