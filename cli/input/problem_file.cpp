#include "cli/input/problem_file.h"

#include <fmt/format.h>
#include <primitiva/status.h>

#include <boost/program_options.hpp>
#include <numeric>
#include <optional>
#include <sstream>

#include <algorithm>
#include "core/text.h"

namespace primitiva::cli {
namespace {

namespace po = boost::program_options;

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

/// Boost would end a value at any '#', also inside quotes, so a quoted one is taken out first.
struct Line {
  std::string plain;  ///< "key=value", or empty for a comment.
  std::optional<std::string> quoted;
};

Line normalise(std::string_view line) {
  line = internal::trim(line);
  if (line.empty() || line.starts_with('#') || line.starts_with(';') || line.starts_with("//"))
    return {};
  if (line.starts_with('[') &&
      internal::trim(line.substr(0, line.find_first_of("#;"))).ends_with(']'))
    return {};  // A section's name only orders the file.
  const std::size_t end = line.find_first_of("=#;");
  std::string_view key = internal::trim(line.substr(0, end));
  if (key.size() > 1 && is_quote(key.front()) && key.back() == key.front())
    key = key.substr(1, key.size() - 2);
  if (key.starts_with("--")) key.remove_prefix(2);
  if (end == std::string_view::npos || line[end] != '=')
    return {internal::lower_case(key) + "=true"};

  const std::string_view value = internal::trim(line.substr(end + 1));
  if (value.empty() || !is_quote(value.front()))
    return {internal::lower_case(key) + "=" + std::string(value.substr(0, value.find(';')))};
  const std::size_t close = value.find(value.front(), 1);
  if (close == std::string_view::npos) throw Error("a quote is not closed");
  if (const auto rest = internal::trim(value.substr(close + 1));
      !rest.empty() && rest.front() != '#' && rest.front() != ';')
    throw Error(fmt::format("{} follows the closing quote", internal::quote(rest)));
  return {internal::lower_case(key) + "=", std::string(value.substr(1, close - 1))};
}

Setting read_setting(const Line& line, const po::options_description& known,
                     std::span<const std::string> keys) {
  const std::string key = line.plain.substr(0, line.plain.find('='));
  try {
    std::istringstream stream(line.plain);
    const po::option option = po::parse_config_file(stream, known).options.at(0);
    return {option.string_key, line.quoted.value_or(option.value.at(0))};
  } catch (const std::logic_error&) {
    if (key.find_first_of(" \t:") != std::string::npos)
      throw Error(fmt::format("expected 'key = value', not {}", internal::quote(key)));
    throw Error(fmt::format("unknown key {}{}", internal::quote(key), suggestion(key, keys)));
  }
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
  po::options_description known;
  for (const std::string& key : keys) known.add_options()(key.c_str(), po::value<std::string>());

  const std::string decoded = internal::decode_text(std::move(bytes));
  std::vector<Setting> settings;
  std::string_view text = decoded;
  for (std::size_t number = 1; !text.empty(); ++number) try {
      const Line line = normalise(internal::take_line(text));
      if (line.plain.empty()) continue;
      settings.push_back(read_setting(line, known, keys));
      settings.back().line = number;
    } catch (const Error& error) {
      throw Error(fmt::format("line {}: {}", number, error.what()));
    }
  return settings;
}

}  // namespace primitiva::cli
