#include "workflows/samples.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "brine/cpt/internal/calibration.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/survey_checks.hpp"
#include "workflows/core_fit.hpp"

namespace brine {
namespace {

bool is_of_cover(const models::Inspection& inspection) {
  return models::target_of(inspection.method) == models::Target::cover &&
         models::exact_range(inspection.method) == nullptr;
}

std::size_t most_at_one_time(const models::Inspection& inspection) {
  std::map<double, std::size_t> counts;
  std::size_t most = 0;
  for (const models::Reading& reading : inspection.readings)
    most = std::max(most, ++counts[reading.time]);
  return most;
}

/// The second member is a meter's offset, which the readings cannot tell from the mean.
models::Population without_offset(const models::Population& both) {
  const bool is_normal = both.members[0].link == models::Population::Link::identity;
  models::Population covers{{both.members[0]}};
  for (const models::Population::Draw& draw : both.draws) {
    const double offset = draw.location[1];
    const double variance = draw.factor[0] * draw.factor[0];
    if (is_normal) {
      covers.draws.push_back({{draw.location[0] - offset}, {draw.factor[0]}});
      continue;
    }
    const double as_read = std::exp(draw.location[0] + variance / 2);
    const double mean = std::max(as_read - offset, models::millimetre);
    const double shifted = std::log1p(std::expm1(variance) * std::pow(as_read / mean, 2));
    covers.draws.push_back({{std::log(mean) - shifted / 2}, {std::sqrt(shifted)}});
  }
  return covers;
}

models::UncertainPopulation offset_population(const models::Distribution& offset) {
  constexpr int draws = 1024;
  models::Population population{{{"offset", models::Population::Link::identity}}};
  for (int i = 0; i < draws; ++i)
    population.draws.push_back({{offset.quantile((i + 0.5) / draws)}, {0}});
  return {population};
}

}  // namespace

bool is_sample(const StudyInspection& given, const models::Inspection& inspection,
               Warnings& warnings) {
  // Readings of one place pass for a sample this often.
  constexpr double false_alarms = 0.01;
  // Hardly anyone reads one place more often.
  constexpr std::size_t most_usual_repeats = 9;
  if (given.sample || given.repeats || inspection.mapped) return given.sample.value_or(false);
  if (models::kind_of(inspection.method).cored) return false;
  const std::size_t count = most_at_one_time(inspection);
  if (count < 2) return false;
  if (models::seen_quantity(inspection.method) != nullptr) {
    throw InputError(
        fmt::format("{}: {} of its readings have one time and no positions; give x and y, or set "
                    "repeats = true if they are of one place",
                    inspection.name, count));
  }
  if (models::rate_model(inspection.method) != nullptr) {
    throw InputError(
        fmt::format("{}: its {} readings have no positions; give x and y, or set sample = true if "
                    "they are from "
                    "different places of the member, or repeats = true if they are of one",
                    inspection.name, count));
  }
  if (!is_of_cover(inspection) && !models::sees_state(inspection.method)) {
    if (models::chance_of_one_place(inspection) >= false_alarms) return false;
    throw InputError(
        inspection.name +
        ": its readings scatter more than those of one place could. Depths from different places "
        "belong under [calibrate]; if they are of one place, widen the error and set repeats = "
        "true");
  }
  if (given.fit_populations || models::chance_of_one_place(inspection) < false_alarms) {
    warnings.push_back(
        {"taken_as_sample",
         fmt::format("{}: its readings scatter more than those of one place could, so they are "
                     "taken as a sample from different places of the member; set sample = true to "
                     "confirm that, or repeats = true if they are of one place",
                     inspection.name)});
    return true;
  }
  if (count > most_usual_repeats) {
    warnings.push_back(
        {"taken_as_one_place",
         fmt::format("{}: its {} readings agree, so they are taken as repeats at one place; set "
                     "repeats = true to confirm that, or sample = true if they are from different "
                     "places of the member",
                     inspection.name, count)});
  }
  return false;
}

bool is_cover_sample(const StudyInspection& given) {
  if (!is_of_cover(given.inspection) || given.inspection.mapped) return false;
  models::validate(given.inspection);
  Warnings said_later;
  return is_sample(given, given.inspection, said_later);
}

SampledCovers sampled_covers(const Study& study, std::span<const std::size_t> inspections) {
  const models::Prior& prior = study.prior;
  models::CoverSample sample{prior.distribution(prior.model().parameter_index("cover"))};
  std::optional<models::SurveyOffset> offset;
  for (const std::size_t i : inspections) {
    const StudyInspection& given = study.inspections[i];
    std::ranges::copy(models::all_observations({&given.inspection, 1}),
                      std::back_inserter(sample.readings));
    if (!given.offset) continue;
    if (inspections.size() > 1) {
      throw InputError(given.inspection.name +
                       ": a sample of covers may have an offset only if it is the only sample; "
                       "put the readings in one table");
    }
    offset = given.offset;
  }
  std::span<const models::CoverSample> others;
  if (const auto& zone = study.zone_context) {
    // A zone that has read its covers in another way, or states them, needs no one else's.
    const bool knows =
        std::ranges::count(zone->own_parameters, "cover") > 0 ||
        std::ranges::any_of(study.inspections, is_of_cover, &StudyInspection::inspection);
    if (!inspections.empty() || !knows) others = zone->other_covers;
  }
  if (inspections.empty() && others.empty()) return {};
  models::UncertainPopulation population = models::cover_population(sample, others);
  if (offset)
    population = population.joined(offset_population(offset->distribution)).changed(without_offset);
  std::vector<cpt::ParameterEstimate> estimates{{"cover"}};
  cpt::estimate_from_draws(population.population, estimates);
  return {population, CoverEstimate{sample.readings.size(), estimates[0].mean, estimates[0].sd}};
}

}  // namespace brine
