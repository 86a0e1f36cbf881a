#pragma once

#include <filesystem>

#include "report/plot.h"

namespace primitiva::report {

/// Draws the plot with gnuplot, as SVG or PNG by the path's extension. If gnuplot is missing or
/// fails, it adds a warning and returns false. Throws if the file cannot be written.
bool draw(const Plot& plot, const std::filesystem::path& path, std::vector<std::string>& warnings);

}  // namespace primitiva::report
