#include "commands/options/arguments.h"

#include <fmt/format.h>

#include <algorithm>

#include <fmt/ranges.h>
#include "commands/input/values.h"
#include "core/files.h"
#include "core/text.h"

namespace primitiva::commands {
namespace {

/// Throws if a problem file asks to write anywhere but in its own folder, or below it.
void confine(const Arguments::Value& value, const std::filesystem::path& file) {
  namespace fs = std::filesystem;
  if (!value.is_from_file || file == "/dev/stdout") return;
  std::error_code ignored;
  const fs::path folder = fs::canonical(value.folder / ".", ignored);
  const fs::path inside =
      fs::weakly_canonical(fs::absolute(file), ignored).lexically_relative(folder);
  const bool is_link = fs::is_symlink(file, ignored) ? !fs::exists(file, ignored)
                                                     : fs::is_regular_file(file, ignored) &&
                                                           fs::hard_link_count(file, ignored) > 1;
  if (inside.empty() || *inside.begin() == ".." || is_link)
    throw Error(
        fmt::format("a problem file writes only inside its own folder, and '{}' {}; give the "
                    "option on the command line",
                    file.string(), is_link ? "is a link" : "is outside it"));
}

}  // namespace

void Arguments::fall_back_on(const Arguments& weaker) {
  const std::vector<std::vector<std::string>> alternatives{{"f", "data", "model"},
                                                           {"nodes", "mesh", "tol"}};
  const Arguments own = *this;
  for (const auto& [key, values] : weaker.values_) {
    bool overridden = own.has(key) && !accumulates(key);
    for (const auto& keys : alternatives)
      if (std::ranges::count(keys, key) > 0)
        overridden |=
            std::ranges::any_of(keys, [&](const std::string& other) { return own.has(other); });
    if (overridden) continue;
    std::vector<Value>& own_values = values_of(key);
    own_values.insert(own_values.begin(), values.begin(), values.end());
  }
}

bool Arguments::flag(std::string_view key) const {
  if (!has(key) || all(key).back().text == "true") return has(key);
  const std::string value =
      choice(key, {"true", "false", "yes", "no", "on", "off", "1", "0"}).value_or("false");
  return value == "true" || value == "yes" || value == "on" || value == "1";
}

const std::vector<Arguments::Value>& Arguments::all(std::string_view key) const {
  static const std::vector<Value> none;
  for (const auto& [name, values] : values_)
    if (name == key) return values;
  return none;
}

std::vector<Arguments::Value>& Arguments::values_of(std::string_view key) {
  for (auto& [name, values] : values_)
    if (name == key) return values;
  return values_.emplace_back(key, std::vector<Value>()).second;
}

std::optional<std::string> Arguments::text(std::string_view key) const {
  return get(key, [](const std::string& value) { return value; });
}

std::optional<std::size_t> Arguments::count(std::string_view key, std::size_t least,
                                            std::size_t most) const {
  return get(key, [=](const std::string& value) { return parse_count(value, least, most); });
}

std::optional<std::string> Arguments::choice(std::string_view key,
                                             const std::vector<std::string>& choices) const {
  return get(key, [&](const std::string& value) {
    std::string lower = internal::lower_case(internal::trim(value));
    if (std::ranges::count(choices, lower) == 0)
      throw Error(fmt::format("expected one of {}, not {}", fmt::join(choices, ", "),
                              internal::quote(value)));
    return lower;
  });
}

std::optional<std::filesystem::path> Arguments::path(std::string_view key) const {
  if (has(key) && all(key).back().object.has_value()) return std::nullopt;
  return get(key, [&](const std::string& value) {
    if (key != "out" && key != "plot") return all(key).back().input(value);
    std::filesystem::path file = value == "-" ? "/dev/stdout" : all(key).back().input(value);
    confine(all(key).back(), file);
    return file;
  });
}

std::vector<std::filesystem::path> Arguments::inputs() const {
  std::vector<std::filesystem::path> files;
  for (const char* key : {file_key, "data", "model", "mesh"})
    if (const auto file = path(key)) files.push_back(*file);
  // Except in eval, --points is a count.
  if (has("points") && !has("recipe")) files.push_back(path("points").value_or(""));
  for (const Value& table : all("table"))
    if (!table.object.has_value())
      files.push_back(table.input(parse(table, parse_assignment).second));
  return files;
}

std::optional<std::filesystem::path> Arguments::output(
    std::string_view key, const std::vector<std::string>& extensions) const {
  if (!has(key)) return std::nullopt;
  const std::filesystem::path file = path(key).value_or("");
  return get(key, [&](const std::string&) {
    if (!extensions.empty() && (file.has_extension() || !internal::is_stream(file)) &&
        std::ranges::count(extensions, internal::lower_case(file.extension().string())) == 0)
      throw Error(fmt::format("the file's name must end in {}", fmt::join(extensions, " or ")));
    if (const auto other = path(key == "out" ? "plot" : "out");
        other && internal::is_same_file(*other, file))
      throw Error(
          fmt::format("--out and --plot both name '{}', and one would be lost", file.string()));
    check_output(key, file);
    return std::filesystem::path(file);
  });
}

void Arguments::check_output(std::string_view key, const std::filesystem::path& file) const {
  confine(all(key).back(), file);
  for (const std::filesystem::path& input : inputs())
    if (internal::is_same_file(input, file))
      throw Error(fmt::format("'{}' is an input of this run, and would be lost", file.string()));
  internal::check_writable(file);
}

void Arguments::allow_one_of(Keys keys) const {
  std::vector<std::string_view> given;
  std::ranges::copy_if(keys, std::back_inserter(given),
                       [this](std::string_view key) { return has(key); });
  if (given.size() > 1)
    throw Error(fmt::format("give only one of --{}", fmt::join(given, " and --")));
}

void Arguments::forbid(Keys keys, std::string_view reason) const {
  for (std::string_view key : keys)
    if (has(key)) throw Error(fmt::format("{} {}", all(key).back().origin, reason));
}

}  // namespace primitiva::commands
