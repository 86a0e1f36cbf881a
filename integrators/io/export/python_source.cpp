#include <fmt/format.h>

#include <fmt/ranges.h>
#include "integrators/io/export/export.h"
#include "integrators/io/export/portable.h"

namespace primitiva::internal {
namespace {

constexpr std::string_view python_reserved =
    "np ArrayLike NDArray float len range zip enumerate max int list tuple";

constexpr std::string_view code = R"py(
import numpy as np
from numpy.typing import ArrayLike, NDArray

_Array = NDArray[np.float64]

@tables@

def _local(lo: _Array, hi: _Array, x: _Array) -> _Array:
    return ((x - lo) - (hi - x)) / (hi - lo)


def _find(edges: _Array, x: _Array) -> NDArray[np.intp]:
    return np.searchsorted(edges[1:-1], x, side="right")


def _hidden(inputs: _Array, piece: NDArray[np.intp]) -> _Array:
    for weights, biases in _LAYERS:
        if len(weights) == 1:
            inputs = np.tanh(np.dot(inputs, weights[0].T) + biases[0])
        else:
            inputs = np.tanh(np.einsum("nij,nj->ni", weights[piece], inputs) + biases[piece])
    return inputs


def _gain(piece: NDArray[np.intp], x: _Array, point: _Array) -> _Array:
    """What each mode gains from the piece's left end to x."""
    lo, hi = _EDGES[piece], _EDGES[piece + 1]
    inputs = _local(_BOX[:, 0], _BOX[:, 1], point)[:, : _LAYERS[0][0].shape[2]]
    inputs[:, 0] = -1
    start = _hidden(inputs, piece)
    inputs[:, 0] = _local(lo, hi, x)
    rise = 0.5 * (hi - lo)[:, None] * (_hidden(inputs, piece) - start)

    # A power law stands in for the last range before a singular point.
    in_cap, at_left = _EXPONENTS[piece] != 0, _SIDES[piece] != 0
    end, edge = np.where(at_left, lo, hi), np.where(at_left, hi, lo)
    depth = np.where(np.isinf(end), edge / x, (x - end) / (edge - end))
    share = np.abs(depth) ** _EXPONENTS[piece]
    rise[in_cap] = 0
    rise[in_cap, 0] = np.where(at_left, share, 1 - share)[in_cap]
    gain: _Array = np.einsum("nu,nur->nr", rise, _WEIGHTS[piece])
    return gain


def _modes(point: _Array) -> _Array:
    """The antiderivative of each mode in x."""
    x = np.clip(point[:, 0], _EDGES[0], _EDGES[-1])
    piece = _find(_EDGES, x)
    modes: _Array = _OFFSETS[piece] + _gain(piece, x, point)
    for earlier in range(_N_SUMMED):
        whole = np.full_like(piece, earlier)
        modes += (piece > earlier)[:, None] * _gain(whole, _EDGES[whole + 1], point)
    return modes


def _factors(point: _Array) -> _Array:
    """How much of each mode in x there is at the parameters."""
    products = np.ones((len(point), 1))
    for j, (knots, weights) in enumerate(_AXES):
        piece = _find(knots, point[:, j + 1])
        t = _local(knots[piece], knots[piece + 1], point[:, j + 1])
        outputs = np.einsum("nu,nur->nr", _hidden(t[:, None], piece), weights[piece])
        modes = np.exp(outputs[:, :1]) * outputs[:, 1:]
        products = (products[:, :, None] * modes[:, None, :]).reshape(len(point), -1)
    return np.dot(products, _CORE)


def _evaluate(*arguments: ArrayLike) -> _Array:
    columns = np.broadcast_arrays(*(np.asarray(a, dtype=np.float64) for a in arguments))
    points = np.stack([column.ravel() for column in columns], axis=1)
    inside = np.flatnonzero(((points >= _BOX[:, 0]) & (points <= _BOX[:, 1])).all(axis=1))
    result = np.full(len(points), np.nan)
    size = len(_CORE) + _WEIGHTS[0].size + _LAYERS[-1][0][0].size
    step = max(1, 2**22 // size)  # Bounds the memory.
    with np.errstate(all="ignore"):
        for first in range(0, len(inside), step):
            rows = inside[first : first + step]
            result[rows] = (_modes(points[rows]) * _factors(points[rows])).sum(axis=1)
    return result.reshape(columns[0].shape)[()]


def @name@(x: ArrayLike@arguments@) -> _Array:
    """Takes numbers or arrays, which broadcast."""
    return _evaluate(x@values@)
)py";

std::string array(std::span<const double> values, const std::vector<std::size_t>& shape = {}) {
  return fmt::format("np.array([\n{}\n], dtype=np.float64){}",
                     number_list(values, "np.inf", "    "),
                     shape.empty() ? "" : fmt::format(".reshape({})", fmt::join(shape, ", ")));
}

std::string tables(const FamilyNetwork& network) {
  const FamilyWeights& weights = network.weights();
  const PieceTables pieces(network);
  std::string text = fmt::format(
      "_BOX = {}\n_EDGES = {}\n_EXPONENTS = {}\n_SIDES = {}\n_WEIGHTS = {}\n_OFFSETS = {}\n",
      array(box_of(weights), {weights.parameters.size() + 1, 2}), array(pieces.edges),
      array(pieces.exponents), array(pieces.sides),
      array(pieces.weights, {pieces.size(), weights.n_units(), weights.n_modes}),
      array(pieces.offsets, {pieces.size(), weights.n_modes}));
  text += "_LAYERS: list[tuple[_Array, _Array]] = []\n_AXES: list[tuple[_Array, _Array]] = []\n";
  text += fmt::format("_N_SUMMED = {}\n", pieces.n_summed);
  for (std::size_t k = 0; const auto& [matrix, biases] : weights.typical_hidden()) {
    const Layer all = pieces.stacked(k++);
    text += fmt::format(
        "_LAYERS.append(({}, {}))\n",
        array(all.weights, {pieces.hidden.size(), biases.size(), matrix.size() / biases.size()}),
        array(all.biases, {pieces.hidden.size(), biases.size()}));
  }
  for (const Axis& axis : weights.axes)
    text += fmt::format(
        "_AXES.append(({}, {}))\n", array(axis.knots),
        array(axis.weights, {axis.knots.size() - 1, weights.n_units(), axis.n_modes + 1}));
  const RaggedCore core(weights);
  return text + fmt::format(
                    "_LENGTHS = {}\n_CORE = np.zeros(({}, {}))\n_CORE[np.arange({}) < _LENGTHS[:, "
                    "None]] = {}\n",
                    array(core.lengths), weights.core.size(), weights.n_modes, weights.n_modes,
                    array(core.values));
}

}  // namespace

std::string to_python(const FamilyNetwork& network, std::string_view name) {
  check_function_name(name, fmt::format("{} {}", python_keywords, python_reserved));
  std::map<std::string_view, std::string> values{
      {"name", std::string(name)}, {"tables", tables(network)}, {"arguments", ""}, {"values", ""}};
  for (const std::string& argument : argument_names(network.weights(), "")) {
    values["arguments"] += fmt::format(", {}: ArrayLike", argument);
    values["values"] += ", " + argument;
  }
  return comment(network.weights(), "# ") + fill(code, values);
}

}  // namespace primitiva::internal
