#include <fmt/core.h>

#include "brine/models/internal/carbonation_model.hpp"
#include "study/inspection.hpp"
#include "study/sections.hpp"
#include "study/table_keys.hpp"

namespace brine::io {
namespace {

using models::Dimension;

void read_cores(const Section& section, Study& study, CalibrateSettings& calibrate) {
  ProfileOptions options{.chloride = study.chloride, .zone_column = study.zone_column};
  if (const auto covariates = section.find("covariates")) {
    for (const Entry& name : covariates->list()) options.covariates.push_back(name.text());
  }
  if (const auto time = section.find("time")) {
    options.time = read_time(*time, study);
    if (options.time == 0) time->reject("it must be positive");
  }
  if (const auto depth = section.find("skip_depth")) {
    options.skip_depth = depth->non_negative(Dimension::length);
  }
  const bool of_depths = models::is_carbonation(study.prior.model());
  const Entry file =
      of_depths ? section.require_one({"depths", "profiles"}) : section.require("profiles");
  TableOptions settings =
      read_table_options(section, of_depths ? depth_columns() : profile_columns());
  settings.built = study.built;
  ProfileTable table =
      (of_depths ? read_depths : read_profiles)(read_table(existing_file(file), settings), options);
  if (study.chloride.unit.empty() &&
      models::canonical_unit(table.chloride_unit, Dimension::chloride)) {
    study.chloride.unit = table.chloride_unit;
    table.warnings.push_back(
        {"chloride_unit_from_table",
         fmt::format("{}: chloride_unit under [model] is not set, so every content in the study "
                     "is taken in the unit of the profiles, {}; set chloride_unit to confirm that",
                     file.place(), table.chloride_unit)});
  }
  study.profiles = std::move(table.profiles);
  calibrate.covariates = std::move(table.covariates);
  calibrate.labels = std::move(table.labels);
  add_input(study, std::move(table.record), table.warnings);
}

std::vector<std::string> read_parameter_list(const Entry& entry, const models::Model& model) {
  const auto known = parameter_names(model);
  std::vector<std::string> names;
  for (const Entry& item : entry.list()) names.push_back(known[item.choice(known)]);
  return names;
}

void read_bands(const Section& section, const Study& study, CalibrateSettings& settings) {
  section.allow_only({"depths", "times", "at"});
  if (models::is_carbonation(study.prior.model()))
    section.forbid({"depths"}, "has no use here, for the bands are of the depth itself");
  if (const auto at = section.find("at"))
    settings.bands_at = read_covariate_values(*at, settings.covariates, study.zone_column);
  if (const auto depths = section.find("depths")) {
    for (const Entry& depth : depths->list()) {
      settings.band_depths.push_back(depth.non_negative(Dimension::length));
    }
  }
  if (const auto times = section.find("times")) settings.band_times = read_times(*times, study);
}

void read_published_grid(const Section& section, cpt::PublishedGrid& grid) {
  if (const auto longest = section.find("max_equivalent_time")) {
    grid.max_equivalent_time = longest->positive(Dimension::time);
  }
  const auto entry = section.find("states");
  if (!entry) return;
  const Section states = entry->section();
  states.allow_only({"surface_chloride", "diffusion", "age_factor", "equivalent_time", "chloride"});
  const auto read = [&](const char* node, std::size_t& count) {
    if (const auto given = states.find(node)) count = given->count(2, 10'000);
  };
  read("surface_chloride", grid.surface_chloride);
  read("diffusion", grid.diffusion);
  read("age_factor", grid.age_factor);
  read("equivalent_time", grid.equivalent_time);
  read("chloride", grid.chloride);
}

}  // namespace

void read_calibration_choices(const Section& section, const models::Model& model,
                              CalibrateSettings& settings) {
  if (const auto vary = section.find("vary")) settings.vary = read_parameter_list(*vary, model);
  if (const auto common = section.find("common")) {
    settings.common = read_parameter_list(*common, model);
  }
  if (const auto procedure = section.find("procedure")) {
    settings.procedure =
        static_cast<Procedure>(procedure->choice({procedure_names.begin(), procedure_names.end()}));
  }
}

void read_calibrate(const Section& section, Study& study) {
  const bool of_depths = models::is_carbonation(study.prior.model());
  if (!of_depths)
    section.forbid({"depths"}, "is for a model of carbonation; cores go under profiles");
  auto keys =
      with_table_keys({"profiles", "time", "vary", "common", "error", "bands", "covariates"});
  if (of_depths) {
    keys.emplace_back("depths");
  } else {
    keys.insert(keys.end(),
                {"skip_depth", "procedure", "max_iterations", "states", "max_equivalent_time"});
  }
  section.allow_only(keys);
  CalibrateSettings settings;
  read_cores(section, study, settings);
  read_calibration_choices(
      section, of_depths ? models::find_model("carbonation") : study.prior.model(), settings);
  if (const auto error = section.find("error")) {
    const StatedError stated =
        read_error(*error, of_depths ? Dimension::length : Dimension::chloride, study.chloride);
    settings.error = stated.constant;
    settings.relative_error = stated.relative;
  }
  if (const auto bands = section.find("bands")) read_bands(bands->section(), study, settings);
  if (const auto most = section.find("max_iterations"))
    settings.max_iterations = most->count(1, 1000);
  if (settings.procedure != Procedure::published) {
    section.forbid({"states", "max_equivalent_time"}, "is only for procedure = \"published\"");
  }
  read_published_grid(section, settings.published);
  study.calibrate = std::move(settings);
}

}  // namespace brine::io
