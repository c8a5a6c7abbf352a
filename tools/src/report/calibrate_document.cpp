#include "report/calibrate_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "report/calendar.hpp"
#include "report/calibrate_plots.hpp"
#include "report/covariate_blocks.hpp"
#include "report/depth_blocks.hpp"
#include "report/format.hpp"
#include "report/input_blocks.hpp"
#include "report/study_blocks.hpp"

namespace brine::report {
namespace {

bool is_of_depths(const Study& study) { return models::is_carbonation(study.prior.model()); }

const char* specimen(const Study& study) { return is_of_depths(study) ? "place" : "core"; }

Table calibrated_parameter_table(const Study& study, const Calibration& calibration) {
  Table table{"",
              {"Parameter", "Mean", "90 % interval", fmt::format("Sd across {}s", specimen(study)),
               "90 % interval of sd"}};
  for (const auto& parameter : calibration.parameters) {
    const models::Dimension dimension = dimension_of(study, parameter);
    const double unit = 1 / models::to_display(1, dimension);
    table.rows.push_back({unit_label(parameter_title(study, parameter.name) +
                                         (parameter.is_assumed ? ", as assumed" : ""),
                                     models::display_unit(dimension, study.chloride)),
                          format_value(parameter.mean, unit), format_range(parameter.mean, unit),
                          parameter.varies ? format_value(parameter.sd, unit) : "none",
                          parameter.varies ? format_range(parameter.sd, unit) : ""});
  }
  return table;
}

CsvFile parameters_csv(const Study& study, const Calibration& calibration) {
  Table table{"", {"parameter", "unit", "mean", "mean_q05", "mean_q95", "sd", "sd_q05", "sd_q95"}};
  for (const auto& parameter : calibration.parameters) {
    const models::Dimension dimension = dimension_of(study, parameter);
    auto& row = table.rows.emplace_back(
        std::vector<Cell>{parameter.name, models::display_unit(dimension, study.chloride)});
    for (const cpt::IntervalEstimate& estimate : {parameter.mean, parameter.sd}) {
      for (const double value : {estimate.value, estimate.low, estimate.high})
        row.emplace_back(models::to_display(value, dimension));
    }
  }
  return to_csv("parameters.csv", std::move(table));
}

Paragraph other_estimates(const Study& study, const Calibration& calibration) {
  std::vector<std::string> sentences;
  if (const auto& error = calibration.error; error && is_of_depths(study)) {
    sentences.push_back(
        fmt::format("A reading strays from its place's law by {} % of the depth ({}).",
                    format_value(error->relative, 0.01), format_range(error->relative, 0.01)));
  } else if (error) {
    sentences.push_back(fmt::format(
        "A reading's error has a constant part of {} ({}) and a part of {} % of the content ({}).",
        format_value(error->absolute) + " " + study.chloride.unit, format_range(error->absolute),
        format_value(error->relative, 0.01), format_range(error->relative, 0.01)));
  }
  if (const auto& correlation = calibration.correlation) {
    sentences.push_back(
        fmt::format("The logarithms of surface chloride and diffusion have a correlation of {:.2f} "
                    "({:.2f} to {:.2f}).",
                    correlation->value, correlation->low, correlation->high));
  }
  if (const auto& factor = calibration.acceleration) {
    sentences.push_back(
        fmt::format("The accelerated test runs {} times as fast as natural exposure ({}).",
                    format_value(*factor), format_range(*factor)));
  }
  sentences.emplace_back("Intervals hold 90 %.");
  return {join(sentences, " ")};
}

Table equivalent_time_table(const Calibration& calibration) {
  Table table{"Equivalent times of the accelerated tests",
              {"Test time (day)", "Mean (day)", "Median (day)", "90 % interval (day)"}};
  for (const auto& test : calibration.equivalent_times) {
    table.rows.push_back({test.test_time / models::day, test.mean / models::day,
                          test.time.value / models::day, format_range(test.time, models::day)});
  }
  return table;
}

Table iteration_table(const Study& study, const Calibration& calibration) {
  Table table{"Iterations (0 is from the natural profiles alone)",
              {"Iteration", "Age factor",
               format_label("mean surface chloride", models::Dimension::chloride, study.chloride),
               "Mean diffusion (m2/s)"}};
  for (const auto& test : calibration.equivalent_times) {
    table.columns.push_back(fmt::format("Days that {:g} are worth", test.test_time / models::day));
  }
  for (const auto& iteration : calibration.iterations) {
    auto& row = table.rows.emplace_back(
        std::vector<Cell>{std::to_string(iteration.number),
                          iteration.age_factor ? fmt::format("{:.4f}", *iteration.age_factor) : "",
                          iteration.mean_surface_chloride, iteration.mean_diffusion});
    for (const double time : iteration.equivalent_times) row.emplace_back(time / models::day);
    row.resize(table.columns.size());
  }
  return table;
}

Table band_table(const Study& study, const Calibration& calibration) {
  if (is_of_depths(study)) return depth_band_table(calibration);
  Table table{format_label("chloride in a new core", models::Dimension::chloride, study.chloride),
              {"Time (day)", "Depth (mm)", "5 %", "Median", "95 %", "Reading 5 %", "Reading 95 %"}};
  for (const Band& band : calibration.bands) {
    table.rows.push_back({band.time / models::day, band.depth / models::millimetre, band.q05,
                          band.q50, band.q95, band.reading_q05, band.reading_q95});
  }
  return table;
}

Table core_table(const Study& study, const Calibration& calibration) {
  Table table{"Each core, given all the cores",
              {"Core", "Time (day)", "Exposure",
               format_label("surface_chloride", models::Dimension::chloride, study.chloride),
               "Apparent diffusion (m2/s)", "Flag"}};
  for (std::size_t i = 0; i < calibration.cores.size(); ++i) {
    const models::Profile& profile = study.profiles[i];
    const cpt::CoreEstimate& core = calibration.cores[i];
    table.rows.push_back({profile.core, profile.time / models::day,
                          profile.accelerated ? "accelerated" : "natural", core.surface_chloride,
                          core.integral / profile.time, core.misfit});
  }
  return table;
}

/// One core fixes its values to a tenth at best.
Table to_two_digits(Table table) {
  for (auto& row : table.rows) {
    for (Cell& cell : row) {
      if (const auto* value = std::get_if<double>(&cell)) cell = format_number(*value, 2);
    }
  }
  return table;
}

std::string calibration_answer(const Study& study, const Calibration& calibration) {
  std::vector<std::string> parts;
  for (const auto& parameter : calibration.parameters) {
    if (parameter.name == "initial_chloride" && calibration.parameters.size() > 1) continue;
    const models::Dimension dimension = dimension_of(study, parameter);
    const double unit = 1 / models::to_display(1, dimension);
    const std::string unit_name = models::display_unit(dimension, study.chloride);
    parts.push_back(fmt::format("the {}{} is {}{}{}{} ({})", parameter.varies ? "mean " : "",
                                lower_case(parameter_title(study, parameter.name)),
                                parameter.is_assumed ? "assumed to be " : "",
                                format_value(parameter.mean, unit), unit_name.empty() ? "" : " ",
                                unit_name, format_range(parameter.mean, unit)));
  }
  return fmt::format("From {}{}, with 90 % intervals in brackets: {}.",
                     format_count(study.profiles.size(), specimen(study)),
                     study.zone_context ? " and the other zones" : "", join(parts, "; "));
}

void add_calibration_assumptions(Document& document, const Study& study,
                                 const Calibration& calibration) {
  document.assumptions.emplace_back(Paragraph{
      is_of_depths(study)
          ? "Each place has its own values of the parameters that vary. The depth at one age is "
            "lognormal across places, "
            "and a varying time exponent is normal. A new spot is taken to be like the places."
      : calibration.procedure == Procedure::published
          ? "The published procedure pools the readings at each depth and age into a histogram, "
            "and reads the posterior as the scatter between cores."
          : "Each core has its own values of the parameters that vary. Surface chloride and "
            "diffusion are jointly lognormal across cores, "
            "and a varying age factor is logit-normal. A new spot is taken to be like the cores."});
  Table priors{"Priors of the calibration", {"Unknown", "Prior"}};
  for (const auto& prior : calibration.priors)
    priors.rows.push_back({prior.unknown, prior.distribution});
  document.assumptions.emplace_back(std::move(priors));
}

void add_calibration_sections(Document& document, const Study& study,
                              const Calibration& calibration, std::optional<double> cover) {
  constexpr std::size_t most_cores_shown = 60;
  const auto append = [](Section& section, const std::vector<Block>& blocks) {
    section.blocks.insert(section.blocks.end(), blocks.begin(), blocks.end());
  };
  const std::size_t stated = study.prior.model().parameter_index("cover");
  if (!cover && study.prior.is_given(stated)) cover = study.prior.distribution(stated).mean();
  if (!study.profiles.empty()) {
    document.sections.push_back(
        is_of_depths(study)
            ? Section{"The depths of carbonation", {depth_plot(study, calibration, cover)}}
            : Section{"The chloride profiles", profile_band_plots(study, calibration, cover)});
  }

  Section parameters{
      "Calibrated parameters",
      {calibrated_parameter_table(study, calibration), other_estimates(study, calibration)},
      true};
  if (is_of_depths(study) && calibration.places.size() <= most_cores_shown)
    parameters.blocks.emplace_back(place_table(study, calibration));
  if (!calibration.cores.empty() && calibration.cores.size() <= most_cores_shown)
    parameters.blocks.emplace_back(
        to_two_digits(with_durations(core_table(study, calibration), 1)));
  if (!calibration.effects.empty())
    parameters.blocks.emplace_back(effect_table(study, calibration));
  append(parameters, parameter_density_plots(study, calibration));
  document.sections.push_back(std::move(parameters));

  Section ageing{"Ageing and equivalent times", ageing_plots(study, calibration), true};
  if (!calibration.equivalent_times.empty())
    append(ageing, {equivalent_time_table(calibration), iteration_table(study, calibration)});
  if (!ageing.blocks.empty()) document.sections.push_back(std::move(ageing));
}

/// The first page has the parameters, and the ageing if that was found, or else the readings.
void lead_with_figure(Document& document, const Study& study, const Calibration& calibration) {
  const auto is_large_plot = [](const Block& block) {
    return std::holds_alternative<Plot>(block) && !std::get<Plot>(block).small;
  };
  for (const char* heading :
       {"Ageing and equivalent times", "The chloride profiles", "The depths of carbonation"}) {
    const auto section = std::ranges::find(document.sections, heading, &Section::heading);
    if (section == document.sections.end()) continue;
    const auto plot = std::ranges::find_if(section->blocks, is_large_plot);
    if (plot == section->blocks.end()) continue;
    document.lead.push_back(*plot);
    section->blocks.erase(plot);
    if (!section->in_appendix || section->blocks.empty()) document.sections.erase(section);
    break;
  }
  document.lead.emplace_back(calibrated_parameter_table(study, calibration));
}

}  // namespace

Document calibrate_document(const Study& study, const Calibration& calibration, bool with_plots) {
  Document document = study_document("Calibration", study, calibration, calibration.warnings);
  document.answer = calibration_answer(study, calibration);
  document.result = calibration_json(study, calibration);
  document.settings["procedure"] =
      procedure_names.at(static_cast<std::size_t>(calibration.procedure));
  document.summary = {calibrated_parameter_table(study, calibration),
                      other_estimates(study, calibration)};
  if (!calibration.effects.empty()) document.summary.emplace_back(effect_table(study, calibration));
  if (!calibration.equivalent_times.empty())
    document.summary.emplace_back(equivalent_time_table(calibration));
  if (calibration.iterations.size() > 1)
    document.summary.emplace_back(iteration_table(study, calibration));
  const Table bands = band_table(study, calibration);
  const Table shown_bands = is_of_depths(study) ? bands : with_durations(bands, 0);
  if (is_of_depths(study) || (study.calibrate && !(study.calibrate->band_depths.empty() &&
                                                   study.calibrate->band_times.empty()))) {
    document.summary.emplace_back(shown_bands);
  }
  document.next_steps = {
      "To forecast a structure, put this calibration in a study with its cover, and run brine "
      "predict. The means, their scatter and their intervals then all carry through."};
  if (!with_plots) return document;

  add_calibration_sections(document, study, calibration, std::nullopt);
  document.sections.push_back({"Bands", {shown_bands}, true});
  lead_with_figure(document, study, calibration);
  add_calibration_assumptions(document, study, calibration);
  document.csv_files = {parameters_csv(study, calibration), to_csv("bands.csv", bands),
                        is_of_depths(study)
                            ? to_csv("place-estimates.csv", place_table(study, calibration))
                            : to_csv("iterations.csv", iteration_table(study, calibration))};
  if (!calibration.cores.empty())
    document.csv_files.push_back(to_csv("core-estimates.csv", core_table(study, calibration)));
  return document;
}

ZoneReport calibration_report(const Study& study, const Calibration& calibration, bool with_plots) {
  ZoneReport zone{calibrate_document(study, calibration, with_plots),
                  {1, 0},
                  {{format_label(specimen(study)) + "s", std::to_string(study.profiles.size())}}};
  for (const auto& parameter : calibration.parameters) {
    const bool is_diffusion = parameter.name == "diffusion";
    if (!is_diffusion && parameter.name != "surface_chloride" &&
        parameter.name != "carbonation_rate")
      continue;
    // The chloride that has entered goes with Cs times the root of D.
    zone.severity.first *= is_diffusion ? std::sqrt(parameter.mean.value) : parameter.mean.value;
    const models::Dimension dimension = dimension_of(study, parameter);
    const double unit = 1 / models::to_display(1, dimension);
    zone.facts.emplace_back(
        unit_label(is_diffusion && !study.prior.model().find_parameter("reference_age")
                       ? "Apparent diffusion coefficient"
                       : parameter_title(study, parameter.name),
                   models::display_unit(dimension, study.chloride)),
        format_estimate(parameter.mean, unit));
  }
  return zone;
}

void add_calibration(Document& document, const Study& study, const Calibration& calibration,
                     std::optional<double> cover) {
  add_calibration_sections(document, study, calibration, cover);
  add_calibration_assumptions(document, study, calibration);
  document.result["calibration"] = calibration_json(study, calibration);
}

}  // namespace brine::report
