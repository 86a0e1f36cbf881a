#pragma once

#include <primitiva/formula_scope.h>
#include <primitiva/problem.h>

#include <string_view>
#include <vector>

/// The values of options and of the keys in problem files. Numbers are constant formulas.
namespace primitiva::commands {

inline constexpr std::size_t max_listed_points = 1'000'000;

double parse_finite(std::string_view text, const FormulaScope& scope = {});
/// A whole number from `least` to `most`, such as 1e6.
std::size_t parse_count(std::string_view text, std::size_t least, std::size_t most,
                        const FormulaScope& scope = {});
/// The parts of "A:B" or "A:B:N". A formula with a condition is one part.
std::vector<std::string_view> split_range(std::string_view text);
/// "A:B:N", for N even steps from A to B, of which there may be `most`.
std::vector<double> parse_steps(std::string_view text, std::size_t most,
                                const FormulaScope& scope = {});
/// "X,X,…", where each X may be "A:B:N".
std::vector<double> parse_list(std::string_view text, const FormulaScope& scope = {});
/// "A:B", in the order given; either may be infinite.
Interval parse_range(std::string_view text, const FormulaScope& scope = {});
/// The two parts of "r=A:B". Without a name, it is x.
std::pair<std::string, std::string> split_variable(std::string_view text);
/// "dirichlet=V", "neumann=V", "robin=A,B,V" or "none".
BoundaryCondition parse_condition(std::string_view text, const FormulaScope& scope = {});
/// "NAME=VALUE", with the name checked.
std::pair<std::string, std::string> parse_assignment(std::string_view text);

}  // namespace primitiva::commands
