#include "report/gnuplot.h"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <span>

#include <fmt/ranges.h>
#include <primitiva/interval.h>
#include "core/files.h"
#include "core/intervals.h"
#include "core/text.h"

namespace primitiva::report {
namespace {

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#E69F00",
                             "#CC79A7", "#56B4E9", "#000000"};
constexpr std::array point_shapes{7, 6, 5, 4, 9, 11, 13};

/// Pixels of the picture, and characters of the margin beside a label.
constexpr int picture_width = 860;
constexpr int margin_characters = 7;

/// In single quotes gnuplot expands nothing; what could end them, or the line, is replaced.
std::string quoted(const std::string& text) {
  constexpr std::size_t max_length = 100;
  const std::vector<std::string_view> characters = internal::split_characters(text);
  std::string result = "'";
  for (const std::string_view c :
       std::span(characters).first(std::min(characters.size(), max_length)))
    result += c == "'"                                            ? "′"
              : internal::is_space(c[0]) || c == "`" || c == "\\" ? " "
              : internal::is_printable(c)                         ? c
                                                                  : "?";
  return result + (characters.size() > max_length ? "...'" : "'");
}

/// What an axis spans, and the digits that its ticks need to differ.
struct Axis {
  Interval range{internal::infinity, -internal::infinity};

  void add(double value) { range = {std::min(range.lo, value), std::max(range.hi, value)}; }
  int digits() const {
    constexpr double usual = 6;
    constexpr double most = 16;
    const double needed = std::ceil(std::log10(internal::largest_abs(range) / range.width())) + 2;
    return static_cast<int>(std::isfinite(needed) ? std::clamp(needed, usual, most) : usual);
  }
  /// With this share of room on each side. What varies only by round-off is drawn as flat.
  Axis padded(double room) const {
    constexpr double flat_share = 1e-13;
    const double size = internal::largest_abs(range);
    const double pad = range.width() > flat_share * size ? room * range.width()
                       : size > 0                        ? room * size
                                                         : 1;
    return {{range.lo - pad, range.hi + pad}};
  }
};

bool is_drawn(const Panel& panel, double y) { return std::isfinite(y) && (y > 0 || !panel.log_y); }

/// x also spans the points that cannot be drawn, so that panels of one range line up.
std::pair<Axis, Axis> axes_of(const Panel& panel) {
  Axis x;
  Axis y;
  if (panel.map)
    return {{{panel.map->x.front(), panel.map->x.back()}},
            {{panel.map->y.front(), panel.map->y.back()}}};
  for (const Series& series : panel.series)
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      x.add(series.x[i]);
      if (is_drawn(panel, series.y[i])) y.add(series.y[i]);
    }
  // A layer at an end would vanish in the frame.
  return {panel.log_x ? x : x.padded(0.01),
          panel.log_y || y.range.lo > y.range.hi ? y : y.padded(0.04)};
}

