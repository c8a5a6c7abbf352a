#include "workflows/unsuited_readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/prior_predictive.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/surface_peak.hpp"
#include "brine/models/internal/wording.hpp"

namespace brine {
namespace {

/// The peak's depth, unless the rise is within the error, as between two deep readings.
std::optional<double> clear_peak(const InspectedCore& core) {
  std::vector<models::Reading> readings;
  for (const models::Observation& own : core) readings.push_back(*own.reading);
  std::ranges::stable_sort(readings, {}, &models::Reading::depth);
  const auto peak = models::find_surface_peak(readings);
  const auto model = models::ReadingModel::of(core.front().inspection->method);
  if (!peak || !model) return std::nullopt;
  const double noise = model->width(peak->value);
  const bool clear = peak->rise > noise && peak->value > 3 * noise;
  return clear ? std::optional(peak->depth) : std::nullopt;
}

}  // namespace

void check_proportional_error(const models::Inspection& inspection, const models::Prior& prior,
                              Warnings& warnings) {
  // A twentieth of the critical content is about the detection limit of the usual tests.
  constexpr double trace_share = 0.05;
  const auto model = models::ReadingModel::of(inspection.method);
  if (!model || !model->is_proportional()) return;
  for (const auto& reading : inspection.readings) model->check_possible(reading, inspection.name);
  const auto critical = prior.model().find_parameter("critical_chloride");
  if (!critical || models::kind_of(inspection.method).dimension != models::Dimension::chloride)
    return;
  const double trace = trace_share * prior.distribution(*critical).mean();
  const auto is_trace = [&](const models::Reading& reading) {
    return models::censored_side(reading) == 0 && reading.value < trace;
  };
  if (std::ranges::none_of(inspection.readings, is_trace)) return;
  warnings.push_back(
      {"error_vanishes",
       fmt::format("{}: its error is only a share of the value, so readings under {:.2g} count as "
                   "almost exact and may rule the answer; add the scatter of readings near 0 to "
                   "the error, as dist = \"normal\" with a mean and an sd",
                   inspection.name, trace)});
}

void warn_of_surface_peaks(std::span<const InspectedCore> cores, Warnings& warnings) {
  std::vector<std::string> names;
  std::size_t peaking = 0;
  double deepest = 0;
  bool stated_singly = false;
  for (const InspectedCore& core : cores) {
    const auto depth = clear_peak(core);
    if (!depth) continue;
    ++peaking;
    stated_singly = stated_singly || std::ranges::min(core, {}, [](const auto& own) {
                                       return own.reading->depth;
                                     }).reading->line == 0;
    deepest = std::max(deepest, *depth);
    for (const auto& [source, reading] : core) {
      if (std::ranges::find(names, source->name) == names.end()) names.push_back(source->name);
    }
  }
  if (peaking == 0) return;
  Warning warning = models::surface_peak_warning(peaking, cores.size(), deepest);
  warning.message = join(names, " and ") + ": " + warning.message;
  if (stated_singly) warning.message += " beside a file, or by removing their inspections";
  warnings.push_back(std::move(warning));
}

void check_against_model(const Study& study, const models::InspectionMethod& method,
                         const std::string& name) try {
  const models::InspectionKind& kind = models::kind_of(method);
  if (!study.system || study.system->groups.empty()) return kind.check_prior(study.prior);
  for (const ComponentGroup& group : study.system->groups) kind.check_prior(group.prior);
} catch (const InputError& error) {
  throw InputError(fmt::format("{}: {}", name, error.what()));
}

void warn_of_early_damage(std::span<const models::Inspection> inspections,
                          const models::Prior& prior, std::uint64_t seed, Warnings& warnings) {
  // A finding that is true less often than this has all but no effect.
  constexpr double least_odds = 0.05;
  std::optional<models::PriorPredictive> predictive;
  for (const models::Inspection& inspection : inspections) {
    const models::Stage stage = models::kind_of(inspection.method).stage;
    double first = HUGE_VAL;
    for (const models::Reading& reading : inspection.readings)
      first = reading.value != 0 ? std::min(first, reading.time) : first;
    if (stage == models::Stage::depassivation || std::isinf(first)) continue;
    if (!predictive) predictive.emplace(prior, seed);
    const models::Alarm alarm = models::StateModel::of(inspection.method).value().alarm();
    const auto is_too_early = [&](models::Stage one) {
      return predictive.value().probability(one, first) * alarm.pod < least_odds * alarm.pfa;
    };
    if (!is_too_early(stage)) continue;
    models::Stage unlikely = models::Stage::depassivation;
    while (!is_too_early(unlikely))
      unlikely = static_cast<models::Stage>(static_cast<int>(unlikely) + 1);
    const double chance = predictive.value().probability(unlikely, first);
    warnings.push_back(
        {"damage_too_early",
         fmt::format("{}: {} is seen at {}, when the parameters give {}{} a chance of {}. Unless "
                     "other readings explain it, it "
                     "counts as a false alarm; check its time, the cover and corrosion_rate, and "
                     "whether frost, load or shrinkage caused it",
                     inspection.name, models::stage_name(stage), models::format_duration(first),
                     unlikely < stage ? "even " : "", models::stage_name(unlikely),
                     chance < 1e-6 ? "under 1e-6" : fmt::format("{:.2g}", chance))});
  }
}

}  // namespace brine
