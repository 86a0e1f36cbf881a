#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Text as people and their programs save it.
namespace primitiva::internal {

inline bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
/// In ASCII; an underscore counts as one.
inline bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}
std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// ASCII letters, digits and underscores, with no digit first.
bool is_identifier(std::string_view name);

/// The characters of UTF-8 text. A byte that is part of none stands alone.
std::vector<std::string_view> split_characters(std::string_view text);
/// Whether one of those is whole, and no control character.
bool is_printable(std::string_view character);

/// For messages: in quotes, shortened, and without control characters.
std::string quote(std::string_view text);

/// Splits at each `separator` that is outside brackets, and trims the parts.
std::vector<std::string_view> split_list(std::string_view text, char separator);

/// The bytes as they are, unless they are UTF-16 or UTF-32. What is no character in those becomes
/// NUL.
std::string to_utf8(std::string bytes);
/// A file's bytes as UTF-8 with '\n' line ends. Takes UTF-16 and byte-order marks, and turns
/// typographic minus signs, quotes and spaces into plain ones. Throws on binary data.
std::string decode_text(std::string bytes);

/// Takes the first line off `text`.
std::string_view take_line(std::string_view& text);

}  // namespace primitiva::internal
