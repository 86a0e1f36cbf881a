#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

namespace primitiva::report {

/// The first row is the header.
using Table = std::vector<std::vector<std::string>>;

/// The columns padded to one width each, numbers to the right.
std::string as_text(const Table& table);

/// Down to the first digit of `error`, and with no more than `max_digits`.
std::string format_within(double value, double error, int max_digits = 15);

/// As a formula takes it, such as "1.5-2i". Without an error, it has every digit.
std::string format_complex(std::complex<double> value, std::optional<double> error = std::nullopt);

/// With a unit that suits it, such as "12.3 µs".
std::string format_seconds(double seconds);

}  // namespace primitiva::report
