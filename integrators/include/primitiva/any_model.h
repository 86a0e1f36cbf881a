#pragma once

#include <primitiva/family.h>
#include <primitiva/radial.h>

#include <array>
#include <map>
#include <variant>

/// What `primitiva eval` and `primitiva export` do, for a model of any kind.
namespace primitiva {

/// The real and the imaginary part of a complex model. They are of one kind, on the same ranges.
struct ComplexModel {
  std::array<std::variant<Antiderivative, Family>, 2> parts;
};

using AnyModel = std::variant<Antiderivative, Family, BoxModel, RadialModel, ComplexModel>;

/// The model itself, or the two parts of a complex one.
std::vector<AnyModel> parts_of(const AnyModel& model);

/// Throws if the file is truncated, edited or from a newer release.
AnyModel load_model(const std::filesystem::path& path);
/// An earlier file stays whole if this fails.
void save_model(const AnyModel& model, const std::filesystem::path& path);
/// The same with the text of such a file.
AnyModel parse_model(std::string_view text);
std::string model_text(const AnyModel& model);

/// Whether it is an `Antiderivative` or a `Family`, which is real.
inline bool is_on_an_interval(const AnyModel& model) {
  return std::holds_alternative<Antiderivative>(model) || std::holds_alternative<Family>(model);
}

struct ModelReport {
  Status status = Status::ok;
  std::string message;  ///< What fell short, if anything did.
};

/// Whether the model met its tolerance when it was fitted.
ModelReport report_on(const AnyModel& model);

struct EvalRequest {
  /// The upper limits; by default the domain's right end. On a box, the coordinates of one corner.
  /// A radial model gives only its total.
  std::vector<double> points;
  /// For each of a family's parameters, one value, or one for each point.
  std::map<std::string, std::vector<double>> parameters;
  std::string derivative;  ///< "x", or a parameter's name, to differentiate by it.
  bool inverse = false;    ///< The points are values of the integral, whose x is wanted.
};

struct Evaluation {
  std::vector<double> values;
  ModelReport report;
  std::vector<double> error_estimates = {};  ///< Of derivatives, one for each value.
  std::vector<double> imaginary_parts = {};  ///< Of the values, if the model is complex.
};

/// The integral from the domain's left end to each point. The status is `inaccurate` if the fit's
/// was, if the integral is too flat for its inverse, or if a derivative is in doubt. Throws on a
/// point outside the model's ranges.
Evaluation evaluate_model(const AnyModel& model, const EvalRequest& request = {});

enum class ExportFormat { c, python, torchscript, latex };

/// Writes a model on an interval as code that stands alone, with a function of this name.
ModelReport export_model(const AnyModel& model, ExportFormat format,
                         const std::filesystem::path& path,
                         std::string_view name = "antiderivative");

}  // namespace primitiva
