#include "report/input_blocks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/stages.hpp"
#include "report/format.hpp"
#include "report/study_blocks.hpp"

namespace brine::report {
namespace {

using models::Dimension;

std::string age_of_diffusion(const Study& study) {
  const auto reference = study.prior.model().find_parameter("reference_age");
  if (reference && std::isfinite(study.prior.distribution(*reference).mean()))
    return "at " + format_duration(study.prior.distribution(*reference).mean());
  if (study.profiles.empty()) return "at every age";
  const auto [first, last] = std::ranges::minmax(study.profiles, {}, &models::Profile::time);
  return first.time == last.time ? "at " + format_duration(last.time) + ", held constant"
                                 : "at every age";
}

const Preset* preset_of(const Study& study, const std::string& name) {
  const auto found = std::ranges::find_if(
      study.presets, [&](const Preset& preset) { return preset.parameter.name == name; });
  return found == study.presets.end() ? nullptr : &*found;
}

std::string stated_origin(const Study& study, std::size_t parameter) {
  const std::string& name = study.prior.model().parameters()[parameter].name;
  if (const Preset* preset = preset_of(study, name))
    return preset->is_measured ? "measured, with a preset scatter" : "preset";
  return study.prior.is_given(parameter) ? "assumed" : "assumed by default";
}

std::string describe_calibrated(const Study& study, const cpt::ParameterEstimate& estimate,
                                Dimension dimension) {
  const double unit = 1 / models::to_display(1, dimension);
  const std::string name = models::display_unit(dimension, study.chloride);
  const std::string mean = format_estimate(estimate.mean, unit) + (name.empty() ? "" : " ") + name;
  if (!estimate.varies) return mean + ", the same everywhere";
  const char* family = estimate.name == "age_factor"      ? "logit-normal"
                       : estimate.name == "time_exponent" ? "normal"
                                                          : "lognormal";
  return fmt::format("{}, mean {}, sd {}", family, mean, format_value(estimate.sd, unit));
}

/// Nothing for a parameter that the model does without.
std::optional<std::vector<Cell>> parameter_row(const Study& study, std::size_t i,
                                               const std::optional<Calibration>& calibration) {
  const models::Prior& prior = study.prior;
  const models::ParameterInfo& info = prior.model().parameters()[i];
  const std::string title = parameter_title(study, info.name);
  // A zone's own value stands in place of the calibrated one.
  const bool is_own = calibration && calibration->prior.population() != nullptr &&
                      !calibration->prior.is_calibrated(i);
  if (calibration && !is_own) {
    const auto found =
        std::ranges::find(calibration->parameters, info.name, &cpt::ParameterEstimate::name);
    if (found != calibration->parameters.end() && !found->is_assumed) {
      const std::string start =
          prior.is_given(i) ? fmt::format(", starting from the {} {}", stated_origin(study, i),
                                          format_distribution(prior.distribution(i), info.dimension,
                                                              study.chloride))
                            : "";
      return {{title,
               describe_calibrated(study, *found, info.dimension) +
                   describe_dependence(prior.correlation(i), prior.field(i)),
               fmt::format("calibrated on the {}{}",
                           models::is_carbonation(prior.model()) ? "depths" : "cores", start)}};
    }
  }
  if (!std::isnan(prior.distribution(i).mean()) || !prior.distribution(i).is_fixed())
    return {{title, describe_prior(prior, i, study), stated_origin(study, i)}};
  if (info.name == "temperature")
    return {{title, "that at which the diffusion was found", "assumed by default"}};
  if (info.name == "cracking_factor" && models::stages_of(prior).size() > 1)
    return {{title, "1", "assumed by default"}};
  return std::nullopt;
}

void add_settings(Table& table, const Study& study, const std::optional<Calibration>& calibration) {
  for (const auto& [title, value] :
       {std::pair{"Binder content", study.chloride.binder_content},
        {"Density of the concrete", study.chloride.concrete_density}}) {
    if (value) table.rows.push_back({title, with_unit(*value, "kg/m3", 4), "assumed"});
  }
  if (!calibration) return;
  const bool of_depths = models::is_carbonation(study.prior.model());
  if (!study.profiles.empty()) {
    const auto [first, last] = std::ranges::minmax(study.profiles, {}, &models::Profile::time);
    table.rows.push_back(
        {of_depths ? "Depths of carbonation" : "Chloride profiles",
         fmt::format("{}, after {}{}",
                     format_count(study.profiles.size(), of_depths ? "place" : "core"),
                     format_duration(first.time),
                     last.time > first.time ? " to " + format_duration(last.time) : ""),
         "measured"});
  }
  const Dimension dimension = of_depths ? Dimension::length : Dimension::chloride;
  if (study.calibrate && study.calibrate->error) {
    table.rows.push_back({"Error of their readings",
                          describe_error(*study.calibrate->error, study.calibrate->relative_error,
                                         dimension, study.chloride),
                          "assumed"});
  } else if (const auto& error = calibration->error) {
    table.rows.push_back(
        {"Error of their readings",
         fmt::format("normal, sd {} % of the value{}", format_value(error->relative, 0.01),
                     of_depths ? ""
                               : fmt::format(", and at least {} {}", format_value(error->absolute),
                                             study.chloride.unit)),
         "calibrated"});
  }
  if (!study.calibrate) return;
  for (const models::Covariate& covariate : study.calibrate->covariates) {
    const auto at = study.at.find(covariate.name);
    if (at == study.at.end() || covariate.name == study.zone_column) continue;
    table.rows.push_back({"The answer's " + covariate.name,
                          covariate.levels.empty()
                              ? with_unit(at->second, covariate.unit)
                              : covariate.levels.at(static_cast<std::size_t>(at->second)),
                          "assumed"});
  }
}

void add_presets(Document& document, const Study& study) {
  if (study.presets.empty()) return;
  Table table{"Sources of the presets", {"Parameter", "Source", "Standing"}};
  for (const Preset& preset : study.presets) {
    const auto& [name, dimension] = std::tie(preset.parameter.name, preset.parameter.dimension);
    table.rows.push_back({parameter_title(study, name), preset.source, preset.standing});
    document.result["presets"][name] =
        Json::Object{{"value", format_distribution(preset.distribution, dimension, study.chloride)},
                     {"mean", models::to_display(preset.distribution.mean(), dimension)},
                     {"sd", models::to_display(preset.distribution.sd(), dimension)},
                     {"unit", models::display_unit(dimension, study.chloride)},
                     {"source", preset.source},
                     {"standing", preset.standing}};
  }
  document.given.emplace_back(std::move(table));
}

}  // namespace

std::string parameter_title(const Study& study, const std::string& name) {
  if (models::as_damage_model(study.prior.model()) != nullptr) return parameter_label(study, name);
  if (name == "diffusion") return "Diffusion coefficient " + age_of_diffusion(study);
  return name == "co2" ? "Carbon dioxide" : format_label(name);
}

void add_inputs(Document& document, const Study& study,
                const std::optional<Calibration>& calibration,
                const std::optional<CoverEstimate>& sampled_cover) {
  Table table{"Parameters and their origin", {"Input", "Value or distribution", "Origin"}};
  const auto parameters = models::stated_parameters(study.prior.model());
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    auto row = parameter_row(study, i, calibration);
    if (row && sampled_cover && parameters[i].name == "cover") {
      row = {{"Cover",
              fmt::format("{}, mean {} mm, sd {} mm",
                          study.prior.distribution(i).family() == "normal" ? "normal" : "lognormal",
                          format_estimate(sampled_cover->mean, models::millimetre),
                          format_value(sampled_cover->sd, models::millimetre)),
              fmt::format("measured {}, starting from the {} {}",
                          sampled_cover->readings > 0
                              ? "at " + format_count(sampled_cover->readings, "place")
                              : "in the other zones",
                          stated_origin(study, i), describe_prior(study.prior, i, study))}};
    }
    if (row) table.rows.push_back(std::move(*row));
  }
  add_settings(table, study, calibration);
  if (calibration || sampled_cover)
    document.given.emplace_back(
        Paragraph{"A range in brackets is the 90 % interval of the value before it."});
  document.given.emplace_back(std::move(table));
  add_presets(document, study);
}

}  // namespace brine::report
