#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "study/dependence.hpp"
#include "study/sections.hpp"
#include "tables/files/text_file.hpp"
#include "tables/limits.hpp"
#include "tables/plausible.hpp"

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

void read_model(const Section& section, Study& study) {
  section.allow_only({"name", "chloride_unit", "binder_content", "concrete_density"});
  const Entry name = section.require("name");
  study.prior =
      name.checked([&] { return models::Prior(models::find_model(lower_case(name.text()))); });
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
         fmt::format(
             "{}: the service life ends only when depassivation has a probability of {:g}; if that "
             "is the wanted probability of no depassivation, set target_probability = {:g}",
             entry.place(), value, 1 - value)});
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
  section.allow_only({"times", "target_reliability", "target_probability", "tolerance", "at"});
  if (const auto at = section.find("at")) {
    study.at = read_covariate_values(*at, study.calibrate.value_or(CalibrateSettings()).covariates,
                                     study.zone_column);
  }
  if (const auto times = section.find("times")) study.times = read_times(*times);
  if (section.has("target_reliability") || section.has("target_probability")) {
    read_target(section.require_one({"target_reliability", "target_probability"}), study);
  }
  if (const auto tolerance = section.find("tolerance"))
    study.tolerance = read_tolerance(*tolerance);
}

void warn_of_percent_cov(const Section& distribution, Warnings& warnings) {
  constexpr double largest_usual = 3;
  const auto cov = distribution.find("cov");
  if (!cov || cov->number() <= largest_usual) return;
  warnings.push_back(
      {"implausible_value",
       fmt::format("{0}: the cov of {1} is {2:g}; it is a fraction, so write {3:g} for {2:g} %",
                   cov->place(), distribution.entry().key(), cov->number(), cov->number() / 100)});
}

/// A calibrated parameter needs no distribution for its field.
bool is_dependence_alone(const Entry& entry) {
  if (!entry.is_section()) return false;
  const auto given = entry.section().entries();
  return !given.empty() && std::ranges::all_of(given, [](const Entry& item) {
    return std::ranges::count(dependence_keys(), item.key()) > 0;
  });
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

std::vector<std::string> parameter_names(const models::Model& model) {
  std::vector<std::string> names;
  for (const auto& info : model.parameters()) names.push_back(info.name);
  return names;
}

std::vector<std::string> read_parameters(const Section& section, Study& study,
                                         models::Prior& prior) {
  const models::Model& model = prior.model();
  std::vector<std::string> names;
  for (const Entry& entry : section.entries()) {
    const auto index = model.find_parameter(entry.key());
    if (!index) {
      entry.fail(fmt::format("unknown key \"{}\": the model {} has no such parameter; {}",
                             entry.key(), model.name(),
                             suggestion(entry.key(), parameter_names(model))));
    }
    const Dimension dimension = model.parameters()[*index].dimension;
    const auto distribution =
        is_dependence_alone(entry)
            ? std::nullopt
            : std::optional(entry.distribution(dimension, study.chloride, dependence_keys()));
    const auto [correlation, field] = read_dependence(entry);
    try {
      if (distribution) prior.set(entry.key(), *distribution, correlation);
      prior.set_dependence(entry.key(), correlation, field);
    } catch (const InputError& error) {
      entry.fail(error.what());
    }
    if (!distribution && !study.calibrate && !prior.is_given(*index))
      entry.section().require("dist");
    if (!distribution) continue;
    warn_if_implausible(entry.key(), distribution->quantile(0.5), dimension, study.chloride,
                        entry.place(), study.warnings);
    if (entry.is_section()) warn_of_percent_cov(entry.section(), study.warnings);
    names.push_back(entry.key());
  }
  return names;
}

std::vector<double> read_times(const Entry& entry) {
  const auto items = entry.list();
  if (items.empty()) entry.reject("give at least one time, such as [\"50 year\"]");
  if (items.size() > limits::times) {
    entry.fail(fmt::format("there are {} times; the limit is {}", items.size(), limits::times));
  }
  std::vector<double> times;
  times.reserve(items.size());
  for (const Entry& item : items) times.push_back(item.non_negative(Dimension::time));
  return times;
}

Study parse_study(const std::string& text, const std::filesystem::path& file) {
  const Section root = Section::parse(text, file);
  check_format(root);
  root.allow_only({"format", "model", "parameters", "calibrate", "predict", "inspection", "system",
                   "plan", "structure"});

  Study study;
  study.inputs.push_back({file});
  if (const auto model = root.find("model")) read_model(model->section(), study);
  const auto structure = root.find("structure");
  if (structure) read_structure(structure->section(), study);
  // The profiles come first, because they give the chloride unit when the study does not.
  if (const auto calibrate = root.find("calibrate")) read_calibrate(calibrate->section(), study);
  if (const auto parameters = root.find("parameters")) {
    read_parameters(parameters->section(), study, study.prior);
  }
  if (const auto predict = root.find("predict")) read_predict(predict->section(), study);
  if (const auto system = root.find("system")) read_system(system->section(), study);
  std::vector<ReadingZones> zones;
  for (const Section& inspection : root.sections("inspection"))
    zones.push_back(read_inspection(inspection, study));
  if (structure) read_zones(structure->section(), zones, study);
  if (const auto plan = root.find("plan")) read_plan(plan->section(), study);
  study.inputs.front().summary = study_summary(study);
  return study;
}

}  // namespace brine::io

namespace brine {

Study read_study(const std::filesystem::path& file) {
  return io::parse_study(io::read_text(file, io::limits::study_bytes), file);
}

}  // namespace brine
