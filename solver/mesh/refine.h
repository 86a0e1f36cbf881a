#pragma once

#include <functional>
#include <span>

#include "solver/mesh/nodes.h"

/// Cutting cells. An error estimator says how; these functions place the nodes.
namespace primitiva::internal {

enum class CellEnd : signed char { left = -1, none = 0, right = 1 };

/// Cells that shrink towards one end of a cell, as they must towards a singular point.
struct Grading {
  CellEnd towards = CellEnd::none;
  int n_levels = 0;
  double ratio = 1;  ///< Of each one's distance from the end to that of the next.
};

struct Cut {
  double n_parts = 1;  ///< Even ones.
  Grading grading;
};

/// The nodes, with each cell cut as `cut_of` its index says, but into none under `least_width`.
std::vector<double> refine(std::span<const double> nodes,
                           const std::function<Cut(std::size_t)>& cut_of,
                           double share = fourth_order_share);

/// Adds the points of a grading, down to the distance `least`.
void add_graded(Interval cell, Grading grading, double least, std::vector<double>& points);

/// A fine grading resolves a layer to round-off. A coarse one has every second of its nodes, lets
/// refinement do the rest, and joins the layer to the far end of its cell by growing cells.
enum class LayerGrading { fine, coarse };

/// Adds nodes in a layer exp(−|x − from| / width), within the cell from `from` to `to`.
void add_layer(double from, double to, double width, LayerGrading grading,
               std::vector<double>& points);

}  // namespace primitiva::internal
