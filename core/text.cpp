#include "core/text.h"

#include <fmt/format.h>
#include <primitiva/status.h>
#include <rapidjson/encodedstream.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <span>

namespace primitiva::internal {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 13> plain_forms{
    {{"\r\n", "\n"},
     {"\r", "\n"},
     {"\x1A", ""},  // The end-of-file mark of DOS.
     {"\uFEFF", ""},
     {"\u200B", ""},
     {"\u00A0", " "},
     {"\u202F", " "},
     {"\u2212", "-"},
     {"\u2013", "-"},
     {"\u201C", "\""},
     {"\u201D", "\""},
     {"\u2018", "'"},
     {"\u2019", "'"}}};

/// Instruments pad the texts in their titles with NUL. Anywhere else it stands for lost data.
void blank_padding(std::string& text) {
  for (std::size_t at = text.find('\0'); at != std::string::npos; at = text.find('\0', at)) {
    const std::size_t start = text.find_last_of("\r\n", at) + 1;
    const std::span line = std::span(text).subspan(
        start, std::min(text.find_first_of("\r\n", at), text.size()) - start);
    const bool is_title =
        is_letter(line[0]) || std::string_view("#\"[").find(line[0]) != std::string_view::npos;
    const bool is_text =
        std::ranges::none_of(line, [](char c) { return c > 0 && c < ' ' && c != '\t'; });
    if (!is_title || !is_text || start + line.size() == text.size())
      throw Error("it is not a text file; save it as CSV or plain text");
    std::ranges::replace(line, '\0', ' ');
  }
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result)
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  return result;
}

bool is_identifier(std::string_view name) {
  return !name.empty() && is_letter(name.front()) &&
         std::ranges::all_of(name, [](char c) { return is_letter(c) || is_digit(c); });
}

std::vector<std::string_view> split_characters(std::string_view text) {
  namespace utf = boost::locale::utf;
  std::vector<std::string_view> characters;
  characters.reserve(text.size());
  for (const char* at = text.begin(); at != text.end();) {
    const char* start = at;
    if (!utf::is_valid_codepoint(utf::utf_traits<char>::decode(at, text.end()))) at = start + 1;
    characters.emplace_back(start, at);
  }
  return characters;
}

bool is_printable(std::string_view character) {
  if (character.size() == 1) return character[0] >= ' ' && character[0] <= '~';
  return character >= "\u00A0" && character != "\uFFFE" && character != "\uFFFF";
}

std::string quote(std::string_view text) {
  constexpr std::size_t max_length = 60;
  std::string shown(text.substr(0, max_length));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return fmt::format("'{}{}'", shown, text.size() > max_length ? "..." : "");
}

std::vector<std::string_view> split_list(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
    if (text[i] != separator || depth > 0) continue;
    parts.push_back(trim(text.substr(start, i - start)));
    start = i + 1;
  }
  parts.push_back(trim(text.substr(start)));
  return parts;
}

std::string to_utf8(std::string bytes) {
  namespace rj = rapidjson;
  if (bytes.empty()) return bytes;
  rj::MemoryStream memory(&bytes.front(), bytes.size());
  rj::AutoUTFInputStream<unsigned, rj::MemoryStream> in(memory);
  if (in.GetType() == rj::kUTF8) return bytes;
  // RapidJSON's own buffer adds to a null pointer, which the sanitizers report.
  struct {
    using Ch = char;
    void Put(Ch letter) { text.push_back(letter); }  // NOLINT(readability-identifier-naming)
    std::string text;
  } out;
  // The stream reads one character ahead.
  while (memory.Tell() < bytes.size() || in.Peek() != 0)
    if (!rj::Transcoder<rj::AutoUTF<unsigned>, rj::UTF8<>>::Transcode(in, out)) out.Put('\0');
  return std::move(out.text);
}

std::string decode_text(std::string bytes) {
  bytes = to_utf8(std::move(bytes));
  blank_padding(bytes);

  // No plain form is longer than what it replaces, so this works in place.
  std::size_t out = 0;
  bool is_quoted = false;
  for (std::size_t in = 0; in < bytes.size();) {
    const auto c = static_cast<unsigned char>(bytes[in]);
    is_quoted ^= c == '"';
    const auto* form = plain_forms.end();
    if (c == '\r' || c == 0x1A || c >= 0x80)
      form = std::ranges::find_if(plain_forms, [&](const auto& candidate) {
        return std::string_view(bytes).substr(in).starts_with(candidate.first);
      });
    if (form == plain_forms.end()) {
      bytes[out++] = bytes[in++];
      continue;
    }
    for (const char plain : form->second) bytes[out++] = plain;
    // Between plain quotes it is a part of the text, and so is doubled.
    if (is_quoted && form->second == "\"") bytes[out++] = '"';
    in += form->first.size();
  }
  bytes.resize(out);
  return bytes;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace primitiva::internal
