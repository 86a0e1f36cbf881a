#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace primitiva::internal {

/// A formula's text, read from left to right. Pasted signs, such as π, ² and ×, appear as the plain
/// ones that they stand for.
class Scanner {
public:
  /// Stands for √.
  static constexpr std::string_view root_sign = "\x1E";

  /// The text must outlive it.
  explicit Scanner(std::string_view text);

  /// The next character that is no blank, or '\0' at the end.
  char peek();
  bool at_end() { return position() == plain_.size(); }
  /// Of the next character that is no blank.
  std::size_t position();
  bool follows_a_blank();

  bool is_next(std::string_view symbol);
  /// Whether a sign and a closing bracket are, as in u(0.5+).
  bool is_side_next();
  bool accept(std::string_view symbol);
  /// The name that comes next, without taking it; empty if there is none. It may hold Greek
  /// letters.
  std::string_view peek_name();
  /// Takes all up to the end of the next name, and gives that; empty if there is none.
  std::string_view take_next_name();
  /// Takes the primes that come next, and counts them. A quotation mark is two.
  unsigned take_primes();
  /// Takes the number that comes next. Throws if there is none.
  double take_number();

  /// Shows the formula around `position`, with a mark under it.
  [[noreturn]] void fail(std::size_t position, const std::string& cause) const;

private:
  std::vector<std::string_view> characters_;  ///< As they were typed.
  std::string plain_;
  std::vector<std::size_t> origins_;  ///< The character that each byte of `plain_` comes from.
  std::size_t at_ = 0;
};

}  // namespace primitiva::internal
