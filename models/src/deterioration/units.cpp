#include "brine/models/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <map>
#include <sstream>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"

namespace brine::models {
namespace {

/// What a chloride content is a share of.
enum class Per { nothing, binder_mass, concrete_mass, volume };

struct Unit {
  std::string_view name;
  Dimension dimension;
  double scale;
  /// Other spellings, as simplified() gives them, each between bars.
  std::string_view aliases = {};
  Per per = Per::nothing;
  double offset = 0;
};

constexpr double inch = 0.0254;
constexpr double pound_per_cubic_yard = 0.45359237 / (0.9144 * 0.9144 * 0.9144);

constexpr std::array known_units{
    Unit{"mm", Dimension::length, 1e-3},
    Unit{"um", Dimension::length, micrometre, "|micron|microns|"},
    Unit{"cm", Dimension::length, 1e-2},
    Unit{"m", Dimension::length, 1},
    Unit{"in", Dimension::length, inch, "|inch|inches|"},
    Unit{"ft", Dimension::length, 12 * inch, "|foot|feet|"},
    Unit{"s", Dimension::time, 1, "|sec|second|seconds|"},
    Unit{"hour", Dimension::time, 3600, "|h|hr|hrs|hours|"},
    Unit{"day", Dimension::time, day, "|d|days|"},
    Unit{"week", Dimension::time, 7 * day, "|wk|weeks|"},
    Unit{"month", Dimension::time, year / 12, "|mo|months|"},
    Unit{"year", Dimension::time, year, "|a|y|yr|yrs|years|"},
    Unit{"m2/s", Dimension::diffusivity, 1},
    Unit{"mm2/year", Dimension::diffusivity, 1e-6 / year, "|mm2/a|mm2/y|mm2/yr|"},
    Unit{"cm2/year", Dimension::diffusivity, 1e-4 / year, "|cm2/a|cm2/y|cm2/yr|"},
    Unit{"cm2/s", Dimension::diffusivity, 1e-4},
    Unit{"in2/year", Dimension::diffusivity, inch* inch / year, "|in2/y|in2/yr|"},
    Unit{"K", Dimension::temperature, 1},
    Unit{"degC", Dimension::temperature, 1, "|c|", Per::nothing, 273.15},
    Unit{"K", Dimension::temperature_difference, 1},
    Unit{"degC", Dimension::temperature_difference, 1, "|c|"},
    Unit{"mV", Dimension::potential, millivolt},
    Unit{"V", Dimension::potential, 1},
    Unit{"% binder", Dimension::chloride, 1e-2, "|%cement|wt%binder|wt%cement|", Per::binder_mass},
    Unit{"% concrete", Dimension::chloride, 1e-2, "|wt%concrete|", Per::concrete_mass},
    Unit{"g/kg concrete", Dimension::chloride, 1e-3, "", Per::concrete_mass},
    Unit{"kg/kg concrete", Dimension::chloride, 1, "", Per::concrete_mass},
    Unit{"ppm", Dimension::chloride, 1e-6, "|mg/kgconcrete|", Per::concrete_mass},
    Unit{"kg/m3", Dimension::chloride, 1, "", Per::volume},
    Unit{"lb/yd3", Dimension::chloride, pound_per_cubic_yard, "|pcy|lbs/yd3|", Per::volume},
    Unit{"um/year", Dimension::corrosion_rate, micrometre / year, "|um/a|um/y|um/yr|"},
    Unit{"mm/year", Dimension::corrosion_rate, millimetre / year},
    // By Faraday's law, for iron.
    Unit{"uA/cm2", Dimension::corrosion_rate, 11.6 * micrometre / year, "|uacm-2|"},
    Unit{"mA/m2", Dimension::corrosion_rate, 1.16 * micrometre / year},
    Unit{"mm/year^0.5", Dimension::carbonation_rate, millimetre,
         "|mm/a05|mm/yr05|mm/√year|mm/√a|mm/sqrt(year)|"},
    Unit{"mm2/year/(kg/m3)", Dimension::inverse_resistance, 1e-6 / year, "|(mm2/year)/(kg/m3)|"},
    Unit{"m2/s/(kg/m3)", Dimension::inverse_resistance, 1, "|(m2/s)/(kg/m3)|"},
    Unit{"kg/m3", Dimension::concentration, 1},
    Unit{"m2", Dimension::area, 1},
    Unit{"ft2", Dimension::area, 144 * inch* inch},
};

std::string simplified(std::string_view unit) {
  std::string text = lower_case(unit);
  std::erase_if(text, [](char c) { return c == '^' || c == ' ' || c == '_' || c == '.'; });
  if (std::ranges::none_of(text, [](char c) { return (c & 0x80) != 0; })) return text;
  constexpr std::array<std::array<std::string_view, 2>, 6> replacements{
      {{"²", "2"}, {"³", "3"}, {"°", ""}, {"\u00a0", ""}, {"\u00b5", "u"}, {"\u03bc", "u"}}};
  for (const auto& [from, to] : replacements) {
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at)) {
      text.replace(at, from.size(), to);
    }
  }
  return text;
}

const Unit* find_unit(std::string_view written, Dimension dimension) {
  // Readers of tables try every word of every heading.
  static const auto by_spelling = [] {
    std::map<std::pair<Dimension, std::string>, const Unit*> units;
    for (const Unit& unit : known_units) {
      std::istringstream spellings(simplified(unit.name) + std::string(unit.aliases));
      for (std::string spelling; std::getline(spellings, spelling, '|');) {
        units.emplace(std::pair(unit.dimension, spelling), &unit);
      }
    }
    return units;
  }();
  const auto found = by_spelling.find({dimension, simplified(written)});
  return found == by_spelling.end() ? nullptr : found->second;
}

