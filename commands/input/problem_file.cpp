#include "commands/input/problem_file.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <algorithm>
#include <numeric>
#include <optional>

#include "core/text.h"

namespace primitiva::commands {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

bool is_quote(char c) { return c == '"' || c == '\''; }

/// Nothing for a comment. Boost's reader would end a value at any '#', also inside quotes.
std::optional<Setting> read_line(std::string_view line) {
  using internal::trim;
  line = trim(line);
  if (line.empty() || line.starts_with('#') || line.starts_with(';') || line.starts_with("//"))
    return std::nullopt;
  if (line.starts_with('[') && trim(line.substr(0, line.find_first_of("#;"))).ends_with(']'))
    return std::nullopt;  // A section's name only orders the file.
  const std::size_t end = line.find_first_of("=#;");
  std::string_view name = trim(line.substr(0, end));
  if (name.size() > 1 && is_quote(name.front()) && name.back() == name.front())
    name = name.substr(1, name.size() - 2);
  if (name.starts_with("--")) name.remove_prefix(2);
  const std::string key = internal::lower_case(trim(name));
  if (end == std::string_view::npos || line[end] != '=') return Setting{key, "true"};

  const std::string_view value = trim(line.substr(end + 1));
  if (value.empty() || !is_quote(value.front()))
    return Setting{key, std::string(trim(value.substr(0, value.find_first_of("#;"))))};
  const std::size_t close = value.find(value.front(), 1);
  if (close == std::string_view::npos) throw Error("a quote is not closed");
  if (const auto rest = trim(value.substr(close + 1));
      !rest.empty() && rest.front() != '#' && rest.front() != ';')
    throw Error(fmt::format("{} follows the closing quote", internal::quote(rest)));
  return Setting{key, std::string(value.substr(1, close - 1))};
}

}  // namespace

std::string suggestion(std::string_view word, std::span<const std::string> names) {
  const auto closest = std::ranges::min_element(
      names, {}, [&](const std::string& name) { return edit_distance(word, name); });
  if (closest == names.end() ||
      edit_distance(word, *closest) > std::min<std::size_t>(2, word.size() / 2))
    return {};
  return fmt::format("; did you mean '{}'?", *closest);
}

std::vector<Setting> parse_problem_file(std::string bytes, std::span<const std::string> keys) {
  const std::string decoded = internal::decode_text(std::move(bytes));
  std::vector<Setting> settings;
  std::string_view text = decoded;
  for (std::size_t number = 1; !text.empty(); ++number) try {
      const std::optional<Setting> setting = read_line(internal::take_line(text));
      if (!setting) continue;
      const std::string& key = setting->key;
      if (key.find_first_of(" \t:") != std::string::npos)
        throw Error(fmt::format("expected 'key = value', not {}", internal::quote(key)));
      if (std::ranges::count(keys, key) == 0)
        throw Error(fmt::format("unknown key {}{}", internal::quote(key), suggestion(key, keys)));
      settings.push_back({key, setting->value, number});
    } catch (const Error& error) {
      throw Error(fmt::format("line {}: {}", number, error.what()));
    }
  return settings;
}

}  // namespace primitiva::commands
