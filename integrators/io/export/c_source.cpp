#include <fmt/format.h>

#include <algorithm>

#include "integrators/io/export/export.h"
#include "integrators/io/export/portable.h"
#include "integrators/models/hidden_layers.h"

namespace primitiva::internal {
namespace {

/// The keywords of C and C++, what math.h declares, and the names that compilers define.
constexpr std::string_view c_reserved =
    "alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl "
    "concept "
    "const consteval constexpr constinit const_cast continue co_await co_return co_yield decltype "
    "default delete do double dynamic_cast else enum explicit export extern false float for friend "
    "goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq "
    "private protected public register reinterpret_cast requires restrict return short signed "
    "sizeof "
    "static static_assert static_cast struct switch template this thread_local throw true try "
    "typedef "
    "typeid typename typeof union unsigned using virtual void volatile wchar_t while xor xor_eq "
    "abs acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp "
    "exp10 "
    "exp2 expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb isfinite isinf "
    "isnan isnormal j0 j1 jn ldexp lgamma log log10 log1p log2 logb lrint lround modf nan "
    "nearbyint "
    "nextafter pow remainder remquo rint round scalb scalbn signbit sin sincos sinh sqrt tan tanh "
    "tgamma trunc y0 y1 yn NAN INFINITY HUGE_VAL M_PI M_E NULL main std linux unix";

constexpr std::string_view shared_code = R"(
// The index of the range between two edges that holds x.
static int @n@_find(const double *edges, int count, double x) {
  int lo = 0, hi = count;
  while (hi - lo > 1) {
    const int middle = (lo + hi) / 2;
    if (x < edges[middle]) hi = middle; else lo = middle;
  }
  return lo;
}

static double @n@_local(const double *range, double x) {
  return ((x - range[0]) - (range[1] - x)) / (range[1] - range[0]);
}

// Replaces the inputs in z by the last hidden layer of a piece's network.
static void @n@_hidden(int piece, double *z) {
  const double *w = @n@_layers + piece * @layers_stride@;
  double next[@width@] = {0};
  for (int layer = 0; layer < @n_layers@; ++layer) {
    for (int i = 0; i < @n@_sizes[layer + 1]; ++i) {
      double sum = *w++;
      for (int j = 0; j < @n@_sizes[layer]; ++j) sum += *w++ * z[j];
      next[i] = tanh(sum);
    }
    for (int i = 0; i < @n@_sizes[layer + 1]; ++i) z[i] = next[i];
  }
}

// Adds what each mode gains from the piece's left end to x.
static void @n@_gain(int piece, double x, const double *p, double *modes) {
  const double *range = @n@_edges + piece;
  const double *w = @n@_weights + piece * @n_units@ * @n_modes@;
  double rise[@width@] = {0}, start[@width@] = {0};
  if (@n@_exponents[piece] != 0) {  // A power law stands in for the last range before a singular point.
    const int at_left = @n@_sides[piece] != 0;
    const double end = range[at_left ? 0 : 1], edge = range[at_left ? 1 : 0];
    const double depth = isinf(end) ? edge / x : (x - end) / (edge - end);
    const double share = pow(fabs(depth), @n@_exponents[piece]);
    rise[0] = at_left ? share : 1 - share;
  } else {
    rise[0] = @n@_local(range, fmin(fmax(x, range[0]), range[1]));
    start[0] = -1;
    for (int j = 1; j < @n@_sizes[0]; ++j)
      rise[j] = start[j] = @n@_local(@n@_box + 2 * j, p[j - 1]);
    @n@_hidden(piece, rise);
    @n@_hidden(piece, start);
    for (int i = 0; i < @n_units@; ++i) rise[i] = 0.5 * (range[1] - range[0]) * (rise[i] - start[i]);
  }
  for (int r = 0; r < @n_modes@; ++r) {
    double sum = 0;
    for (int i = 0; i < @n_units@; ++i) sum += rise[i] * w[i * @n_modes@ + r];
    modes[r] += sum;
  }
}

// The antiderivative of each mode in x.
static void @n@_modes(double x, const double *p, double *modes) {
  const int piece = @n@_find(@n@_edges, @n_pieces@, x);
  for (int r = 0; r < @n_modes@; ++r) modes[r] = @n@_offsets[piece * @n_modes@ + r];
  for (int s = 0; s < piece && s < @n_summed@; ++s) @n@_gain(s, @n@_edges[s + 1], p, modes);
  @n@_gain(piece, x, p, modes);
}
)";

constexpr std::string_view axis_code = R"(
// Output 0 is the parameter's share of the logarithm of the size; the others are its modes.
static void @n@_axis(const double *knots, int n_pieces, const double *weights, int n_outputs,
    double value, double *outputs) {
  const int piece = @n@_find(knots, n_pieces, value);
  double z[@width@] = {0};
  z[0] = @n@_local(knots + piece, value);
  @n@_hidden(0, z);
  for (int r = 0; r < n_outputs; ++r) {
    outputs[r] = 0;
    for (int i = 0; i < @n_units@; ++i) outputs[r] += z[i] * weights[(piece * @n_units@ + i) * n_outputs + r];
  }
}
)";

