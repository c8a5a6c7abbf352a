#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/wording.hpp"
#include "study/sections.hpp"
#include "study/sheet_checks.hpp"
#include "tables/files/text_file.hpp"
#include "tables/limits.hpp"

namespace brine::io {
namespace {

using models::Dimension;

void check_format(const Section& root) {
  const auto format = root.find("format");
  if (!format) root.entry().fail("a study starts with the line format = 1");
  if (format->is_number() && format->number() > 1) {
    format->reject("this version of brine reads format 1, so the study needs a newer one");
  }
  if (!format->is_number() || format->number() != 1) format->reject("write format = 1");
}

/// In kg/m3, from a number or from text such as "350 kg/m3".
double read_mass_per_volume(const Entry& entry, double least, double most, Study& study) {
  const double value = entry.positive(Dimension::chloride, {.unit = "kg/m3"});
  if (value < least || value > most) {
    study.warnings.push_back(
        {"implausible_value",
         fmt::format("{}: {} is {:g} kg/m3, outside the usual {:g} to {:g}; check its unit",
                     entry.place(), entry.key(), value, least, most)});
  }
  return value;
}

/// Further parameters slow every sample a little, so a study that names none goes without them.
bool may_be_of_whole_life(const std::string& text) {
  auto names = models::propagation_parameters();
  names.push_back({"build_up_time"});
  return std::ranges::any_of(
      names, [&](const auto& info) { return text.find(info.name) != std::string::npos; });
}

bool names_concrete(const Section& root) {
  const auto structure = root.find("structure");
  const auto zones = structure ? structure->section().sections("zone") : std::vector<Section>();
  return root.has("concrete") ||
         std::ranges::any_of(zones, [](const Section& zone) { return zone.has("concrete"); });
}

/// A study that is given a model cannot name another, nor ask for what only the built-in ones have.
void take_model(const Section& root, const std::shared_ptr<const models::Model>& model,
                Study& study) {
  study.prior = models::Prior(*model);
  const auto name = root.has("model") ? root.require("model").section().find("name") : std::nullopt;
  if (name && lower_case(name->text()) != lower_case(model->name()))
    name->reject("the model that was given with the study is " + model->name());
  if (models::as_damage_model(*model) != nullptr)
    root.forbid({"calibrate", "design"}, "has a use only with the built-in models");
  if (names_concrete(root)) root.entry().fail("concrete has a use only with the built-in models");
}

void read_chloride_basis(const Section& section, Study& study) {
  if (models::is_carbonation(study.prior.model()))
    section.forbid({"chloride_unit", "binder_content", "concrete_density"},
                   "has no use in a study of carbonation");
  if (const auto unit = section.find("chloride_unit")) {
    const auto known = models::canonical_unit(unit->text(), Dimension::chloride);
    if (!known)
      unit->checked([&] { return models::conversion(unit->text(), Dimension::chloride); });
    study.chloride.unit = known.value_or("");
  }
  if (const auto binder = section.find("binder_content")) {
    study.chloride.binder_content = read_mass_per_volume(*binder, 100, 1200, study);
  }
  if (const auto density = section.find("concrete_density")) {
    study.chloride.concrete_density = read_mass_per_volume(*density, 800, 5000, study);
  }
}

/// One number is the absolute tolerance, and the relative one keeps its ratio to that.
cpt::Tolerance read_tolerance(const Entry& entry) {
  const auto fraction = [](const Entry& value) {
    if (value.number() <= 0 || value.number() >= 1) value.reject("it must lie between 0 and 1");
    return value.number();
  };
  cpt::Tolerance tolerance;
  if (!entry.is_section()) {
    return {fraction(entry), tolerance.relative * fraction(entry) / tolerance.absolute};
  }
  const Section keys = entry.section();
  keys.allow_only({"absolute", "relative"});
  if (const auto absolute = keys.find("absolute")) tolerance.absolute = fraction(*absolute);
  if (const auto relative = keys.find("relative")) tolerance.relative = fraction(*relative);
  return tolerance;
}

void read_target(const Entry& entry, Study& study) {
  constexpr double largest_index = 8;
  const double value = entry.number();
  if (entry.key() == "target_probability") {
    const double least = models::normal_cdf(-largest_index);
    if (value < least || value > 1 - least) {
      entry.reject(
          "it is the probability that ends the service life, such as 0.1 for 10 %, and must lie "
          "between 0 and 1");
    }
    study.target_reliability = -models::normal_quantile(value);
    // A reliability of 0.9 is a probability of 0.1.
    if (value <= 0.5) return;
    study.warnings.push_back(
        {"implausible_value",
         fmt::format("{0}: the service life ends only when {1} has a probability of {2:g}; if that "
                     "is the wanted probability of no {1}, set target_probability = {3:g}",
                     entry.place(), models::stage_name(study.limit_state, study.prior.model()),
                     value, 1 - value)});
    return;
  }
  if (std::abs(value) > largest_index) {
    entry.reject("it is a reliability index, such as 1.3, and must lie from -8 to 8");
  }
  study.target_reliability = value;
  // Codes use indices of 0, 0.5, 1 and more. These others are the usual probabilities.
  if ((value > 0 && value <= 0.2) || (value >= 0.9 && value < 1)) {
    study.warnings.push_back(
        {"implausible_value",
         fmt::format("{}: target_reliability is an index, and {:g} ends the service life at a "
                     "probability of {:.0f} %; if "
                     "a probability was meant, replace it by target_probability = {:g}",
                     entry.place(), value, 100 * models::normal_cdf(-value),
                     std::min(value, 1 - value))});
  }
}

void read_predict(const Section& section, Study& study) {
  section.allow_only(
      {"times", "target_reliability", "target_probability", "tolerance", "at", "limit_state"});
  if (const auto stage = section.find("limit_state")) study.limit_state = read_stage(*stage, study);
  if (const auto at = section.find("at")) {
    study.at = read_covariate_values(*at, study.calibrate.value_or(CalibrateSettings()).covariates,
                                     study.zone_column);
  }
  if (const auto times = section.find("times")) study.times = read_times(*times, study);
  if (section.has("target_reliability") || section.has("target_probability")) {
    read_target(section.require_one({"target_reliability", "target_probability"}), study);
  }
  if (const auto tolerance = section.find("tolerance"))
    study.tolerance = read_tolerance(*tolerance);
}

std::string study_summary(const Study& study) {
  std::string summary = "model " + study.prior.model().name();
  if (!study.chloride.unit.empty()) summary += ", chloride in " + study.chloride.unit;
  if (!study.inspections.empty())
    summary += ", " + models::format_count(study.inspections.size(), "inspection");
  if (!study.zones.empty()) summary += ", " + models::format_count(study.zones.size(), "zone");
  if (study.system) summary += ", " + models::format_count(study.system->components, "component");
  return summary;
}

}  // namespace

models::Stage read_stage(const Entry& entry, const Study& study) {
  if (const auto* own = models::as_damage_model(study.prior.model()))
    return static_cast<models::Stage>(entry.choice({own->description().limit_state}));
  return static_cast<models::Stage>(
      entry.choice({models::stage_names.begin(), models::stage_names.end()}));
}

Study parse_study(const std::string& text, const std::filesystem::path& file,
                  const Sources& sources) {
  const Section root = Section::parse(text, file, &sources);
  check_format(root);
  root.allow_only({"format", "model", "parameters", "calibrate", "predict", "inspection", "system",
                   "plan", "structure", "concrete", "design", "repair"});

  Study study;
  study.inputs.push_back({file});
  const bool is_whole = root.has("design") || names_concrete(root) || may_be_of_whole_life(text);
  const auto find_model = is_whole ? models::find_whole_life_model : models::find_model;
  study.prior = models::Prior(find_model("fick"));
  const auto model = root.find("model");
  if (model)
    model->section().allow_only({"name", "chloride_unit", "binder_content", "concrete_density"});
  if (sources.model) {
    take_model(root, sources.model, study);
  } else if (model) {
    const Entry name = model->section().require("name");
    study.prior = name.checked([&] { return models::Prior(find_model(lower_case(name.text()))); });
  }
  if (model) read_chloride_basis(model->section(), study);
  const auto structure = root.find("structure");
  if (structure) read_structure(structure->section(), study);
  // The profiles come first, because they give the chloride unit when the study does not.
  if (const auto calibrate = root.find("calibrate")) read_calibrate(calibrate->section(), study);
  ConcretePrior own = read_prior(root, study);
  study.prior = std::move(own.prior);
  study.presets = std::move(own.presets);
  if (const auto predict = root.find("predict")) read_predict(predict->section(), study);
  if (const auto system = root.find("system")) read_system(system->section(), study);
  std::vector<ReadingZones> zones;
  for (const Section& inspection : root.sections("inspection"))
    zones.push_back(read_inspection(inspection, study));
  reconcile_maps(root.sections("inspection"), study);
  settle_today(study);
  if (structure) read_zones(root, zones, study);
  if (const auto repair = root.find("repair")) read_repair(repair->section(), study);
  if (const auto plan = root.find("plan")) read_plan(plan->section(), study);
  if (root.has("design")) read_design(root, study);
  study.inputs.front().summary = study_summary(study);
  return study;
}

}  // namespace brine::io

namespace brine {

Study read_study(const std::filesystem::path& file) { return read_study(file, {}); }

Study read_study(const std::filesystem::path& file, const Sources& sources) {
  const auto held = sources.studies.find(file.string());
  Study study = io::parse_study(
      held != sources.studies.end() ? held->second : io::read_text(file, io::limits::study_bytes),
      file, sources);
  // Priors that were read for zones and groups keep the model alive through this one.
  if (sources.model) study.prior = study.prior.with_model(sources.model);
  return study;
}

}  // namespace brine
