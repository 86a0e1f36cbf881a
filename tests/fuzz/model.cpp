#include "integrators/io/envelope.h"
#include "integrators/io/export/export.h"
#include "tests/fuzz/target.h"

void primitiva::fuzz::feed(const std::string& input) {
  // A new checksum lets changed content get past the envelope.
  std::string text = input;
  const auto is_shallow = [](int depth, auto /*event*/, auto& /*value*/) { return depth < 14; };
  if (auto content = nlohmann::json::parse(input, is_shallow, false);
      content.is_object() && content.erase("checksum") > 0)
    text = internal::seal(content, internal::model_format_version);

  const AnyModel model = parse_model(text);
  if (const auto* on_box = std::get_if<BoxModel>(&model)) {
    on_box->integral(on_box->domain());
    (*on_box)({0.5, 0.5, 0.5});
    return;
  }
  if (const auto* radial = std::get_if<RadialModel>(&model)) {
    (*radial)(0.5, -0.5);
    return;
  }
  const Family family = std::holds_alternative<Family>(model)
                            ? std::get<Family>(model)
                            : Family(internal::as_family(std::get<Antiderivative>(model)));
  std::vector<double> p;
  for (const Parameter& parameter : family.parameters()) p.push_back(parameter.range.hi);
  family(family.domain().hi, p);
  if (!p.empty()) family.derivative(family.domain().lo, p, 0);
  family.at(p).derivative(family.domain().lo);
  for (const auto write : {internal::to_c, internal::to_python, internal::to_latex})
    expect(!write(internal::FamilyNetwork::of(family), "n").empty());
}
