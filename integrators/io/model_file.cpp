#include <fmt/format.h>
#include <primitiva/status.h>

#include "core/doubles.h"
#include "core/files.h"
#include "core/text.h"
#include "integrators/io/envelope.h"
#include "integrators/models/box/radial_weights.h"
#include "integrators/models/family/family_network.h"

namespace primitiva {
namespace {

using internal::FamilyWeights;
using nlohmann::json;

constexpr std::size_t max_model_bytes = 512 * internal::mebibyte;
constexpr std::array recipe_names{"fast", "paper", "deep"};

/// JSON has no infinity, so it is written as a string.
json extended(double value) {
  if (std::isfinite(value)) return value;
  return value < 0 ? "-inf" : "inf";
}

double extended(const json& value) {
  if (value == "inf") return internal::infinity;
  return value == "-inf" ? -internal::infinity : value.get<double>();
}

json write_range(Interval range) { return json::array({extended(range.lo), extended(range.hi)}); }
Interval read_range(const json& item) {
  return {extended(item.at("range").at(0)), extended(item.at("range").at(1))};
}

template <class Item, class Write>
json write_each(const std::vector<Item>& items, Write write) {
  json array = json::array();
  for (const Item& item : items) array.push_back(write(item));
  return array;
}

template <class Read>
auto read_each(const json& array, Read read) {
  std::vector<decltype(read(array))> items;
  for (const json& item : array) items.push_back(read(item));
  return items;
}

json write_layer(const Layer& layer) {
  return {{"weights", layer.weights}, {"biases", layer.biases}};
}
Layer read_layer(const json& item) { return {item.at("weights"), item.at("biases")}; }

/// The hidden layers of one piece, under a key that is there only if it has any.
void write_own(json& item, const char* key, const std::vector<Layer>& hidden) {
  if (!hidden.empty()) item[key] = write_each(hidden, write_layer);
}
std::vector<Layer> read_own(const json& item, const char* key) {
  return item.contains(key) ? read_each(item.at(key), read_layer) : std::vector<Layer>();
}

std::size_t read_count(const json& value) {
  if (!(value.is_number() && value >= 0 && value <= internal::max_core_size))
    throw Error("a count of modes is out of range");
  return value.get<std::size_t>();
}

template <class AnyWeights>
json write_common(const char* kind, const AnyWeights& weights) {
  return {{"kind", kind},
          {"recipe", recipe_names.at(static_cast<std::size_t>(weights.recipe))},
          {"description", weights.description},
          {"shortfall", weights.shortfall}};
}

template <class AnyWeights>
AnyWeights read_common(const json& content) {
  AnyWeights weights;
  for (std::size_t i = 0; i < recipe_names.size(); ++i)
    if (content.at("recipe") == recipe_names[i]) weights.recipe = static_cast<Recipe>(i);
  weights.description = content.at("description");
  weights.shortfall = content.at("shortfall");
  return weights;
}

json write(const Weights& weights) {
  json content = write_common("antiderivative", weights);
  content["error"] = extended(weights.error);
  content["errors_are_local"] = weights.errors_are_local;
  content["n1_hidden"] = write_each(weights.n1_hidden, write_layer);
  content["n2_hidden"] = write_each(weights.n2_hidden, write_layer);
  content["pieces"] = write_each(weights.pieces, [](const Piece& piece) -> json {
    json item{{"range", write_range(piece.range)},
              {"n1", piece.n1},
              {"n2", piece.n2},
              {"error", extended(piece.error)}};
    write_own(item, "n1_hidden", piece.n1_hidden);
    write_own(item, "n2_hidden", piece.n2_hidden);
    return item;
  });
  content["caps"] = write_each(weights.caps, [](const Cap& cap) -> json {
    return {{"range", write_range(cap.range)},
            {"singular_at_lo", cap.singular_at_lo},
            {"mass", cap.mass},
            {"exponent", cap.exponent},
            {"error", extended(cap.error)}};
  });
  return content;
}

Weights read_antiderivative(const json& content) {
  auto weights = read_common<Weights>(content);
  // A file without these two may be of data, whose error is spread evenly over the pieces.
  weights.error = extended(content.value("error", json("inf")));
  weights.errors_are_local = content.value("errors_are_local", false);
  weights.n1_hidden = read_each(content.at("n1_hidden"), read_layer);
  weights.n2_hidden = read_each(content.at("n2_hidden"), read_layer);
  weights.pieces = read_each(content.at("pieces"), [](const json& item) {
    return Piece{read_range(item),
                 item.at("n1"),
                 item.at("n2"),
                 extended(item.at("error")),
                 read_own(item, "n1_hidden"),
                 read_own(item, "n2_hidden")};
  });
  weights.caps = read_each(content.at("caps"), [](const json& item) {
    return Cap{read_range(item), item.at("singular_at_lo"), item.at("mass"), item.at("exponent"),
               extended(item.at("error"))};
  });
  return weights;
}

json write(const FamilyWeights& weights) {
  json content = write_common("family", weights);
  content["error"] = extended(weights.error);
  content["modes"] = weights.n_modes;
  content["parameters"] = write_each(weights.parameters, [](const Parameter& parameter) -> json {
    return {{"name", parameter.name}, {"range", write_range(parameter.range)}};
  });
  content["hidden"] = write_each(weights.hidden, write_layer);
  content["spans"] = write_each(weights.pieces, [](const internal::FamilyPiece& piece) -> json {
    json item{{"range", write_range(piece.range)},
              {"weights", piece.weights},
              {"exponent", piece.exponent},
              {"singular_at_lo", piece.singular_at_lo}};
    write_own(item, "hidden", piece.hidden);
    return item;
  });
  content["axes"] = write_each(weights.axes, [](const internal::Axis& axis) -> json {
    return {{"knots", axis.knots}, {"modes", axis.n_modes}, {"weights", axis.weights}};
  });
  content["core"] = weights.core;
  return content;
}

FamilyWeights read_family(const json& content) {
  auto weights = read_common<FamilyWeights>(content);
  weights.error = extended(content.at("error"));
  weights.n_modes = read_count(content.at("modes"));
  weights.parameters = read_each(content.at("parameters"), [](const json& item) {
    return Parameter{item.at("name"), read_range(item)};
  });
  weights.hidden = read_each(content.at("hidden"), read_layer);
  weights.pieces = read_each(content.at("spans"), [](const json& item) {
    return internal::FamilyPiece{read_range(item), item.at("weights"), item.at("exponent"),
                                 item.at("singular_at_lo"), read_own(item, "hidden")};
  });
  weights.axes = read_each(content.at("axes"), [](const json& item) {
    return internal::Axis{item.at("knots"), read_count(item.at("modes")), item.at("weights")};
  });
  content.at("core").get_to(weights.core);
  return weights;
}

json write(const internal::BoxWeights& weights) {
  const auto write_mode = [](const Antiderivative& mode) { return write(mode.weights()); };
  return {{"kind", "box"},
          {"description", weights.description},
          {"shortfall", weights.shortfall},
          {"error", extended(weights.error)},
          {"scale", weights.scale},
          {"modes", write_each(weights.modes,
                               [&](const auto& modes) { return write_each(modes, write_mode); })},
          {"terms", write_each(weights.terms, [](const auto& term) {
             return json::array({term.factor, term.modes[0], term.modes[1], term.modes[2]});
           })}};
}

internal::BoxWeights read_box(const json& content) {
  const auto read_mode = [](const json& item) { return Antiderivative(read_antiderivative(item)); };
  internal::BoxWeights weights{
      .box = {},
      .modes = read_each(content.at("modes"),
                         [&](const json& modes) { return read_each(modes, read_mode); }),
      .terms =
          read_each(content.at("terms"),
                    [](const json& item) {
                      const auto mode = [&](std::size_t i) {
                        return static_cast<std::uint32_t>(read_count(item.at(i)));
                      };
                      return internal::BoxWeights::Term{item.at(0), {mode(1), mode(2), mode(3)}};
                    }),
      .error = extended(content.at("error")),
      .scale = content.at("scale"),
      .description = content.at("description"),
      .shortfall = content.at("shortfall")};
  for (const auto& modes : weights.modes)
    if (!modes.empty()) weights.box.push_back(modes.front().domain());
  return weights;
}

json write(const internal::RadialWeights& weights) {
  return {{"kind", "radial"},
          {"dimension", weights.dimension},
          {"shortfall", weights.shortfall},
          {"error", extended(weights.error)},
          {"scale", weights.scale},
          {"total", weights.total},
          {"layers", write_each(weights.layers, [](const auto& layer) -> json {
             return {{"outline", layer.outline.powers},
                     {"origin", layer.outline.origin},
                     {"model", write(layer.model)}};
           })}};
}

internal::RadialWeights read_radial(const json& content) {
  const auto read_radial_layer = [](const json& item) {
    return internal::RadialWeights::Layer{{item.at("outline"), item.at("origin")},
                                          read_box(item.at("model"))};
  };
  return {.dimension = static_cast<unsigned>(read_count(content.at("dimension"))),
          .layers = read_each(content.at("layers"), read_radial_layer),
          .total = content.at("total"),
          .scale = content.at("scale"),
          .error = extended(content.at("error")),
          .shortfall = content.at("shortfall")};
}

int version_for(const std::vector<Layer>& shared_hidden) { return shared_hidden.empty() ? 2 : 1; }

json write(const Antiderivative& model) { return write(model.weights()); }
json write(const Family& model) { return write(internal::FamilyNetwork::of(model).weights()); }

ComplexModel read_complex(const json& content) {
  using Part = std::variant<Antiderivative, Family>;
  const auto read_part = [](const json& item) {
    return item.at("kind") == "family" ? Part(Family(read_family(item)))
                                       : Part(Antiderivative(read_antiderivative(item)));
  };
  const ComplexModel model{{read_part(content.at("real")), read_part(content.at("imaginary"))}};
  const auto ranges_of = [](const Part& part) {
    std::vector ranges{std::visit([](const auto& own) { return own.domain(); }, part)};
    if (const Family* family = std::get_if<Family>(&part))
      for (const Parameter& parameter : family->parameters()) ranges.push_back(parameter.range);
    return ranges;
  };
  if (ranges_of(model.parts[0]) != ranges_of(model.parts[1]))
    throw Error("its two parts do not match");
  return model;
}

template <class Kind>
Kind load(const std::filesystem::path& path, const char* otherwise) {
  const AnyModel model = load_model(path);
  if (const Kind* wanted = std::get_if<Kind>(&model)) return *wanted;
  throw Error(
      fmt::format("the model '{}' {}", path.string(),
                  std::holds_alternative<RadialModel>(model)    ? "is radial; use load_model"
                  : std::holds_alternative<ComplexModel>(model) ? "is complex; use load_model"
                  : std::holds_alternative<BoxModel>(model)     ? "is on a box; use load_box_model"
                                                                : otherwise));
}

}  // namespace

AnyModel parse_model(std::string_view text) {
  const json content = internal::unseal(text);
  try {
    if (content.at("kind") == "complex") return read_complex(content);
    if (content.at("kind") == "radial") return RadialModel(read_radial(content));
    if (content.at("kind") == "box") return BoxModel(read_box(content));
    if (content.at("kind") == "family") return Family(read_family(content));
    if (content.at("kind") == "antiderivative") return Antiderivative(read_antiderivative(content));
    throw Error("its kind is unknown");
  } catch (const json::exception& error) {
    throw Error(fmt::format("a part is missing or of the wrong type: {}", error.what()));
  }
}

AnyModel load_model(const std::filesystem::path& path) {
  const std::string text = internal::to_utf8(internal::read_file(path, max_model_bytes));
  try {
    return parse_model(text);
  } catch (const Error& error) {
    throw Error(fmt::format("cannot use the model '{}': {}", path.string(), error.what()));
  }
}

std::string model_text(const AnyModel& model) {
  using internal::seal;
  if (const auto* complex = std::get_if<ComplexModel>(&model)) {
    const auto part = [&](std::size_t k) {
      return std::visit([](const auto& own) { return write(own); }, complex->parts.at(k));
    };
    return seal({{"kind", "complex"}, {"real", part(0)}, {"imaginary", part(1)}}, 5);
  }
  if (const auto* radial = std::get_if<RadialModel>(&model))
    return seal(write(internal::RadialWeights::of(*radial)), 4);
  if (const auto* on_box = std::get_if<BoxModel>(&model))
    return seal(write(internal::BoxWeights::of(*on_box)), 3);
  if (const auto* family = std::get_if<Family>(&model)) {
    const FamilyWeights& weights = internal::FamilyNetwork::of(*family).weights();
    return seal(write(weights), version_for(weights.hidden));
  }
  const Weights& weights = std::get<Antiderivative>(model).weights();
  return seal(write(weights), version_for(weights.n1_hidden));
}

void save_model(const AnyModel& model, const std::filesystem::path& path) {
  internal::write_file(path, model_text(model));
}

void save(const Antiderivative& model, const std::filesystem::path& path) {
  save_model(model, path);
}
void save(const Family& model, const std::filesystem::path& path) { save_model(model, path); }
void save(const BoxModel& model, const std::filesystem::path& path) { save_model(model, path); }

BoxModel load_box_model(const std::filesystem::path& path) {
  return load<BoxModel>(path, "is on an interval, not on a box");
}

Antiderivative load_antiderivative(const std::filesystem::path& path) {
  return load<Antiderivative>(path, "has parameters; use load_family");
}

Family load_family(const std::filesystem::path& path) {
  return load<Family>(path, "has no parameters; use load_antiderivative");
}

}  // namespace primitiva
