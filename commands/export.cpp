#include <fmt/format.h>
#include <primitiva/any_model.h>

#include "commands/inputs.h"
#include "commands/options/catalogue.h"

namespace primitiva::commands {

void export_command(const Arguments& arguments, Reply& reply) {
  const auto format = arguments.choice("to", {"c", "python", "torchscript", "latex"});
  if (!format) throw Error("--to is missing: give c, python, torchscript or latex");
  const auto path = arguments.output("out");
  if (!path) throw Error("--out is missing: name the file to write");

  using enum ExportFormat;
  reply.shortfall = export_model(read_model(arguments, file_key),
                                 format == "c"        ? c
                                 : format == "python" ? python
                                 : format == "latex"  ? latex
                                                      : torchscript,
                                 *path, arguments.text("name").value_or("antiderivative"))
                        .message;
  reply.data["file"] = path->string();
  reply.written.push_back(path->string());
}

}  // namespace primitiva::commands
