#include "workflows/resolved_inspections.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/potentials.hpp"
#include "brine/models/internal/survey_grid.hpp"
#include "workflows/samples.hpp"
#include "workflows/sharing_checks.hpp"
#include "workflows/unsuited_readings.hpp"

namespace brine {
namespace {

void refuse_unexplained_repeats(const models::Inspection& inspection) {
  const auto& readings = inspection.readings;
  const auto key = [&](std::size_t i) {
    const models::Reading& reading = readings[i];
    return std::tuple(models::rounded_position(reading.x), models::rounded_position(reading.y),
                      reading.time, reading.depth);
  };
  std::vector<std::pair<decltype(key(0)), std::size_t>> sorted(readings.size());
  for (std::size_t i = 0; i < sorted.size(); ++i) sorted[i] = {key(i), i};
  std::ranges::sort(sorted);
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i].first != sorted[i - 1].first) continue;
    const models::Reading& first = readings[sorted[i - 1].second];
    const models::Reading& second = readings[sorted[i].second];
    throw InputError(fmt::format(
        "{}: two readings{} are for the same place and time, x = {:g} m, y = {:g} m; remove the "
        "duplicate, or set repeats = true if they are independent repeat readings",
        inspection.name,
        first.line == 0 ? "" : fmt::format(", on lines {} and {},", first.line, second.line),
        first.x, first.y));
  }
}

bool is_copy_of(const StudyInspection& copy, const StudyInspection& original) {
  const auto fields = [](const models::Reading& r) {
    return std::tuple(r.value, r.time, r.depth, r.x, r.y, r.below, r.above);
  };
  return copy.inspection.readings.size() > 1 && !copy.repeats && !copy.is_share &&
         copy.components.empty() &&
         &models::kind_of(copy.inspection.method) == &models::kind_of(original.inspection.method) &&
         std::ranges::equal(copy.inspection.readings, original.inspection.readings, {}, fields,
                            fields);
}

void warn_of_unusual_populations(const std::string& name, const models::PotentialPopulations& fit,
                                 Warnings& warnings) {
  const bool mild = models::astm_class(fit.active.mean) == models::AstmClass::low;
  if (!mild && models::astm_class(fit.passive.mean) != models::AstmClass::high) return;
  warnings.push_back(
      {"unusual_populations",
       fmt::format("{}: the populations taken as active and passive lie at {:.0f} and {:.0f} mV, "
                   "where ASTM C876 would call both {}. Moisture can also split a map in two, so "
                   "confirm them by opening the concrete",
                   name, fit.active.mean / models::millivolt, fit.passive.mean / models::millivolt,
                   mild ? "passive" : "active")});
}

void warn_of_uncertain_populations(const std::string& name, const models::PotentialPopulations& fit,
                                   Warnings& warnings) {
  constexpr double most_share_error = 0.05;
  if (fit.share_error <= most_share_error) return;
  warnings.push_back(
      {"uncertain_populations",
       fmt::format(
           "{}: the two populations overlap so much that the active share, {:.0f} %, has a "
           "standard error of {:.0f} points, which makes the answer less sure; open the concrete "
           "at some readings between the two",
           name, 100 * fit.active_share, 100 * fit.share_error)});
}

models::PotentialPopulations fit_populations(models::Inspection& inspection, bool of_many_places,
                                             Warnings& warnings) {
  std::vector<double> values(inspection.readings.size());
  std::ranges::transform(inspection.readings, values.begin(), &models::Reading::value);
  models::PotentialPopulations fit;
  try {
    fit = models::fit_potential_populations(values);
    if (!of_many_places) throw InputError("populations are fitted to a map; give x and y");
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", inspection.name, error.what()));
  }
  if (fit.two) {
    inspection.method = models::PotentialDensities{models::Distribution::normal(fit.active),
                                                   models::Distribution::normal(fit.passive)};
    warn_of_unusual_populations(inspection.name, fit, warnings);
    warn_of_uncertain_populations(inspection.name, fit, warnings);
    return fit;
  }
  inspection.method = models::PotentialThreshold{fit.all.mean, 0.5, 0.5};
  warnings.push_back(
      {"one_population",
       fmt::format("{}: the map holds only one population, of mean {:.0f} mV and sd {:.0f} mV: {}. "
                   "It cannot tell active steel from passive by itself, so these potentials were "
                   "not used; to use them, replace populations = \"fit\" by active and passive, or "
                   "by threshold, pod and pfa",
                   inspection.name, fit.all.mean / models::millivolt,
                   fit.all.sd / models::millivolt, fit.reason)});
  return fit;
}

