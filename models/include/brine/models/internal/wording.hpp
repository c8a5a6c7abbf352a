#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

/// Numbers and names as messages and reports give them.
namespace brine::models {

/// To significant digits, without trailing zeros: "0.604", "12346", "4.86e-13". NaN gives "-".
std::string format_number(double value, int digits = 3);
/// In days up to two years, and then in years.
std::string format_duration(double time);
/// A time of exposure as "2036" if the year `built` is known, or else as "42 years".
std::string format_year(double time, std::optional<double> built);
/// The same after "in" or "at".
std::string format_when(double time, std::optional<double> built);
/// "1 core" or "9 cores". The plural adds an "s".
std::string format_count(std::size_t count, std::string_view noun);
/// "Surface chloride" from "surface_chloride".
std::string format_name(std::string_view name);

}  // namespace brine::models
