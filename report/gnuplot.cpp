#include "report/gnuplot.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include <fmt/ranges.h>
#include <primitiva/interval.h>
#include "integrators/core/files.h"
#include "integrators/core/text.h"
#include "report/process.h"

namespace primitiva::report {
namespace {

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#E69F00",
                             "#CC79A7", "#56B4E9", "#000000"};
constexpr std::array point_shapes{7, 6, 5, 4, 9, 11, 13};

/// In single quotes gnuplot expands nothing; what could end them, or the line, is replaced.
std::string quoted(std::string text) {
  constexpr std::size_t max_length = 100;
  if (text.size() > max_length) text = text.substr(0, max_length) + "...";
  std::string result = "'";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    result += c == '\''                                           ? "′"
              : code < ' ' || code > '~' || c == '`' || c == '\\' ? " "
                                                                  : std::string(1, c);
  }
  return result + "'";
}

std::string style_of(const Series& series, std::size_t index) {
  const std::string colour = fmt::format("linecolor '{}'", colours[index % colours.size()]);
  const int shape = point_shapes[index % point_shapes.size()];
  switch (series.style) {
    case Series::Style::points:
      return fmt::format("points pointtype {} pointsize 0.3 {}", shape, colour);
    case Series::Style::line_and_points:
      return fmt::format("linespoints linewidth 2 pointtype {} pointsize 0.7 {}", shape, colour);
    default:
      return fmt::format("lines linewidth 2 dashtype {} {}",
                         series.style == Series::Style::dashes ? 2 : 1, colour);
  }
}

std::string map_commands(const Map& map) {
  std::string text =
      "set autoscale fix\nset palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', "
      "4 '#fde725')\n"
      "plot '-' with image notitle\n";
  for (std::size_t i = 0; i < map.z.size(); ++i)
    text += fmt::format("{} {} {}\n", map.x[i % map.x.size()], map.y[i / map.x.size()], map.z[i]);
  return text + "e\n";
}

std::string series_commands(const Panel& panel) {
  std::vector<std::string> parts;
  std::string data;
  // With the points that cannot be drawn, so that panels of one range line up.
  Interval range = {panel.series.front().x.front(), panel.series.front().x.front()};
  for (std::size_t s = 0; s < panel.series.size(); ++s) {
    const Series& series = panel.series[s];
    range = {std::min(range.lo, series.x.front()), std::max(range.hi, series.x.back())};
    std::string rows;
    for (std::size_t i = 0; i < series.x.size(); ++i)
      if (std::isfinite(series.y[i]) && (series.y[i] > 0 || !panel.log_y))
        rows += fmt::format("{} {}\n", series.x[i], series.y[i]);
    if (rows.empty()) continue;
    parts.push_back(fmt::format("'-' with {} title {}", style_of(series, s), quoted(series.label)));
    data += rows + "e\n";
  }
  if (parts.empty())
    return "unset logscale\nunset ytics\nset label 'nothing but 0' at graph 0.5, 0.6 center\nplot "
           "[0:1] [-1:1] 0 notitle\n";
  return fmt::format(
      "plot {}{}\n{}",
      range.lo < range.hi ? fmt::format("[{:.17e}:{:.17e}] ", range.lo, range.hi) : "",
      fmt::join(parts, ", "), data);
}

std::string panel_commands(const Panel& panel) {
  std::string text = fmt::format(
      "reset\nset grid linecolor '#cccccc'\nset key left top Left reverse opaque\nset lmargin "
      "13\nset "
      "rmargin {}\n"
      "set title {}\nset xlabel {}\nset ylabel {}\n",
      panel.map ? 8 : 5, quoted(panel.title), quoted(panel.x_label), quoted(panel.y_label));
  text += panel.log_x ? "set logscale x\nset format x '%g'\n" : "set format x '%.10g'\n";
  text += panel.log_y ? "set logscale y\nset format y '%.0e'\n" : "set format y '%g'\n";
  for (const Marker& marker : panel.markers)
    text += fmt::format(
        "set label {} at {}, {} front point pointtype 6 pointsize 2 linewidth 2 linecolor 'black' "
        "offset {}, -1.6 {}\n",
        quoted(marker.label), marker.x, marker.y, marker.to_the_left ? -1 : 1,
        marker.to_the_left ? "right" : "left");
  return text + (panel.map ? map_commands(*panel.map) : series_commands(panel));
}

std::string script(const Plot& plot, bool as_png) {
  const bool is_tall = plot.size() == 1 || plot.front().log_y;
  std::string text = fmt::format(
      "set encoding utf8\nset terminal {} size 860,{} noenhanced background 'white' font "
      "'sans,{}'\nset multiplot layout {},1\n",
      as_png ? "pngcairo" : "svg", plot.size() * (is_tall ? 440 : 290), as_png ? 10 : 13,
      plot.size());
  for (const Panel& panel : plot) text += panel_commands(panel);
  return text + "unset multiplot\n";
}

}  // namespace

bool draw(const Plot& plot, const std::filesystem::path& path, std::vector<std::string>& warnings) {
  const bool as_png = internal::lower_case(path.extension().string()) == ".png";
  const std::optional<Finished> gnuplot =
      run_program({"gnuplot", "--default-settings"}, script(plot, as_png));
  if (!gnuplot) {
    warnings.emplace_back(
        "no plot was drawn: install gnuplot (on Debian, apt install gnuplot-nox)");
    return false;
  }
  if (gnuplot->exit_code != 0 || gnuplot->output.empty()) {
    warnings.push_back(fmt::format("'{}' was not drawn: gnuplot says: {}", path.string(),
                                   internal::trim(gnuplot->errors)));
    return false;
  }
  internal::write_file(path, gnuplot->output);
  return true;
}

}  // namespace primitiva::report
