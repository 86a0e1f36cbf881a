#pragma once

#include <primitiva/formula.h>
#include <primitiva/problem.h>

#include <string_view>
#include <vector>

/// The values of options and of the keys in problem files. Numbers are constant formulas.
namespace primitiva::internal {

double parse_finite(std::string_view text, const Parameters& parameters = {});
/// A whole number from `least` to `most`, such as 1e6.
std::size_t parse_count(std::string_view text, std::size_t least, std::size_t most);
/// "X,X,…"
std::vector<double> parse_list(std::string_view text, const Parameters& parameters = {});
/// "A:B", in the order given; either may be infinite.
Interval parse_range(std::string_view text, const Parameters& parameters = {});
/// "dirichlet=V", "neumann=V", "robin=A,B,V" or "none".
BoundaryCondition parse_condition(std::string_view text, const Parameters& parameters = {});
/// "NAME=VALUE", with the name checked.
std::pair<std::string, std::string> parse_assignment(std::string_view text);

}  // namespace primitiva::internal
