#pragma once

#include <span>
#include <vector>

/// Lagrange polynomials on [0, 1], in other bases.
namespace primitiva::internal {

/// The degree + 1 extremes of a Chebyshev polynomial.
std::vector<double> lobatto_nodes(unsigned degree);

/// Row i holds the coefficients of the polynomial of node i before P_k(2s − 1).
std::vector<double> lagrange_in_legendre(std::span<const double> nodes);
/// Row k gives Bernstein coefficient k from the values at the nodes.
std::vector<double> values_to_bernstein(std::span<const double> nodes);

/// Multiplies an array of n entries along each axis by the n × n `matrix`, along each in turn.
void transform_axes(std::span<double> values, unsigned dimension, std::span<const double> matrix);

}  // namespace primitiva::internal