std::vector<std::string> unit_names(Dimension dimension) {
  std::vector<std::string> names;
  for (const Unit& unit : known_units) {
    if (unit.dimension == dimension) names.emplace_back(unit.name);
  }
  return names;
}

std::string_view dimension_name(Dimension dimension) {
  constexpr std::array names{"plain number",
                             "length",
                             "time",
                             "diffusion coefficient",
                             "temperature",
                             "temperature",
                             "potential",
                             "chloride content",
                             "corrosion rate",
                             "carbonation rate",
                             "inverse resistance",
                             "concentration",
                             "surface area",
                             "quantity"};
  return names.at(static_cast<std::size_t>(dimension));
}

const Unit& require_unit(std::string_view written, Dimension dimension) {
  if (const Unit* unit = find_unit(written, dimension)) return *unit;
  const std::string choices = join(unit_names(dimension));
  if (written.empty()) {
    throw InputError(fmt::format("{} {} needs a unit: one of {}",
                                 dimension == Dimension::inverse_resistance ? "an" : "a",
                                 dimension_name(dimension), choices));
  }
  throw InputError(fmt::format("\"{}\" is not a unit of {}; use one of {}", written,
                               dimension_name(dimension), choices));
}

Conversion chloride_conversion(const Unit& from, const ChlorideBasis& basis) {
  if (basis.unit.empty()) {
    throw InputError(fmt::format(
        "a content in \"{}\" cannot be converted, because chloride_unit under [model] is not set",
        from.name));
  }
  const Unit& to = require_unit(basis.unit, Dimension::chloride);
  if (from.per == to.per) return {from.scale / to.scale};
  const auto kilograms_per_cubic_metre = [&](Per per) {
    if (per == Per::volume) return 1.0;
    const bool binder = per == Per::binder_mass;
    const auto& value = binder ? basis.binder_content : basis.concrete_density;
    if (!value) {
      throw InputError(fmt::format(R"(converting "{}" to "{}" needs {} (in kg/m3) under [model])",
                                   from.name, to.name,
                                   binder ? "binder_content" : "concrete_density"));
    }
    return *value;
  };
  return {from.scale * kilograms_per_cubic_metre(from.per) /
          (to.scale * kilograms_per_cubic_metre(to.per))};
}

std::string_view without_blanks(std::string_view text) {
  const auto first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t") - first + 1);
}

}  // namespace

std::optional<std::string> canonical_unit(std::string_view unit, Dimension dimension) {
  const Unit* found = find_unit(unit, dimension);
  if (found == nullptr) return std::nullopt;
  return std::string(found->name);
}

Conversion conversion(std::string_view unit, Dimension dimension, const ChlorideBasis& basis) {
  if (unit.empty() && (dimension == Dimension::none || dimension == Dimension::chloride)) return {};
  if (dimension == Dimension::own && (unit.empty() || unit == basis.unit)) return {};
  if (dimension == Dimension::own && !basis.unit.empty()) {
    throw InputError(fmt::format(
        R"(the model takes this in "{}", and "{}" is not converted to that)", basis.unit, unit));
  }
  if (dimension == Dimension::none || dimension == Dimension::own) {
    throw InputError(
        fmt::format("this is a plain number, so it cannot have the unit \"{}\"", unit));
  }
  const Unit& known = require_unit(unit, dimension);
  if (dimension == Dimension::chloride) return chloride_conversion(known, basis);
  return {known.scale, known.offset};
}

double parse_quantity(std::string_view text, Dimension dimension, const ChlorideBasis& basis) {
  constexpr std::string_view typographic_minus = "\u2212";
  std::string written(without_blanks(text));
  if (written.starts_with(typographic_minus)) written.replace(0, typographic_minus.size(), "-");
  if (written.starts_with('+')) written.erase(0, 1);
  double value = 0;
  const auto [end, error] = std::from_chars(written.data(), written.data() + written.size(), value);
  if (error != std::errc{} || !std::isfinite(value)) {
    throw InputError(fmt::format("\"{}\" does not start with a finite number", text));
  }
  const auto unit = without_blanks(std::string_view(written).substr(end - written.data()));
  if (unit.starts_with(',')) {
    throw InputError(fmt::format("\"{}\" holds a comma; write decimals with a point", text));
  }
  return conversion(unit, dimension, basis)(value);
}

std::string display_unit(Dimension dimension, const ChlorideBasis& basis) {
  if (dimension == Dimension::chloride || dimension == Dimension::own) return basis.unit;
  constexpr std::array names{"",
                             "mm",
                             "year",
                             "m2/s",
                             "K",
                             "K",
                             "mV",
                             "",
                             "um/year",
                             "mm/year^0.5",
                             "mm2/year/(kg/m3)",
                             "kg/m3",
                             "m2"};
  return names.at(static_cast<std::size_t>(dimension));
}

double to_display(double value, Dimension dimension) {
  if (dimension == Dimension::time) return value / year;
  if (dimension == Dimension::length || dimension == Dimension::potential ||
      dimension == Dimension::carbonation_rate) {
    return value * 1000;
  }
  if (dimension == Dimension::corrosion_rate || dimension == Dimension::inverse_resistance)
    return value * 1e6 * year;
  return value;
}

}  // namespace brine::models
