#include "brine/tools/calibrate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "brine/base/internal/parallel.hpp"
#include "brine/cpt/internal/calibration.hpp"
#include "brine/cpt/internal/predictive_bands.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "workflows/core_fit.hpp"
#include "workflows/covariate_checks.hpp"
#include "workflows/given_error.hpp"

namespace brine {
namespace {

/// All the values if they are few, or else `most` of them from the first to the last.
std::vector<double> spread_over(const std::set<double>& values, std::size_t most) {
  std::vector<double> all(values.begin(), values.end());
  if (all.size() <= most) return all;
  std::vector<double> some(most);
  for (std::size_t i = 0; i < most; ++i) some[i] = all[i * (all.size() - 1) / (most - 1)];
  return some;
}

std::vector<Band> study_bands(const Study& study, const CalibrateSettings& settings,
                              const Calibration& calibration, const Execution& execution) {
  std::set<double> depths;
  std::set<double> times;
  for (const models::Profile& profile : study.profiles) {
    if (!profile.accelerated) times.insert(profile.time);
    for (const models::Reading& reading : profile.readings) depths.insert(reading.depth);
  }
  // Depths of carbonation are wanted for the future.
  if (models::is_carbonation(study.prior.model())) {
    depths = {0};
    if (!times.empty()) times = {*times.rbegin()};
    times.insert({50 * models::year, 100 * models::year});
  }
  return chloride_bands(
      study, calibration,
      settings.band_depths.empty() ? spread_over(depths, 8) : settings.band_depths,
      settings.band_times.empty() ? spread_over(times, 3) : settings.band_times, execution);
}

/// What each place of a calibration on depths may show at the study's band times.
std::vector<std::vector<Band>> place_bands(const Study& study, const std::vector<double>& times,
                                           const Calibration& calibration,
                                           const Execution& execution) {
  std::vector<std::vector<Band>> bands(times.empty() ? 0 : calibration.places.size());
  parallel_for(bands.size(), [&](std::size_t i) {
    const Calibration own{{.error = calibration.error},
                          with_population(study.prior, {calibration.places[i].population})};
    bands[i] = chloride_bands(study, own, std::array{0.0}, times, execution);
  });
  return bands;
}

bool has_negative_reading(const models::Profile& profile) {
  return std::ranges::any_of(profile.readings,
                             [](const auto& reading) { return reading.value < 0; });
}

}  // namespace

std::vector<Band> chloride_bands(const Study& study, const Calibration& calibration,
                                 std::span<const double> depths, std::span<const double> times,
                                 const Execution& execution) {
  const auto is_valid = [](double value) { return value >= 0 && std::isfinite(value); };
  if (!std::ranges::all_of(depths, is_valid) || !std::ranges::all_of(times, is_valid)) {
    throw InputError("the depths and times of bands must be finite, and not negative");
  }
  const auto error = study.calibrate ? given_error(*study.calibrate) : std::nullopt;
  std::optional<models::ReadingModel> given;
  if (error) given.emplace(*error, study.calibrate->relative_error);
  // A laboratory that has never written a negative reading is taken to write 0 instead.
  const bool floored =
      calibration.error && std::ranges::none_of(study.profiles, has_negative_reading);
  std::vector<Band> bands;
  for (const auto& [content, reading] : cpt::predictive_bands(
           calibration.prior, calibration.error, given, depths, times, execution.seed)) {
    bands.push_back({depths[bands.size() % depths.size()], times[bands.size() / depths.size()],
                     content.low, content.value, content.high,
                     floored ? std::max(reading.low, 0.0) : reading.low, reading.high});
  }
  return bands;
}

Calibration calibration_from(const CoreFit& cores, const Study& study, const Execution& execution) {
  const CalibrateSettings settings = study.calibrate.value_or(CalibrateSettings());
  models::CovariateValues at = covariates_at(study);
  const models::UncertainPopulation here = population_of(cores, study, {at});
  Calibration calibration{cores.fit, with_population(study.prior, here), cores.procedure};
  calibration.population = here.population;
  if (!settings.covariates.empty())
    cpt::estimate_from_draws(here.population, calibration.parameters);
  if (const auto& zone = study.zone_context) {
    std::erase_if(calibration.parameters, [&](const cpt::ParameterEstimate& parameter) {
      return std::ranges::count(zone->own_parameters, parameter.name) > 0;
    });
    calibration.cores.clear();
    for (std::size_t i = 0; i < zone->profiles.size() && !cores.fit.cores.empty(); ++i)
      calibration.cores.push_back(cores.fit.cores[zone->profiles[i]]);
    calibration.places.clear();
    for (std::size_t i = 0; i < zone->profiles.size() && !cores.fit.places.empty(); ++i)
      calibration.places.push_back(cores.fit.places[zone->profiles[i]]);
  }
  for (const auto& [name, value] : settings.bands_at) at[name] = value;
  Calibration banded = calibration;
  if (!settings.bands_at.empty())
    banded.prior = with_population(study.prior, population_of(cores, study, {at}));
  calibration.bands = study_bands(study, settings, banded, execution);
  calibration.place_bands = place_bands(study, settings.band_times, calibration, execution);
  warn_of_extrapolation(study, settings.bands_at, "the bands", calibration.warnings);
  return calibration;
}

Calibration calibrate(const Study& study, const Execution& execution) {
  require_one_zone(study);
  return calibration_from(*fit_cores(study, execution), study, execution);
}

}  // namespace brine