std::string style_of(const Series& series, std::size_t index) {
  const std::string colour = fmt::format("linecolor '{}'", colours[index % colours.size()]);
  constexpr std::size_t few_points = 200;
  const int shape = point_shapes[index % point_shapes.size()];
  switch (series.style) {
    case Series::Style::points:
      return fmt::format("points pointtype {} pointsize {} {}", shape,
                         series.x.size() > few_points ? 0.3 : 0.6, colour);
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

std::string series_commands(const Panel& panel, Axis x, Axis y) {
  std::vector<std::string> parts;
  std::string data;
  for (std::size_t s = 0; s < panel.series.size(); ++s) {
    const Series& series = panel.series[s];
    if (std::ranges::none_of(series.y, [&](double value) { return is_drawn(panel, value); }))
      continue;
    // An empty line breaks the curve.
    for (std::size_t i = 0; i < series.x.size(); ++i)
      if (is_drawn(panel, series.y[i]))
        data += fmt::format("{} {}\n", series.x[i], series.y[i]);
      else if (i > 0 && is_drawn(panel, series.y[i - 1]))
        data += '\n';
    parts.push_back(fmt::format("'-' with {} title {}", style_of(series, s), quoted(series.label)));
    data += "e\n";
  }
  if (parts.empty())
    return "unset logscale\nunset ytics\nset label 'nothing but 0' at graph 0.5, 0.6 center\nplot "
           "[0:1] [-1:1] 0 notitle\n";
  const auto limits = [](Interval range, bool is_set) {
    return is_set ? fmt::format("[{:.17e}:{:.17e}]", range.lo, range.hi) : "[]";
  };
  return fmt::format("plot {} {} {}\n{}", limits(x.range, x.range.lo < x.range.hi),
                     limits(y.range, !panel.log_y), fmt::join(parts, ", "), data);
}

/// Long labels need fewer ticks than gnuplot would set: this is a step that leaves about four.
std::string sparse_ticks(Interval range) {
  const double decade = std::pow(10, std::floor(std::log10(range.width() / 3)));
  const double ratio = range.width() / 3 / decade;
  return fmt::format("set xtics {:.1e}\n", decade * (ratio >= 5 ? 5 : ratio >= 2 ? 2 : 1));
}

std::string panel_commands(const Panel& panel, int left_margin, int right_margin) {
  constexpr int long_digits = 8;
  const auto [x, y] = axes_of(panel);
  std::string text = fmt::format(
      "set grid linecolor '#cccccc'\nset lmargin {}\nset rmargin {}\nset title {}\nset xlabel "
      "{}\nset ylabel {}\n",
      left_margin, right_margin, quoted(panel.title), quoted(panel.x_label), quoted(panel.y_label));
  // Curves over node counts all leave the top left empty.
  text += panel.log_x ? "set key left top Left reverse opaque\n"
                      : "set key at graph 1.01, 1 left top Left reverse samplen 2\n";
  text += panel.log_x ? "set logscale x\nset format x '%g'\n"
                      : fmt::format("set format x '%.{}g'\n", x.digits());
  if (!panel.log_x && x.digits() > long_digits) text += sparse_ticks(x.range);
  text += panel.log_y ? "set logscale y\nset format y '%.0e'\n"
                      : fmt::format("set format y '%.{}g'\n", y.digits());
  // A short panel has no room for a tick at each decade.
  if (panel.log_y && panel.height < 1 && y.range.lo < y.range.hi)
    text += fmt::format("set ytics 1e{:.0f}\nunset mytics\n",
                        std::floor(std::log10(y.range.hi / y.range.lo) / 3) + 1);
  for (const Marker& marker : panel.markers)
    text += fmt::format(
        "set label {} at {}, {} front point pointtype 6 pointsize 2 linewidth 2 linecolor 'black' "
        "offset {}, -1.6 {}\n",
        quoted(marker.label), marker.x, marker.y, marker.to_the_left ? -1 : 1,
        marker.to_the_left ? "right" : "left");
  return text + (panel.map ? map_commands(*panel.map) : series_commands(panel, x, y));
}

std::string script(const Plot& plot, bool as_png) {
  double total = 0;
  int digits = 0;
  int right_margin = 0;
  for (const Panel& panel : plot) {
    total += panel.height;
    const auto [x, y] = axes_of(panel);
    if (!panel.log_y) digits = std::max(digits, y.digits());
    right_margin = std::max(right_margin, panel.map ? 8 : x.digits() / 2 + 2);
    for (const Series& series : panel.series)
      if (!panel.log_x && !series.label.empty())
        right_margin =
            std::max(right_margin, static_cast<int>(series.label.size()) + margin_characters);
  }
  const bool is_tall = total < 2 || plot.front().log_y;
  std::string text = fmt::format(
      "set encoding utf8\nset terminal {} size {},{:.0f} noenhanced background 'white' font "
      "'sans,{}'\nset multiplot\n",
      as_png ? "pngcairo" : "svg", picture_width, total * (is_tall ? 440 : 310), as_png ? 10 : 13);
  for (double below = total; const Panel& panel : plot) {
    below -= panel.height;
    // Without "set zero", gnuplot takes any range under 1e-8 for empty.
    text +=
        fmt::format("reset\nset zero 0\nset size 1, {:.6f}\nset origin 0, {:.6f}\n{}",
                    panel.height / total, std::abs(below) / total,
                    panel_commands(panel, std::max(digits, 6) + margin_characters, right_margin));
  }
  return text + "unset multiplot\n";
}

/// A file in memory, which another program inherits.
class SharedFile {
public:
  SharedFile() = default;
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;
  ~SharedFile() { close(descriptor_); }

  std::string path() const { return fmt::format("/dev/fd/{}", descriptor_); }
  std::string content() const { return internal::read_file(path(), SIZE_MAX); }

private:
  int descriptor_ = memfd_create("plot", 0);
};

}  // namespace

bool draw(const Plot& plot, const std::filesystem::path& path, std::vector<std::string>& warnings) {
  const SharedFile commands;
  const SharedFile picture;
  const SharedFile errors;
  internal::write_file(commands.path(),
                       script(plot, internal::lower_case(path.extension().string()) == ".png"));
  const std::string line = fmt::format("gnuplot --default-settings <{} >{} 2>{}", commands.path(),
                                       picture.path(), errors.path());
  // NOLINTNEXTLINE(bugprone-command-processor): the line holds no text of a user's.
  const int status = std::system(line.c_str());
  const std::string drawn = status == 0 ? picture.content() : "";
  if (!drawn.empty())
    internal::write_file(path, drawn);
  else if (constexpr int not_found = 127; WEXITSTATUS(status) == not_found)
    warnings.emplace_back(
        "no plot was drawn: install gnuplot (on Debian, apt install gnuplot-nox)");
  else
    warnings.push_back(fmt::format("'{}' was not drawn: gnuplot says: {}", path.string(),
                                   internal::trim(errors.content())));
  return !drawn.empty();
}

}  // namespace primitiva::report
