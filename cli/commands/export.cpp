#include "integrators/io/export/export.h"

#include <fmt/format.h>

#include "cli/catalogue.h"
#include "cli/commands/inputs.h"
#include "core/files.h"
#include "integrators/io/export/torchscript.h"

namespace primitiva::cli {

void export_command(const Arguments& arguments, Reply& reply) {
  const auto format = arguments.choice("to", {"c", "python", "torchscript", "latex"});
  if (!format) throw Error("--to is missing: give c, python, torchscript or latex");
  const auto path = arguments.output("out");
  if (!path) throw Error("--out is missing: name the file to write");

  const internal::AnyModel stored = internal::load_any_model(arguments.path(file_key).value_or(""));
  const internal::Model model = internal::on_an_interval(stored);
  const Family family = std::holds_alternative<Family>(model)
                            ? std::get<Family>(model)
                            : Family(internal::as_family(std::get<Antiderivative>(model)));
  const auto write = format == "c"        ? internal::to_c
                     : format == "python" ? internal::to_python
                     : format == "latex"  ? internal::to_latex
                                          : internal::to_torchscript;
  internal::write_file(*path, write(internal::FamilyNetwork::of(family),
                                    arguments.text("name").value_or("antiderivative")));
  reply.shortfall = inherited_shortfall(stored);
  reply.data["file"] = path->string();
  reply.text = fmt::format("wrote {}\n", path->string());
}

}  // namespace primitiva::cli
