#pragma once

#include <primitiva/antiderivative.h>
#include <primitiva/family.h>
#include <primitiva/integrand.h>

#include <optional>
#include <string>
#include <vector>

/// Plots and tables as data. The program draws and prints them.
namespace primitiva::bench {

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
};

/// Panels from top to bottom.
using Plot = std::vector<Panel>;

/// The first row is the header.
using Table = std::vector<std::vector<std::string>>;

/// The columns padded to one width each, numbers to the right.
std::string as_text(const Table& table);

/// With a unit that suits it, such as "12.3 µs".
std::string format_seconds(double seconds);

/// `count` even steps across a finite range, its ends included.
std::vector<double> even_steps(Interval range, std::size_t count);

/// Points that show a model: across all but its empty tails, and in each of its pieces there.
std::vector<double> telling_points(const Antiderivative& model);

/// f and N1.
Plot model_plot(const Antiderivative& model);
/// The same with the samples that it was fitted to, and their distance from it.
Plot data_plot(const Antiderivative& model, std::span<const double> x, std::span<const double> f);
/// The same with N1's distance from `truth`, which is any antiderivative of f.
Plot antiderivative_plot(const Antiderivative& model, const Integrand& truth,
                         const std::string& error_title);
/// The same where no antiderivative is known: the truth is a Chebyshev fit of f on pieces of its
/// own.
Plot checked_plot(const Antiderivative& model, const Integrand& f);

/// N(x, p) over the one or two parameters in `swept`, with the others as in `p`.
Plot family_plot(const Family& family, double x, std::vector<double> p,
                 const std::vector<std::size_t>& swept);

}  // namespace primitiva::bench
