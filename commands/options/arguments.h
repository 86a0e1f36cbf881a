#pragma once

#include <primitiva/fit.h>

#include <any>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace primitiva::commands {

/// The options of one run, from the command line or from a calling program, and from a problem
/// file.
class Arguments {
public:
  using Keys = std::initializer_list<std::string_view>;

  struct Value {
    std::string text;
    std::string origin;  ///< For messages, such as "--nodes" or "wall.ini, line 3: nodes".
    std::filesystem::path folder;  ///< What a relative path in it starts from.
    bool is_from_file = false;     ///< A problem file gave it, which may be a stranger's.
    /// What a calling program gives in place of a text: a `Callable` for a formula, a vector of
    /// doubles for a list, `MeasuredData` or an `AnyModel` for a file, or an `OwnIntegrator` for an
    /// integrator's name. After NAME=, it stands for the rest.
    std::any object = {};

    /// A file that it names, for reading.
    std::filesystem::path input(const std::string& name) const {
      return name == "-" ? "/dev/stdin" : folder / name;
    }
  };

  void add(std::string_view key, Value value) { values_of(key).push_back(std::move(value)); }
  /// Takes what `weaker` has, except what an option here overrides or excludes.
  void fall_back_on(const Arguments& weaker);

  bool has(std::string_view key) const { return !all(key).empty(); }
  bool flag(std::string_view key) const;
  /// Empty if the option is not given.
  const std::vector<Value>& all(std::string_view key) const;

  /// Null unless the option's value is an object of this type.
  template <class Object>
  const Object* object(std::string_view key) const {
    return has(key) ? std::any_cast<Object>(&all(key).back().object) : nullptr;
  }

  /// `read` of the value's text. The message of an error in it starts with the value's origin.
  template <class Read>
  static auto parse(const Value& value, const Read& read) {
    try {
      return read(value.text);
    } catch (const Error& error) {
      throw Error(value.origin + ": " + error.what());
    }
  }
  template <class Read>
  auto get(std::string_view key, const Read& read) const {
    return has(key) ? std::optional(parse(all(key).back(), read)) : std::nullopt;
  }
  template <class Read>
  auto require(std::string_view key, const Read& read) const {
    if (!has(key)) throw Error("--" + std::string(key) + " is missing");
    return parse(all(key).back(), read);
  }

  std::optional<std::string> text(std::string_view key) const;
  std::optional<std::size_t> count(std::string_view key, std::size_t least, std::size_t most) const;
  /// One of `choices`, whatever its letter case.
  std::optional<std::string> choice(std::string_view key,
                                    const std::vector<std::string>& choices) const;
  /// "-" gives the name of standard input, or for --out and --plot that of standard output.
  /// An object has none.
  std::optional<std::filesystem::path> path(std::string_view key) const;
  /// A path that can be written, is no other file of this run, and ends in one of `extensions`, if
  /// any. Standard output needs none.
  std::optional<std::filesystem::path> output(
      std::string_view key, const std::vector<std::string>& extensions = {}) const;

  /// Throws unless the option may write this file, as it may the one that it names.
  void check_output(std::string_view key, const std::filesystem::path& file) const;

  /// All files that are read.
  std::vector<std::filesystem::path> inputs() const;

  /// Throws if more than one of these is given.
  void allow_one_of(Keys keys) const;
  /// Throws if one of these is given; `reason` goes on from "--key ".
  void forbid(Keys keys, std::string_view reason) const;

  Progress progress;
  /// The caller takes the `result` and the `plot` of the reply, and needs no file.
  bool keeps_results = false;

private:
  std::vector<Value>& values_of(std::string_view key);

  /// A run has few options and asks for many, which a plain search does faster than a map.
  std::vector<std::pair<std::string, std::vector<Value>>> values_;
};

/// Its values add to those from a problem file, and do not replace them.
inline bool accumulates(std::string_view key) {
  return key == "param" || key == "table" || key == "missing" || key == "let" || key == "report";
}

inline bool is_repeatable(std::string_view key) {
  return accumulates(key) || key == "equation" || key == "left" || key == "right" ||
         key == "guess" || key == "initial" || key == "unknown";
}

/// Under these keys, a calling program gives the imaginary parts of its objects for --f and
/// --table.
inline constexpr const char* imaginary_f_key = "imaginary f";
inline constexpr const char* imaginary_table_key = "imaginary table";

/// The key under which a command's file, which has no option's name, is kept.
inline constexpr const char* file_key = "file";

}  // namespace primitiva::commands