constexpr std::string_view entry_code = R"(
double @n@(double x@arguments@) {
  const double point[] = {x@values@};
  const double *core = @n@_core;
  const int *length = @n@_lengths;
  double modes[@n_modes@], sum = 0;
  for (int j = 0; j < @n_inputs@; ++j)
    if (!(point[j] >= @n@_box[2 * j] && point[j] <= @n@_box[2 * j + 1])) return NAN;
  @n@_modes(x, point + 1, modes);
@axes@@loops@  {
    double row = 0;
    for (int r = 0; r < *length; ++r) row += *core++ * modes[r];
    ++length;
    sum += row@factors@;
  }
  return sum@size@;
}
)";

class Tables {
public:
  explicit Tables(std::string_view name) : name_(name) {}

  void add(std::string_view table, std::span<const double> values, const char* type = "double") {
    text_ += fmt::format("static const {} {}_{}[] = {{\n{}}};\n", type, name_, table,
                         values.empty() ? "  0" : number_list(values, "INFINITY", "  "));
  }
  const std::string& text() const { return text_; }

private:
  std::string_view name_;
  std::string text_;
};

/// Returns the most numbers that a layer takes or gives.
double add_shared_tables(const FamilyWeights& weights, const PieceTables& pieces, Tables& tables) {
  std::vector<double> sizes;
  std::vector<double> layers;  // Each unit's bias, then its weights.
  for (const std::vector<Layer>* set : pieces.hidden)
    for (const Layer& layer : *set) {
      const std::size_t n_inputs = layer.weights.size() / layer.biases.size();
      if (sizes.size() < set->size()) sizes.push_back(static_cast<double>(n_inputs));
      for (std::size_t unit = 0; unit < layer.biases.size(); ++unit) {
        layers.push_back(layer.biases[unit]);
        std::copy_n(&layer.weights[unit * n_inputs], n_inputs, std::back_inserter(layers));
      }
    }
  sizes.push_back(static_cast<double>(weights.n_units()));
  const RaggedCore core(weights);
  tables.add("box", box_of(weights));
  tables.add("sizes", sizes, "int");
  tables.add("layers", layers);
  tables.add("edges", pieces.edges);
  tables.add("exponents", pieces.exponents);
  tables.add("sides", pieces.sides, "int");
  tables.add("weights", pieces.weights);
  tables.add("offsets", pieces.offsets);
  tables.add("lengths", core.lengths, "int");
  tables.add("core", core.values);
  return std::ranges::max(sizes);
}

}  // namespace

std::string to_c(const FamilyNetwork& network, std::string_view name) {
  check_function_name(name, c_reserved);
  const FamilyWeights& weights = network.weights();
  const PieceTables pieces(network);
  Tables tables(name);
  std::map<std::string_view, std::string> values{
      {"n", std::string(name)},
      {"width", fmt::to_string(add_shared_tables(weights, pieces, tables))},
      {"n_layers", fmt::to_string(weights.typical_hidden().size())},
      {"layers_stride",
       fmt::to_string(weights.hidden.empty() ? count_weights(weights.typical_hidden()) : 0)},
      {"n_summed", fmt::to_string(pieces.n_summed)},
      {"n_units", fmt::to_string(weights.n_units())},
      {"n_modes", fmt::to_string(weights.n_modes)},
      {"n_pieces", fmt::to_string(pieces.size())},
      {"n_inputs", fmt::to_string(weights.parameters.size() + 1)}};
  for (const std::string_view key : {"arguments", "values", "axes", "loops", "factors", "size"})
    values[key];

  // With a prefix, no parameter's name can be a keyword or a macro.
  for (const Parameter& parameter : weights.parameters) {
    values["arguments"] += ", double p_" + parameter.name;
    values["values"] += ", p_" + parameter.name;
  }
  for (std::size_t j = 0; j < weights.axes.size(); ++j) {
    const Axis& axis = weights.axes[j];
    tables.add(fmt::format("knots{}", j), axis.knots);
    tables.add(fmt::format("axis{}", j), axis.weights);
    values["axes"] += fmt::format(
        "  double out{0}[{1}];\n  {2}_axis({2}_knots{0}, {3}, {2}_axis{0}, {1}, point[{4}], "
        "out{0});\n",
        j, axis.n_modes + 1, name, axis.knots.size() - 1, j + 1);
    values["loops"] += fmt::format("  for (int r{0} = 1; r{0} <= {1}; ++r{0})\n", j, axis.n_modes);
    values["factors"] += fmt::format(" * out{0}[r{0}]", j);
    values["size"] += fmt::format(" * exp(out{}[0])", j);
  }
  return comment(weights, "// ") + "\n#include <math.h>\n\n" + tables.text() +
         fill(shared_code, values) + (weights.axes.empty() ? "" : fill(axis_code, values)) +
         fill(entry_code, values);
}

}  // namespace primitiva::internal
