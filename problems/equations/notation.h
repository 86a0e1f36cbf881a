#pragma once

#include <set>

#include "problems/equations/glossary.h"

namespace primitiva::internal::typed {

/// The names, derivatives and numbers in the text of a typed equation. Its jets are numbered as in
/// the glossary, or from one of the bases below. The arguments must outlive it.
class Notation final : public Vocabulary {
public:
  /// From here on, the unknowns' own rates, where those are differentiated by t again.
  static constexpr unsigned first_velocity = 100;
  /// From here on, marks that are 0. Each is added to the rate of one of the `contents`.
  static constexpr unsigned first_mark = 10'000;

  Notation(const Statement& statement, const Scope& scope, const Glossary& glossary,
           Algebra& algebra)
      : statement_(statement), scope_(scope), glossary_(glossary), algebra_(algebra) {}

  /// One side, or two. `end` is where a condition holds.
  std::vector<Id> sides(std::string_view text, std::optional<double> end = std::nullopt);

  std::optional<Id> read(std::string_view word, std::size_t start, Scanner& text,
                         const std::function<Id()>& formula) override;
  Id differentiated(Id value, Scanner& text) override;
  std::string hint(std::string_view word) const override;

  std::map<std::string, Id, std::less<>> definitions;
  std::vector<Number> numbers;
  /// The nodes of those such as u(a - b), which could be meant as products.
  std::set<Id> doubtful_numbers;
  std::vector<Id> contents;
  std::set<unsigned> with_velocities;

private:
  std::optional<Id> meaning_of(std::string_view name);
  Id derived(Id value, Glossary::Word word, std::size_t start, Scanner& text);
  Id rate_of(Id root);
  void check_is_continuous(Id root);
  Id node_for(Number number);
  Id at_argument(Id value, std::string_view word, std::size_t start, Scanner& text,
                 const std::function<Id()>& formula);
  Id integral(std::size_t start, Scanner& text, const std::function<Id()>& formula);
  bool holds_a_function(Scanner text);
  bool varies_in_space(Id value);

  const Statement& statement_;
  const Scope& scope_;
  const Glossary& glossary_;
  Algebra& algebra_;
  std::optional<double> end_;
};

}  // namespace primitiva::internal::typed