/// The wider of two densities wins in both tails, which is seldom what was meant.
void warn_of_reversed_tails(const models::Inspection& inspection, const models::StateModel& model,
                            Warnings& warnings) {
  const double active_middle = model.active_density().quantile(0.5);
  const double passive_middle = model.passive_density().quantile(0.5);
  if (active_middle >= passive_middle) {
    warnings.push_back({"reversed_populations",
                        inspection.name + ": active is no more negative than passive, though "
                                          "corroding steel has the lower potential; check both"});
    return;
  }
  const auto is_reversed = [&](const models::Reading& reading) {
    if (reading.value >= active_middle && reading.value <= passive_middle) return false;
    const auto given = model.log_likelihood(reading);
    return reading.value > passive_middle ? given.active > given.passive
                                          : given.passive > given.active;
  };
  const auto first = std::ranges::find_if(inspection.readings, is_reversed);
  if (first == inspection.readings.end()) return;
  const auto count = std::ranges::count_if(inspection.readings, is_reversed);
  warnings.push_back(
      {"reversed_tail",
       fmt::format(
           "{}: the reading of {:.0f} mV against copper sulfate{}{} lies beyond one population and "
           "yet counts for the other, whose tail is wider{}; check it, or use a threshold",
           inspection.name, first->value / models::millivolt,
           first->line > 0 ? fmt::format(" on line {}", first->line) : "",
           inspection.mapped ? fmt::format(", at x = {:g} m, y = {:g} m,", first->x, first->y) : "",
           count > 1 ? fmt::format(", and so do {} more", count - 1) : "")});
}

PotentialSurvey survey_potentials(const Study& study, const StudyInspection& given,
                                  models::Inspection& inspection, Warnings& warnings) {
  PotentialSurvey survey;
  const bool fit = given.fit_populations;
  const bool may_be_sample = !study.system && given.sample.value_or(!given.repeats);
  if (fit)
    survey.populations = fit_populations(inspection, inspection.mapped || may_be_sample, warnings);
  models::validate(inspection);
  for (const models::Reading& reading : inspection.readings) {
    ++survey.astm_counts[static_cast<std::size_t>(models::astm_class(reading.value))];
  }
  const models::StateModel model = models::StateModel::of(inspection.method).value();
  if (model.has_densities()) warn_of_reversed_tails(inspection, model, warnings);
  if (model.has_densities() || !fit) {
    const models::Alarm alarm = model.alarm();
    survey.threshold = models::PotentialThreshold{alarm.threshold, alarm.pod, alarm.pfa};
  }
  return survey;
}

void add_share(std::size_t number, ResolvedInspections& resolved) {
  resolved.shares.push_back(number);
  const models::Inspection& first = resolved.inspections[resolved.shares[0]];
  const models::Inspection& own = resolved.inspections[number];
  if (own.readings.size() == first.readings.size()) return;
  throw InputError(
      fmt::format("{}: it has {} places, and {} has {}; shares are all of one area, so give them "
                  "the same places",
                  own.name, own.readings.size(), first.name, first.readings.size()));
}

std::pair<std::uint32_t, std::uint32_t> reading_order(const cpt::ReadingIndex& index) {
  return {index.inspection, index.reading};
}

void mark_calibrated(const std::map<std::size_t, InspectedCore>& cores,
                     ResolvedInspections& resolved) {
  if (cores.empty()) return;
  for (const auto& [profile, core] : cores) {
    resolved.inspected_profiles.push_back(profile);
    for (const auto& [inspection, reading] : core) {
      resolved.calibrated.push_back(
          {static_cast<std::uint32_t>(inspection - resolved.inspections.data()),
           static_cast<std::uint32_t>(reading - inspection->readings.data())});
    }
  }
  std::ranges::sort(resolved.calibrated, {}, reading_order);
  resolved.warnings.push_back(
      {"cores_count_once",
       fmt::format(
           "{} both under [calibrate] and as an inspection. Such a core informs its own "
           "place, and counts only once towards the rest; nothing needs to be changed",
           cores.size() == 1 ? "1 core stands" : fmt::format("{} cores stand", cores.size()))});
}

}  // namespace

ResolvedInspections resolve_inspections(const Study& study) {
  ResolvedInspections resolved;
  resolved.inspections.reserve(study.inspections.size());
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const StudyInspection& given = study.inspections[i];
    models::Inspection& inspection = resolved.inspections.emplace_back(given.inspection);
    if (inspection.name.empty()) inspection.name = fmt::format("inspection {}", i + 1);
    if (models::kind_of(inspection.method).dimension == models::Dimension::potential) {
      resolved.potentials.push_back(survey_potentials(study, given, inspection, resolved.warnings));
      resolved.potentials.back().inspection = i;
    } else {
      models::validate(inspection);
    }
    check_against_model(study, inspection.method, inspection.name);
    if (inspection.mapped && !given.repeats) refuse_unexplained_repeats(inspection);
    for (std::size_t earlier = 0; earlier < i; ++earlier) {
      if (!is_copy_of(given, study.inspections[earlier])) continue;
      throw InputError(fmt::format(
          "{}: its readings duplicate those of {}, and would count twice; remove one, "
          "or set repeats = true in the later one if they are independent repeat readings",
          inspection.name, resolved.inspections[earlier].name));
    }
    check_proportional_error(inspection, study.prior, resolved.warnings);
    check_sharing(study, i, inspection.name);
    if (study.system || !is_sample(given, inspection, resolved.warnings)) continue;
    (models::depends_on_stage(inspection.method) ? resolved.state_samples : resolved.cover_samples)
        .push_back(i);
    if (given.is_share) add_share(i, resolved);
  }
  const auto cores = inspected_cores(study, resolved.inspections);
  warn_of_surface_peaks(cores, resolved.warnings);
  if (study.calibrate) mark_calibrated(calibrated_cores(cores, study.profiles), resolved);
  return resolved;
}

}  // namespace brine
