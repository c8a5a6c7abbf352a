#include "tables/plausible.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <vector>

#include "brine/base/internal/text.hpp"

namespace brine::io {
namespace {

using models::Dimension;

constexpr double most_volts = 2.5;

struct UsualRange {
  std::string_view name;
  double least;
  double most;
};

/// Wide on purpose, so that a warning means a slip and not an unusual structure.
constexpr std::array usual_ranges{
    UsualRange{"cover", 0.003, 0.3},
    UsualRange{"greatest depth", 0.0015, 0.6},
    UsualRange{"convection_depth", 0, 0.1},
    UsualRange{"carbonation", 0.0002, 0.2},
    UsualRange{"carbonation_rate", 0.00005, 0.03},
    UsualRange{"corrosion_rate", 0.01 * models::micrometre / models::year, 0.002 / models::year},
    UsualRange{"spalling_loss", models::micrometre, 0.005},
    UsualRange{"inverse_resistance", 1e-13, 1e-8},
    UsualRange{"co2", 2e-4, 0.02},
    UsualRange{"build_up_time", 0, 200 * models::year},
    UsualRange{"diffusion", 1e-16, 1e-9},
    UsualRange{"longest time", 0.5 * models::day, 300 * models::year},
    UsualRange{"reference_age", 0.5 * models::day, 200 * models::year},
    UsualRange{"exposure_start", 0, 200 * models::year}};

/// A typical mix, used only to judge sizes and never to convert a content.
models::ChlorideBasis typical_basis(const std::string& unit) { return {unit, 350, 2300}; }

std::optional<UsualRange> usual_range(const std::string& name, Dimension dimension,
                                      const models::ChlorideBasis& basis) {
  if (dimension == Dimension::chloride) {
    if (!models::canonical_unit(basis.unit, dimension)) return std::nullopt;
    const auto from_volume = models::conversion("kg/m3", dimension, typical_basis(basis.unit));
    if (name == "critical_chloride") return UsualRange{"", from_volume(0.2), from_volume(40)};
    const bool is_peak = name == "surface_chloride" || name == "greatest chloride";
    return UsualRange{"", is_peak ? from_volume(0.1) : -from_volume(5), from_volume(60)};
  }
  for (const UsualRange& range : usual_ranges) {
    if (range.name == name) return range;
  }
  return std::nullopt;
}

std::vector<std::string> likely_units(Dimension dimension) {
  if (dimension == Dimension::length) return {"mm", "cm", "in", "m", "um"};
  if (dimension == Dimension::time) return {"day", "year", "hour"};
  if (dimension == Dimension::diffusivity) return {"m2/s", "mm2/year", "cm2/year", "cm2/s"};
  if (dimension != Dimension::chloride) return {};
  return {"% concrete", "% binder", "kg/m3", "ppm", "kg/kg concrete"};
}

double size_of(const models::Reading& reading) { return std::abs(reading.value); }

/// The reading that has about `share` of the others below it in size.
models::Reading reading_at_share(const std::vector<models::Reading>& readings, double share) {
  // These give the share to within 1 %, at a fraction of the cost of a large map's.
  constexpr std::size_t enough = 20'000;
  std::vector<const models::Reading*> some;
  for (std::size_t i = 0; i < readings.size(); i += 1 + readings.size() / enough)
    some.push_back(&readings[i]);
  const auto at = some.begin() + std::lround(share * static_cast<double>(some.size() - 1));
  std::ranges::nth_element(some, at, {}, [](const auto* r) { return std::pair(size_of(*r), r); });
  return **at;
}

std::string reading_place(const std::string& file, const models::Reading& reading) {
  return reading.line > 0 ? fmt::format("{}:{}", file, reading.line) : file;
}

}  // namespace

void warn_if_implausible(const std::string& name, double value, Dimension dimension,
                         const models::ChlorideBasis& basis, const std::string& place,
                         Warnings& warnings, const std::string& written_unit) {
  const auto range = usual_range(name, dimension, basis);
  const auto fits = [&](double size) {
    return range && size >= range->least && size <= range->most;
  };
  if (!range || fits(value) || value == 0) return;

  const std::string unit =
      written_unit.empty() ? models::display_unit(dimension, basis) : written_unit;
  const auto mix = typical_basis(basis.unit);
  const double scale =
      models::conversion(unit, dimension, written_unit.empty() ? mix : basis).scale;
  std::vector<std::string> fitting;
  for (const auto& other : likely_units(dimension)) {
    if (fits(models::conversion(other, dimension, mix)(value / scale))) fitting.push_back(other);
  }
  const std::string advice =
      fitting.empty() ? "check its unit" : "is its unit " + join(fitting, " or ") + "?";
  warnings.push_back(
      {"implausible_value",
       fmt::format("{}: the {} is {:g} {}, far outside the usual {:.2g} to {:.3g} {}; {}", place,
                   name, value / scale, unit, std::max(range->least, 0.0) / scale,
                   range->most / scale, unit, advice)});
}

std::optional<std::string> potential_unit_slip(double volts) {
  if (volts > most_volts) {
    return fmt::format(
        "steel in concrete does not reach {:g} V; volts that large look like millivolts (mV)",
        volts);
  }
  if (volts > 0 && volts < 0.999 * models::millivolt) {
    return fmt::format(
        "a size of only {:g} mV is unlikely; millivolts that small look like volts (V)",
        volts / models::millivolt);
  }
  return std::nullopt;
}

void check_lengths(const std::string& kind, const std::vector<models::Reading>& readings,
                   const std::string& written_unit, const ReadingSource& source) {
  const auto& [file, warnings] = source;
  const auto [least, most] = std::ranges::minmax(readings, {}, &models::Reading::value);
  if (least.value < 0) {
    throw InputError(fmt::format(
        "{}: the {} is {:g} {}; it cannot be negative (write NA for a gap)",
        reading_place(file, least), kind,
        least.value / models::conversion(written_unit, Dimension::length).scale, written_unit));
  }
  // A typical reading shows a wrong unit best; the greatest shows a lone slip.
  const std::size_t before = warnings.size();
  for (const auto& reading : {reading_at_share(readings, 0.5), most}) {
    if (warnings.size() > before) break;
    warn_if_implausible(kind, reading.value, Dimension::length, {}, reading_place(file, reading),
                        warnings, written_unit);
  }
}

void check_contents(const std::vector<models::Reading>& readings,
                    const models::ChlorideBasis& basis, const std::string& written_unit,
                    const std::string& depth_unit, const ReadingSource& source) {
  const auto [least, most] = std::ranges::minmax(readings, {}, &models::Reading::value);
  // One reading, or one depth of a map, may be deep in clean concrete.
  const auto [top, bottom] = std::ranges::minmax(readings, {}, &models::Reading::depth);
  warn_if_implausible(top.depth < bottom.depth ? "greatest chloride" : "chloride", most.value,
                      Dimension::chloride, basis, reading_place(source.file, most), source.warnings,
                      written_unit);
  warn_if_implausible("greatest depth", bottom.depth, Dimension::length, basis,
                      reading_place(source.file, bottom), source.warnings, depth_unit);
  // Scatter can take a reading a little under 0; a large negative number stands for a gap.
  if (least.value < 0 && -least.value > most.value && (most.value > 0 || least.value <= -1)) {
    throw InputError(fmt::format(
        "{}: the chloride content is {:g}, too far below 0 to be scatter; write NA for a gap",
        reading_place(source.file, least), least.value));
  }
}

void check_times(const std::vector<models::Reading>& readings, const std::string& written_unit,
                 const ReadingSource& source) {
  const auto longest = std::ranges::max_element(readings, {}, &models::Reading::time);
  warn_if_implausible("longest time", longest->time, Dimension::time, {},
                      reading_place(source.file, *longest), source.warnings, written_unit);
}

void check_potentials(const std::vector<models::Reading>& readings, double to_copper_sulfate,
                      const std::string& remedy, const ReadingSource& source) {
  const std::string& file = source.file;
  const models::Reading typical = reading_at_share(readings, 0.9);
  if (const auto slip = potential_unit_slip(std::abs(typical.value))) {
    throw InputError(fmt::format("{}: {}; correct the unit", reading_place(file, typical), *slip));
  }
  const models::Reading extreme = *std::ranges::max_element(readings, {}, size_of);
  if (std::abs(extreme.value) > most_volts) {
    throw InputError(fmt::format(
        "{}: the potential is {:g} mV, which steel in concrete does not reach; write NA for a gap",
        reading_place(file, extreme), extreme.value / models::millivolt));
  }
  // Against copper sulfate, dry passive steel reaches about +200 mV, and seldom stays above +100.
  constexpr double most_positive = 0.2;
  constexpr double most_throughout = 0.1;
  if (typical.value <= 0) return;
  const bool unsigned_throughout =
      std::ranges::none_of(readings, [](auto& r) { return r.value < 0; });
  const double limit = unsigned_throughout ? most_throughout : most_positive;
  if (typical.value + to_copper_sulfate > limit) {
    source.warnings.push_back(
        {"implausible_value",
         fmt::format(
             "{}: the potential is +{:g} mV{}, where steel in concrete is mostly negative; was "
             "the minus sign dropped? If so, {}",
             reading_place(file, typical), typical.value / models::millivolt,
             readings.size() > 1 ? ", and many are like it" : "", remedy)});
  }
}

}  // namespace brine::io
