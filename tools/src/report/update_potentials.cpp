#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/potentials.hpp"
#include "report/calendar.hpp"
#include "report/format.hpp"
#include "report/histogram.hpp"
#include "report/update_document.hpp"

namespace brine::report {
namespace {

using models::millivolt;

constexpr std::array astm_ranges{"above -200 mV", "-200 to -350 mV", "below -350 mV"};
constexpr std::array astm_verdicts{"under 10 %", "uncertain", "over 90 %"};

Json population_json(models::MeanSd population) {
  return Json::Object{{"mean_mV", population.mean / millivolt},
                      {"sd_mV", population.sd / millivolt}};
}

Json survey_json(const PotentialSurvey& survey) {
  Json json;
  json["inspection"] = survey.inspection + 1;
  json["used"] = survey.used();
  if (const auto& fit = survey.populations) {
    json["populations"] = fit->two ? 2 : 1;
    json["all"] = population_json(fit->all);
    if (fit->two) {
      json["active"] = population_json(fit->active);
      json["passive"] = population_json(fit->passive);
      json["active_share"] = fit->active_share;
    }
  }
  if (const auto& test = survey.threshold) {
    json["threshold_mV"] = test->threshold / millivolt;
    json["pod"] = test->pod;
    json["pfa"] = test->pfa;
  }
  for (std::size_t i = 0; i < survey.astm_counts.size(); ++i) {
    json["astm_c876"][astm_name(static_cast<models::AstmClass>(i))] = survey.astm_counts[i];
  }
  return json;
}

std::string describe_fit(const PotentialSurvey& survey, const models::PotentialPopulations& fit) {
  if (!survey.threshold) {
    return fmt::format(
        "The potentials of inspection {} hold only one population, so they were not used: {}.",
        survey.inspection + 1, fit.reason);
  }
  return fmt::format(
      "The potentials of inspection {} hold two populations: {:.0f} % active at {:.0f} mV (sd "
      "{:.0f}), and the rest passive at {:.0f} mV (sd {:.0f}). The update uses both densities. "
      "Kessler's threshold is {:.0f} mV, with a POD of {:g} and a PFA of {}.",
      survey.inspection + 1, 100 * fit.active_share, fit.active.mean / millivolt,
      fit.active.sd / millivolt, fit.passive.mean / millivolt, fit.passive.sd / millivolt,
      survey.threshold->threshold / millivolt, survey.threshold->pod,
      format_number(survey.threshold->pfa, 2));
}

Plot potential_histogram(const PotentialSurvey& survey, const models::Inspection& inspection) {
  std::vector<double> values;
  values.reserve(inspection.readings.size());
  for (const auto& reading : inspection.readings) values.push_back(reading.value / millivolt);
  Plot plot{.title = fmt::format("Potentials of inspection {}", survey.inspection + 1),
            .x = {"Potential against copper sulfate (mV)"},
            .y = {.label = "Density (per mV)", .min = 0},
            .series = {histogram_series("Readings", values)}};
  const auto range = std::ranges::minmax(values);
  const auto add = [&](const char* name, models::MeanSd normal, double share) {
    plot.series.push_back(function_series(name, range.min - 30, range.max + 30, [&](double value) {
      return share * models::normal_pdf((value * millivolt - normal.mean) / normal.sd) * millivolt /
             normal.sd;
    }));
  };
  if (const auto& fit = survey.populations; fit && fit->two) {
    add("Active", fit->active, fit->active_share);
    add("Passive", fit->passive, 1 - fit->active_share);
  }
  if (const auto& test = survey.threshold) {
    plot.rules.push_back({"Threshold", test->threshold / millivolt, true});
  }
  return plot;
}

/// Each element counts by its latest potential, at the study's time nearest to the latest survey.
Table astm_beside_map(const Study& study, const MapUpdate& map, double survey_time) {
  const auto distance = [&](double time) { return std::abs(time - survey_time); };
  const std::size_t k = std::ranges::min_element(study.times, {}, distance) - study.times.begin();
  std::array<std::vector<double>, 3> by_class;
  for (std::size_t element = 0; element < map.potential.size(); ++element) {
    if (std::isnan(map.potential[element])) continue;
    by_class[static_cast<std::size_t>(models::astm_class(map.potential[element]))].push_back(
        map.probability[element * study.times.size() + k]);
  }
  Table table{"ASTM C876 beside the updated probability " + when(study, study.times[k]),
              {"Potential", "Elements", "ASTM C876", "Mean probability"}};
  for (std::size_t i = 0; i < by_class.size(); ++i) {
    if (by_class[i].empty()) continue;
    double sum = 0;
    for (const double probability : by_class[i]) sum += probability;
    table.rows.push_back({astm_ranges[i], std::to_string(by_class[i].size()), astm_verdicts[i],
                          format_percent(sum / by_class[i].size())});
  }
  return table;
}

Table astm_beside_spot(const Study& study, const Update& update) {
  Table table{"ASTM C876 beside the updated probability",
              {time_heading(study), "Potential (CSE)", "ASTM C876", "Probability at that time"}};
  for (const PotentialSurvey& survey : update.potentials) {
    for (const auto& reading : study.inspections[survey.inspection].inspection.readings) {
      table.rows.push_back(
          {time_label(study, reading.time),
           format_quantity(reading.value, models::Dimension::potential),
           astm_verdicts[static_cast<std::size_t>(models::astm_class(reading.value))],
           format_percent(probabilities_at(update.curve, {reading.time})[0])});
    }
  }
  return table;
}

}  // namespace

const char* astm_name(models::AstmClass astm_class) {
  constexpr std::array names{"low", "uncertain", "high"};
  return names[static_cast<std::size_t>(astm_class)];
}

void add_potentials(Document& document, const Study& study, const Update& update) {
  constexpr std::size_t least_plotted = 20;
  if (update.potentials.empty()) return;
  Section section{.heading = "Potentials", .in_appendix = true};
  double latest = 0;
  for (const PotentialSurvey& survey : update.potentials) {
    const models::Inspection& inspection = study.inspections[survey.inspection].inspection;
    document.result["potentials"].push_back(survey_json(survey));
    for (const auto& reading : inspection.readings) latest = std::max(latest, reading.time);
    if (const auto& fit = survey.populations) {
      const Paragraph verdict{describe_fit(survey, *fit)};
      section.blocks.emplace_back(verdict);
      if (survey.used()) {
        document.summary.emplace_back(verdict);
      } else {
        document.answer += " " + verdict.text;
      }
    }
    if (inspection.readings.size() >= least_plotted) {
      section.blocks.emplace_back(potential_histogram(survey, inspection));
    }
  }
  const Table astm =
      update.map ? astm_beside_map(study, *update.map, latest) : astm_beside_spot(study, update);
  if (!astm.rows.empty()) {
    section.blocks.emplace_back(astm);
    if (update.map) document.summary.emplace_back(astm);
  }
  if (!section.blocks.empty()) document.sections.push_back(std::move(section));
}

}  // namespace brine::report
