#include "problems/formula/scanner.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <span>

#include "core/text.h"

namespace primitiva::internal {
namespace {

/// Keeps a sign such as π apart from a name beside it, without being a blank.
constexpr char joint = '\x1F';

using Spelling = std::pair<std::string_view, std::string_view>;

constexpr auto signs = std::to_array<Spelling>(
    {{"π", "\x1Fpi\x1F"}, {"∞", "\x1Finf\x1F"}, {"√", Scanner::root_sign},
     {"−", "-"},          {"–", "-"},           {"×", "*"},
     {"·", "*"},          {"⋅", "*"},           {"∙", "*"},
     {"∗", "*"},          {"÷", "/"},           {"∕", "/"},
     {"≤", "<="},         {"≥", ">="},          {"≠", "!="},
     {"′", "'"},          {"’", "'"},           {"″", "''"},
     {"”", "''"},         {"‴", "'''"},         {"⁗", "''''"},
     {"\u00A0", " "},     {"\u2009", " "},      {"\u202F", " "},
     {"\u200B", ""},      {"\uFEFF", ""},       {Scanner::root_sign, "\x7F"},
     {"\x1F", "\x7F"}});

constexpr auto superscripts = std::to_array<Spelling>({{"⁰", "0"},
                                                       {"¹", "1"},
                                                       {"²", "2"},
                                                       {"³", "3"},
                                                       {"⁴", "4"},
                                                       {"⁵", "5"},
                                                       {"⁶", "6"},
                                                       {"⁷", "7"},
                                                       {"⁸", "8"},
                                                       {"⁹", "9"},
                                                       {"⁻", "-"},
                                                       {"⁺", "+"}});

std::optional<std::string_view> look_up(std::span<const Spelling> table, std::string_view typed) {
  if (typed.size() == 1 && typed[0] >= ' ') return std::nullopt;
  const auto found = std::ranges::find(table, typed, &Spelling::first);
  return found != table.end() ? std::optional(found->second) : std::nullopt;
}

/// Beyond ASCII, the ranges of the characters in names: Greek, its variants, and lowered digits.
constexpr auto name_ranges = std::to_array<Spelling>(
    {{"Α", "Ω"}, {"α", "ω"}, {"ϑ", "ϵ"}, {"µ", "µ"}, {"ħ", "ħ"}, {"ℏ", "ℏ"}, {"₀", "₉"}});

/// The bytes of the first character if it may stand in a name, or else 0.
std::size_t name_character(std::string_view text) {
  if (text.empty()) return 0;
  if (static_cast<unsigned char>(text[0]) < 0x80)
    return is_letter(text[0]) || is_digit(text[0]) ? 1 : 0;
  for (const auto& [first, last] : name_ranges)
    if (const std::string_view own = text.substr(0, first.size());
        first <= own && own <= last && own.size() == first.size() &&
        split_characters(own).size() == 1)
      return own.size();
  return 0;
}

}  // namespace

Scanner::Scanner(std::string_view text) : characters_(split_characters(text)) {
  const auto is_raised = [&](std::size_t i) {
    return i < characters_.size() && look_up(superscripts, characters_[i]);
  };
  for (std::size_t i = 0; i < characters_.size(); ++i) {
    if (const auto raised = look_up(superscripts, characters_[i])) {
      if (i == 0 || !is_raised(i - 1)) plain_ += "^(";
      plain_ += *raised;
      if (!is_raised(i + 1)) plain_ += ')';
    } else {
      plain_ += look_up(signs, characters_[i]).value_or(characters_[i]);
    }
    origins_.resize(plain_.size(), i);
  }
  origins_.push_back(characters_.size());
}

char Scanner::peek() { return plain_[position()]; }

std::size_t Scanner::position() {
  while (at_ < plain_.size() && (is_space(plain_[at_]) || plain_[at_] == joint)) ++at_;
  return at_;
}

bool Scanner::follows_a_blank() { return position() > 0 && is_space(plain_[at_ - 1]); }

bool Scanner::is_next(std::string_view symbol) {
  return std::string_view(plain_).substr(position()).starts_with(symbol);
}

bool Scanner::is_side_next() {
  if (peek() != '+' && peek() != '-') return false;
  const std::size_t sign = at_++;
  const bool is_closed = peek() == ')';
  at_ = sign;
  return is_closed;
}

bool Scanner::accept(std::string_view symbol) {
  if (!is_next(symbol)) return false;
  at_ += symbol.size();
  return true;
}

std::string_view Scanner::peek_name() {
  if (is_digit(peek())) return {};
  std::size_t end = at_;
  while (const std::size_t length = name_character(std::string_view(plain_).substr(end)))
    end += length;
  return std::string_view(plain_).substr(at_, end - at_);
}

std::string_view Scanner::take_next_name() {
  while (!at_end()) {
    if (const std::string_view name = peek_name(); !name.empty()) {
      at_ += name.size();
      return name;
    }
    double number = 0;
    at_ = is_digit(plain_[at_])
              ? static_cast<std::size_t>(
                    std::from_chars(&plain_[at_], plain_.data() + plain_.size(), number).ptr -
                    plain_.data())
              : at_ + 1;
  }
  return {};
}

unsigned Scanner::take_primes() {
  unsigned count = 0;
  for (; peek() == '\'' || peek() == '"'; ++at_) count += peek() == '"' ? 2U : 1U;
  return count;
}

double Scanner::take_number() {
  double value = 0;
  const auto [end, error] =
      std::from_chars(&plain_[position()], plain_.data() + plain_.size(), value);
  if (error == std::errc::result_out_of_range) fail(at_, "the number is out of range");
  if (error != std::errc()) fail(at_, "expected a number");
  at_ = static_cast<std::size_t>(end - plain_.data());
  if (const char next = plain_[at_];
      (next == 'e' || next == 'E') && !is_letter(plain_[at_ + 1]) && plain_[at_ + 1] != '^')
    fail(at_, "the number's exponent is missing (a product with e is written 2*e)");
  return value;
}

void Scanner::fail(std::size_t position, const std::string& cause) const {
  constexpr std::size_t context = 40;
  const std::size_t marked = origins_[position];
  const std::size_t first = marked > context ? marked - context : 0;
  std::string shown;
  for (std::size_t i = first; i < std::min(first + 2 * context, characters_.size()); ++i) {
    const std::string_view c = characters_[i];
    shown += is_printable(c) ? c : is_space(c[0]) ? " " : "?";
  }
  throw Error(fmt::format("{} at character {}\n  {}\n  {:>{}}", cause, marked + 1, shown, '^',
                          marked - first + 1));
}

}  // namespace primitiva::internal
