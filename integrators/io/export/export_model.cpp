#include <primitiva/any_model.h>

#include "core/files.h"
#include "integrators/io/export/export.h"

namespace primitiva {

ModelReport export_model(const AnyModel& model, ExportFormat format,
                         const std::filesystem::path& path, std::string_view name) {
  using namespace internal;
  if (std::holds_alternative<ComplexModel>(model))
    throw Error("the model is complex; fit re(f) and im(f), and export each");
  if (!is_on_an_interval(model))
    throw Error("the model is on a box, and only those on an interval can be exported");
  const Family family = std::holds_alternative<Family>(model)
                            ? std::get<Family>(model)
                            : Family(as_family(std::get<Antiderivative>(model)));
  const auto write = format == ExportFormat::c        ? to_c
                     : format == ExportFormat::python ? to_python
                     : format == ExportFormat::latex  ? to_latex
                                                      : to_torchscript;
  write_file(path, write(FamilyNetwork::of(family), name));
  return report_on(model);
}

}  // namespace primitiva
