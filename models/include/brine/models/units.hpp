#pragma once

#include <optional>
#include <string>
#include <string_view>

/// Every number in the library is in m, s, m2/s, K or V, and chloride contents are in the study's
/// own unit. Units are converted once, where a file is read.
namespace brine::models {

inline constexpr double millimetre = 1e-3;
inline constexpr double micrometre = 1e-6;
inline constexpr double day = 86400;
inline constexpr double year = 365.25 * day;
inline constexpr double millivolt = 1e-3;

enum class Dimension {
  none,
  length,
  time,
  diffusivity,
  temperature,
  temperature_difference,
  potential,
  chloride,
  /// A loss of radius, in m/s.
  corrosion_rate,
  /// The depth of carbonation after one year, in m.
  carbonation_rate,
  /// In (m2/s)/(kg/m3).
  inverse_resistance,
  /// Of a gas, in kg/m3.
  concentration,
  area,
  /// Any other, which is never converted. The `unit` of the basis names it.
  own
};

/// The unit that chloride contents are held in, and what is known for converting others to it.
struct ChlorideBasis {
  std::string unit;
  std::optional<double> binder_content;    ///< kg/m3
  std::optional<double> concrete_density;  ///< kg/m3
};

/// From a written unit to the library's: `value * scale + offset`.
struct Conversion {
  double scale = 1;
  double offset = 0;

  double operator()(double value) const { return value * scale + offset; }
};

/// The usual spelling of a unit ("Years" gives "year"), or nothing if `unit` is not of `dimension`.
std::optional<std::string> canonical_unit(std::string_view unit, Dimension dimension);

/// Throws InputError for an unknown unit, or when `basis` lacks a value that the conversion needs.
Conversion conversion(std::string_view unit, Dimension dimension, const ChlorideBasis& basis = {});

/// Reads text such as "40 mm". Only plain numbers and chloride contents may lack a unit.
double parse_quantity(std::string_view text, Dimension dimension, const ChlorideBasis& basis = {});

/// The unit that results are shown in, such as mm, year, m2/s or the chloride unit of `basis`.
std::string display_unit(Dimension dimension, const ChlorideBasis& basis = {});

/// A library value in its display unit.
double to_display(double value, Dimension dimension);

}  // namespace brine::models
