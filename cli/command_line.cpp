#include "cli/command_line.h"

#include <fmt/format.h>

#include <boost/program_options.hpp>

#include "commands/input/problem_file.h"
#include "commands/options/reading.h"
#include "core/text.h"

namespace primitiva::commands {
namespace {

namespace po = boost::program_options;

std::vector<po::option> parse_words(const Command& command, const std::vector<std::string>& words) {
  po::options_description known;
  for (const Option& option : command.options) {
    if (*option.value == 0)
      known.add_options()(option.name, "");
    else
      known.add_options()(option.name, po::value<std::string>());
  }
  // Without short options, a value may start with a minus; without guessing, a typo is an error.
  namespace style = po::command_line_style;
  try {
    return po::command_line_parser(words)
        .options(known)
        .style(style::allow_long | style::long_allow_adjacent | style::long_allow_next)
        .run()
        .options;
  } catch (const po::unknown_option& error) {
    const std::string name = error.get_option_name().substr(0, error.get_option_name().find('='));
    const std::string hint =
        suggestion(name.substr(std::min<std::size_t>(2, name.size())), command.option_names());
    throw Error(
        fmt::format("unknown option {}{}", internal::quote(name),
                    hint.empty() ? fmt::format("; see primitiva {} --help", command.name) : hint));
  } catch (const po::error& error) {
    throw Error(error.what());
  }
}

}  // namespace

Arguments read_arguments(const Command& command, const std::vector<std::string>& words) {
  Arguments arguments;
  for (const po::option& option : parse_words(command, words)) {
    const std::string value = option.value.empty() ? "true" : option.value.front();
    if (!option.string_key.empty()) {
      if (value.starts_with("--") && value.size() > 3 &&
          std::isalpha(static_cast<unsigned char>(value[2])) != 0)
        throw Error(fmt::format("--{} needs a value", option.string_key));
      add_once(arguments, option.string_key, {value, "--" + option.string_key, {}});
    } else if (command.file != Command::File::none && !arguments.has(file_key) &&
               (value == "-" || !value.starts_with('-'))) {
      arguments.add(file_key, {value, "the file", {}});
    } else {
      throw Error(fmt::format(
          "unexpected {}; options start with --, and a formula with blanks needs quotes",
          internal::quote(value)));
    }
  }
  if (command.file == Command::File::model && !arguments.has(file_key))
    throw Error(
        fmt::format("the model is missing, as in: primitiva {} {}", command.name, command.example));
  add_problem_file(command, arguments);
  if (std::ranges::count(arguments.inputs(), "/dev/stdin") > 1)
    throw Error("only one file can be read from standard input");
  if (arguments.flag("json") && (arguments.text("out") == "-" || arguments.text("plot") == "-"))
    throw Error("--json and the file '-' would both go to standard output; give only one of them");
  return arguments;
}

bool asks_for_help(const Command& command, const std::vector<std::string>& words) {
  const auto takes_a_value = [&](const std::string& word) {
    return std::ranges::any_of(command.options, [&](const Option& option) {
      return *option.value != 0 && word.starts_with("--") && word.substr(2) == option.name;
    });
  };
  for (std::size_t i = 0; i < words.size(); ++i)
    if (words[i] == "--help" || (words[i] == "-h" && (i == 0 || !takes_a_value(words[i - 1]))))
      return true;
  return false;
}

std::string help_text(const Command& command) {
  std::string text = fmt::format("Usage: primitiva {} {}\n\n{}\n\nOptions:\n", command.name,
                                 command.usage, command.summary);
  for (const Option& option : command.options)
    text += fmt::format("  {:<25} {}\n", fmt::format("--{} {}", option.name, option.value),
                        option.help);
  return text + fmt::format("\nExample:\n  primitiva {} {}\n", command.name, command.example);
}

std::string overview_text() {
  std::string text = "Usage: primitiva COMMAND [options]\n\nCommands:\n";
  for (const Command& command : all_commands())
    text += fmt::format("  {:<11}{}\n", command.name, command.summary);
  return text +
         "\nEach command has --help and --json. primitiva --version prints the version.\n"
         "The file - is standard input, or standard output.\n"
         "The exit code is 0 if the result holds, 1 if it is inaccurate and 2 if it is refused.\n\n"
         "Example:\n  primitiva solve --case 15 --at 0.5,1\n";
}

}  // namespace primitiva::commands
