#include <fmt/format.h>

#include "integrators/io/export/export.h"
#include "integrators/io/export/portable.h"
#include "integrators/training/torch/backend.h"

namespace primitiva::internal {
namespace {

constexpr std::string_view script_reserved =
    "self torch Tensor float int bool str len range print info training eval train to cpu cuda "
    "double "
    "half type save code graph apply modules parameters buffers children state_dict";

// torch.where passes NaN gradients on from the branch that it does not take, so each branch is
// first given inputs at which it is harmless.
constexpr std::string_view methods = R"py(
def _hidden(self, z: Tensor, piece: Tensor) -> Tensor:
@layers@    return z

def _local(self, lo: Tensor, hi: Tensor, x: Tensor) -> Tensor:
    return ((x - lo) - (hi - x)) / (hi - lo)

def _find(self, edges: Tensor, x: Tensor) -> Tensor:
    return torch.bucketize(x.detach().contiguous(), edges[1:-1], right=True)

def _axis(self, products: Tensor, knots: Tensor, weights: Tensor, p: Tensor) -> Tensor:
    piece = self._find(knots, p)
    units = self._hidden(self._local(knots[piece], knots[piece + 1], p).unsqueeze(1), piece)
    outputs = torch.bmm(units.unsqueeze(1), weights[piece]).squeeze(1)
    modes = torch.exp(outputs[:, :1]) * outputs[:, 1:]
    return (products.unsqueeze(2) * modes.unsqueeze(1)).flatten(1)

def _gain(self, piece: Tensor, x: Tensor, point: Tensor) -> Tensor:
    one = torch.ones_like(x)
    lo = self._edges[piece]
    hi = self._edges[piece + 1]
    in_cap = self._exponents[piece] != 0
    left = torch.where(in_cap, -one, lo)
    right = torch.where(in_cap, one, hi)
    t = self._local(left, right, torch.where(in_cap, one, x)).unsqueeze(1)
    box = self._box[1:@n_inputs@]
    rest = self._local(box[:, 0], box[:, 1], point[:, 1:@n_inputs@])
    start = self._hidden(torch.cat([-one.unsqueeze(1), rest], 1), piece)
    rise = 0.5 * (right - left).unsqueeze(1) * (self._hidden(torch.cat([t, rest], 1), piece) - start)

    at_left = self._sides[piece] != 0
    end = torch.where(at_left, lo, hi)
    edge = torch.where(at_left, hi, lo)
    in_tail = in_cap & torch.isinf(end)
    origin = torch.where(in_tail, 0 * one, end)
    inner = in_cap & (x != end)
    ratio = (torch.where(inner, x, edge) - origin) / (edge - origin)
    share = ratio ** torch.where(in_tail, -self._exponents[piece], self._exponents[piece])
    share = torch.where(inner, share, 0 * one)
    share = torch.where(at_left, share, 1 - share)
    rise = torch.where(in_cap.unsqueeze(1), share.unsqueeze(1), rise)
    return torch.bmm(rise.unsqueeze(1), self._weights[piece]).squeeze(1)

def _modes(self, point: Tensor) -> Tensor:
    x = torch.where(point[:, 0] < self._edges[0], self._edges[0], point[:, 0])
    x = torch.where(x > self._edges[-1], self._edges[-1], x)
    piece = self._find(self._edges, x)
    modes = self._offsets[piece] + self._gain(piece, x, point)
    for earlier in range(@n_summed@):
        whole = torch.full_like(piece, earlier)
        modes = modes + (piece > earlier).unsqueeze(1) * self._gain(whole, self._edges[whole + 1], point)
    return modes

def _evaluate(self, arguments: List[Tensor]) -> Tensor:
    columns = torch.broadcast_tensors([a.to(self._core.dtype) for a in arguments])
    point = torch.stack([column.reshape(-1) for column in columns], 1)
    inside = ((point >= self._box[:, 0]) & (point <= self._box[:, 1])).all(1)
    point = torch.where(inside.unsqueeze(1), point, self._box[:, 0])
    products = torch.ones_like(point[:, :1])
@axes@    result = (self._modes(point) * torch.mm(products, self._core)).sum(1)
    result = torch.where(inside, result, torch.full_like(result, float("nan")))
    return result.reshape(columns[0].shape)
)py";

}  // namespace

std::string to_torchscript(const FamilyNetwork& network, std::string_view name) {
  check_function_name(name, fmt::format("{} {}", python_keywords, script_reserved));
  const FamilyWeights& weights = network.weights();
  const PieceTables pieces(network);
  const std::size_t n_pieces = pieces.size();
  Script script{
      .buffers = {{"_box", {weights.parameters.size() + 1, 2}, box_of(weights)},
                  {"_edges", {n_pieces + 1}, pieces.edges},
                  {"_exponents", {n_pieces}, pieces.exponents},
                  {"_sides", {n_pieces}, pieces.sides},
                  {"_weights", {n_pieces, weights.n_units(), weights.n_modes}, pieces.weights},
                  {"_offsets", {n_pieces, weights.n_modes}, pieces.offsets},
                  {"_core", {weights.core.size(), weights.n_modes}, network.dense_core()}},
      .info = comment(weights, "")};

  std::string layers;
  const std::vector<Layer>& typical = weights.typical_hidden();
  for (std::size_t k = 0; k < typical.size(); ++k) {
    const auto& [matrix, biases] = typical[k];
    const std::size_t n_sets = pieces.hidden.size();
    Layer all = pieces.stacked(k);
    script.buffers.push_back({fmt::format("_w{}", k),
                              {n_sets, biases.size(), matrix.size() / biases.size()},
                              std::move(all.weights)});
    script.buffers.push_back(
        {fmt::format("_b{}", k), {n_sets, biases.size()}, std::move(all.biases)});
    layers +=
        n_sets == 1
            ? fmt::format("    z = torch.tanh(torch.mm(z, self._w{0}[0].t()) + self._b{0}[0])\n", k)
            : fmt::format(
                  "    z = torch.bmm(self._w{0}[piece], z.unsqueeze(2)).squeeze(2)\n"
                  "    z = torch.tanh(z + self._b{0}[piece])\n",
                  k);
  }
  std::string axes;
  for (std::size_t j = 0; j < weights.axes.size(); ++j) {
    const Axis& axis = weights.axes[j];
    script.buffers.push_back({fmt::format("_knots{}", j), {axis.knots.size()}, axis.knots});
    script.buffers.push_back({fmt::format("_axis{}", j),
                              {axis.knots.size() - 1, weights.n_units(), axis.n_modes + 1},
                              axis.weights});
    axes += fmt::format(
        "    products = self._axis(products, self._knots{0}, self._axis{0}, point[:, {1}])\n", j,
        j + 1);
  }
  const Layer& first = typical.front();
  script.methods =
      fill(methods, {{"layers", layers},
                     {"axes", axes},
                     {"n_summed", std::to_string(pieces.n_summed)},
                     {"n_inputs", std::to_string(first.weights.size() / first.biases.size())}});

  std::string arguments;
  std::string values;
  for (const std::string& argument : argument_names(weights, script_reserved)) {
    arguments += fmt::format(", {}: Tensor", argument);
    values += ", " + argument;
  }
  for (const std::string_view method : {std::string_view("forward"), name}) {
    script.methods +=
        fmt::format("\ndef {}(self, x: Tensor{}) -> Tensor:\n    return self._evaluate([x{}])\n",
                    method, arguments, values);
    if (name == "forward") break;
  }
  return torch_backend().compile(script);
}

}  // namespace primitiva::internal
