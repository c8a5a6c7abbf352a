#pragma once

#include <cstddef>
#include <string>
#include <string_view>

/// Numbers and names as messages and reports give them.
namespace brine::models {

/// To significant digits, without trailing zeros: "0.604", "12346", "4.86e-13". NaN gives "-".
std::string format_number(double value, int digits = 3);
/// In days up to two years, and then in years.
std::string format_duration(double time);
/// "1 core" or "9 cores". The plural adds an "s".
std::string format_count(std::size_t count, std::string_view noun);
/// "Surface chloride" from "surface_chloride".
std::string format_name(std::string_view name);

}  // namespace brine::models
