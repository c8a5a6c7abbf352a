#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "brine/models/internal/wording.hpp"
#include "brine/tools/internal/planned_times.hpp"
#include "study/inspection.hpp"
#include "study/sections.hpp"
#include "tables/limits.hpp"

namespace brine::io {
namespace {

using models::Dimension;

constexpr std::size_t most_plan_options = 1000;
constexpr std::size_t most_campaigns = 100'000;
constexpr std::size_t most_planned_cores = 10'000;

std::vector<std::string> field_plan_keys() {
  return {"now",         "horizon",        "discount_rate",
          "repair_cost", "corrosion_cost", "corrosion_cost_per_year",
          "repair_times"};
}

double read_cost(const Entry& entry) {
  if (entry.number() < 0) entry.reject("a cost cannot be negative");
  return entry.number();
}

double read_cost(const Section& section, std::string_view key) {
  const auto entry = section.find(key);
  return entry ? read_cost(*entry) : 0;
}

std::vector<Entry> filled_list(const Entry& entry) {
  std::vector<Entry> items = entry.list();
  if (items.empty()) entry.reject("give at least one");
  if (items.size() > limits::times)
    entry.fail(
        fmt::format("{} has {} items; the limit is {}", entry.key(), items.size(), limits::times));
  return items;
}

std::vector<double> read_planned_times(const Entry& entry, const Study& study,
                                       const FieldPlan& field, double now) {
  std::vector<double> times;
  for (const Entry& item : filled_list(entry)) {
    const double time = times.emplace_back(read_time(item, study));
    if (const auto fault = planned_time_fault(time, now, field.horizon)) item.reject(*fault);
  }
  return times;
}

void read_planned_inspection(const Section& section, const Study& study, double now,
                             FieldPlan& field) {
  const StudyInspection read =
      read_planned_method(section, study, {"name", "cost", "time", "times"});
  const auto name = section.find("name");
  const Entry times = section.require_one({"time", "times"});
  PlannedInspection option{"", read.inspection.method, read.fit_populations,
                           read.inspection.readings[0], read_cost(section.require("cost"))};
  for (const double time : read_planned_times(times, study, field, now)) {
    option.name = fmt::format(
        "{} {}", name ? name->text() : models::format_name(models::kind_name(option.method)),
        models::format_when(time, study.built));
    option.reading.time = time;
    field.inspections.push_back(option);
  }
}

FieldPlan read_field_plan(const Section& section, const Study& study) {
  FieldPlan field;
  const auto now = section.find("now");
  if (now) field.now = read_time(*now, study);
  if (!now && study.today) field.now = std::max(*study.today, latest_evidence_time(study));
  const double today = field.now.value_or(latest_evidence_time(study));
  if (now && today < latest_evidence_time(study) * (1 - 1e-9)) {
    now->reject("it cannot be before the latest evidence, at " +
                models::format_duration(latest_evidence_time(study)));
  }
  const Entry horizon = section.require("horizon");
  field.horizon = read_time(horizon, study);
  if (field.horizon == 0) horizon.reject("it must be positive");
  if (const auto fault = planned_time_fault(field.horizon, today, field.horizon))
    horizon.reject(*fault);
  const Entry rate = section.require("discount_rate");
  field.discount_rate = rate.number();
  if (field.discount_rate < 0 || field.discount_rate >= 1) {
    rate.reject("it is a fraction a year, such as 0.02, from 0 to below 1");
  }
  field.repair_cost = read_cost(section.require("repair_cost"));
  if (!section.has("corrosion_cost_per_year")) section.require("corrosion_cost");
  field.corrosion_cost = read_cost(section, "corrosion_cost");
  field.corrosion_cost_per_year = read_cost(section, "corrosion_cost_per_year");
  if (const auto times = section.find("repair_times"))
    field.repair_times = read_planned_times(*times, study, field, today);
  for (const Section& option : section.sections("inspection")) {
    read_planned_inspection(option, study, today, field);
    if (field.inspections.size() > most_plan_options) {
      option.entry().fail(fmt::format("a plan may have at most {} options", most_plan_options));
    }
  }
  return field;
}

/// One value for all ages, or a list with one for each.
Entry item_for_age(const Entry& entry, std::size_t age, std::size_t ages) {
  if (!entry.is_list()) return entry;
  const std::vector<Entry> items = entry.list();
  if (items.size() != ages)
    entry.reject(fmt::format("give one value, or one for each of the {} ages", ages));
  return items[age];
}

std::vector<models::CoreBatch> read_batches(const Section& section) {
  const std::vector<Entry> ages = filled_list(section.require("ages"));
  const auto exposure = section.find("exposure");
  std::vector<models::CoreBatch> batches(ages.size());
  bool accelerated = false;
  for (std::size_t i = 0; i < ages.size(); ++i) {
    batches[i].time = ages[i].positive(Dimension::time);
    batches[i].cores =
        item_for_age(section.require("cores"), i, ages.size()).count(1, most_planned_cores);
    if (!exposure ||
        item_for_age(*exposure, i, ages.size()).choice({"natural", "accelerated"}) == 0)
      continue;
    const Entry factor = item_for_age(section.require("acceleration"), i, ages.size());
    batches[i].equivalent_time = batches[i].time * factor.positive(Dimension::none);
    accelerated = true;
  }
  if (!accelerated)
    section.forbid({"acceleration"}, "has a use only with exposure = \"accelerated\"");
  return batches;
}

PlannedSchedule read_schedule(const Section& section, std::size_t number) {
  section.allow_only({"name", "ages", "cores", "depths", "thickness", "exposure", "acceleration",
                      "cost", "cost_per_core", "cost_per_reading"});
  const auto name = section.find("name");
  PlannedSchedule schedule{name ? name->text() : fmt::format("Schedule {}", number),
                           read_batches(section)};
  if (const auto thickness = section.find("thickness"))
    schedule.thickness = thickness->non_negative(Dimension::length);
  for (const Entry& item : filled_list(section.require("depths"))) {
    if (schedule.depths.emplace_back(item.non_negative(Dimension::length)) <
        0.499 * schedule.thickness) {
      item.reject("it is the middle of a slice, so it must be at least half the thickness");
    }
  }
  if (!section.has("cost_per_core") && !section.has("cost_per_reading")) section.require("cost");
  const double per_core = read_cost(section, "cost_per_core") +
                          read_cost(section, "cost_per_reading") * schedule.depths.size();
  schedule.cost = read_cost(section, "cost");
  for (const models::CoreBatch& batch : schedule.batches) schedule.cost += per_core * batch.cores;
  return schedule;
}

void read_laboratory(const Section& section, const Study& study, LaboratoryPlan& laboratory) {
  section.allow_only({"campaigns", "error", "relative_error", "known_error", "vary", "common",
                      "procedure", "criterion", "target_error"});
  if (study.calibrate) {
    section.forbid({"known_error", "vary", "common", "procedure"},
                   "is taken from [calibrate] in a study that has one");
  }
  read_calibration_choices(section, study.prior.model(), laboratory.calibrate);
  if (const auto campaigns = section.find("campaigns"))
    laboratory.campaigns = campaigns->count(2, most_campaigns);
  if (const auto error = section.find("error")) {
    const StatedError stated = read_error(*error, Dimension::chloride, study.chloride);
    laboratory.error = stated.constant;
    laboratory.relative_error = stated.relative;
    if (stated.relative > 0) section.forbid({"relative_error"}, "repeats the relative_sd of error");
  }
  if (const auto relative = section.find("relative_error"))
    laboratory.relative_error = relative->probability();
  if (const auto known = section.find("known_error"); known && known->boolean()) {
    if (laboratory.relative_error == 0) section.require("error");
    laboratory.calibrate.error = laboratory.error;
    laboratory.calibrate.relative_error = laboratory.relative_error;
  }
  if (const auto criterion = section.find("criterion")) {
    std::vector<std::string> names = parameter_names(study.prior.model());
    names.insert(names.begin(), "service_life");
    laboratory.criterion = names[criterion->choice(names)];
  }
  if (const auto target = section.find("target_error"))
    laboratory.target_error = target->probability();
}

/// Ties are reported by name, so options that would share one are numbered.
template <typename Option>
void tell_names_apart(std::vector<Option>& options) {
  std::set<std::string> taken;
  for (Option& option : options) {
    const std::string name = option.name;
    for (int number = 2; !taken.insert(option.name).second; ++number)
      option.name = fmt::format("{} ({})", name, number);
  }
}

}  // namespace

void read_plan(const Section& section, Study& study) {
  std::vector<std::string> keys = field_plan_keys();
  keys.insert(keys.end(), {"currency", "inspection", "schedule", "laboratory"});
  section.allow_only(keys);
  const std::vector<Section> schedules = section.sections("schedule");
  const bool has_inspections = !section.sections("inspection").empty();
  if (schedules.empty() && !has_inspections) {
    section.entry().fail(
        "the list of options is empty; add a [[plan.inspection]] or a [[plan.schedule]]");
  }
  PlanSettings plan;
  if (const auto currency = section.find("currency")) plan.currency = currency->text();
  if (has_inspections) {
    tell_names_apart(plan.field.emplace(read_field_plan(section, study)).inspections);
  } else {
    section.forbid(field_plan_keys(),
                   "has a use only with a [[plan.inspection]], and the list of those is empty");
  }
  if (schedules.empty()) {
    section.forbid({"laboratory"},
                   "has a use only with a [[plan.schedule]], and the list of those is empty");
  } else {
    LaboratoryPlan& laboratory = plan.laboratory.emplace();
    if (const auto settings = section.find("laboratory"))
      read_laboratory(settings->section(), study, laboratory);
    for (const Section& schedule : schedules) {
      laboratory.schedules.push_back(read_schedule(schedule, laboratory.schedules.size() + 1));
    }
    tell_names_apart(laboratory.schedules);
  }
  study.plan = std::move(plan);
}

}  // namespace brine::io
