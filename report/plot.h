#pragma once

#include <optional>
#include <string>
#include <vector>

/// A plot as data, which `draw` turns into a file.
namespace primitiva::report {

struct Series {
  enum class Style { line, dashes, points, line_and_points };

  std::string label;
  std::vector<double> x;  ///< Ascending, and not empty.
  std::vector<double> y;
  Style style = Style::line;
};

struct Marker {
  double x = 0;
  double y = 0;
  std::string label;
  bool to_the_left = false;  ///< Where the label stands.
};

/// z[i · x.size() + j] belongs to y[i] and x[j].
struct Map {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> z;
};

struct Panel {
  std::string title;
  std::string x_label;
  std::string y_label;
  bool log_x = false;
  bool log_y = false;
  std::vector<Series> series;
  std::vector<Marker> markers;
  std::optional<Map> map;  ///< Drawn in place of the series.
  double height = 1;       ///< As a share of the usual one.
};

/// Panels from top to bottom.
using Plot = std::vector<Panel>;

}  // namespace primitiva::report
