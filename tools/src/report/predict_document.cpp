#include "report/predict_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "brine/models/internal/curve.hpp"
#include "report/calendar.hpp"
#include "report/calibrate_document.hpp"
#include "report/covariate_blocks.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/input_blocks.hpp"
#include "report/method_details.hpp"
#include "report/next_steps.hpp"
#include "report/study_blocks.hpp"
#include "report/whole_life_blocks.hpp"

namespace brine::report {
namespace {

std::string method_title(PredictMethod method) {
  constexpr std::array titles{"Network", "Monte Carlo", "FORM", "SORM", "Polynomial chaos"};
  return titles.at(static_cast<std::size_t>(method));
}

Table methods_side_by_side(const Study& study, const Prediction& prediction) {
  Table table{"Probability of " + words_for(study).noun, {time_heading(study)}};
  for (const double time : study.times) table.rows.push_back({time_label(study, time)});
  table.rows.push_back({std::string("Service life")});
  for (const MethodPrediction& method : prediction.methods) {
    table.columns.push_back(method_title(method.method));
    for (std::size_t k = 0; k < study.times.size(); ++k) {
      table.rows[k].emplace_back(describe_forecast(method.forecast, k, 3));
    }
    table.rows.back().emplace_back(describe_service_life(method.forecast));
  }
  return table;
}

Paragraph method_paragraph(const MethodPrediction& method, const PredictOptions& options) {
  if (method.last_change) return network_paragraph(*method.last_change);
  if (method.method == PredictMethod::mc) {
    return {fmt::format("Monte Carlo counts the failures among {} independent samples.",
                        options.samples)};
  }
  if (method.method == PredictMethod::form) {
    return {
        "FORM replaces the limit state by its tangent plane at the design point. Its error is not "
        "estimated, and may be a large part of the probability."};
  }
  if (method.method == PredictMethod::sorm) {
    return {
        "SORM corrects FORM for the curvatures at the design point, by Hohenbichler's formula. Its "
        "error is not estimated."};
  }
  const bool regression = options.chaos.fit == models::ChaosSettings::Fit::regression;
  return {regression
              ? "The polynomial chaos expansion is fitted by regression on a Latin hypercube."
              : "The polynomial chaos expansion is found by Gauss-Hermite quadrature, and its "
                "error is measured on a Latin hypercube of further runs."};
}

/// Its keys go into `json`, and its settings into the document's.
MethodDetails method_details(const Study& study, const PredictOptions& options,
                             const Prediction& prediction, const MethodPrediction& method,
                             Json& json, Json& settings) {
  add_forecast_keys(json, method.forecast);
  if (method.last_change) {
    json["last_refinement_change"] = *method.last_change;
    settings["tolerance"] = study.tolerance.absolute;
    return {};
  }
  if (method.method == PredictMethod::mc) {
    json["samples"] = settings["samples"] = options.samples;
    return {};
  }
  if (!method.chaos) return design_point_details(study, prediction.variables, method, json);
  settings["runs"] = options.chaos.runs;
  settings["fit"] =
      options.chaos.fit == models::ChaosSettings::Fit::regression ? "regression" : "quadrature";
  return chaos_details(study, prediction.variables, method, json);
}

CsvFile prediction_csv(const Prediction& prediction) {
  const bool several = prediction.methods.size() > 1;
  Table table{"", {"time_year", "probability", "reliability_index"}};
  if (several) table.columns.emplace_back("method");
  for (const MethodPrediction& method : prediction.methods) {
    const ProbabilityCurve& curve = method.forecast.curve;
    for (std::size_t k = 0; k < curve.times.size(); ++k) {
      table.rows.push_back({curve.times[k] / models::year, curve.probability[k],
                            reliability_index(curve.probability[k])});
      if (several) table.rows.back().emplace_back(method_name(method.method));
    }
  }
  return to_csv("probability.csv", std::move(table));
}

}  // namespace

Document predict_document(const Study& study, const PredictOptions& options,
                          const Prediction& prediction) {
  Document document =
      study_document(forecast_title(study), study, prediction.calibration, prediction.warnings);
  const MethodPrediction& first = prediction.methods.front();
  const bool several = options.methods.size() > 1;
  const std::string stage = words_for(study).noun;
  document.answer = forecast_answer(stage, first.forecast, study);
  document.result["times_year"] = in_years(study.times);
  document.settings["method"] = several ? "all" : method_name(first.method);
  document.settings["target_reliability"] = study.target_reliability;
  document.summary.emplace_back(
      several
          ? methods_side_by_side(study, prediction)
          : forecast_table(
                "Probability of " + stage +
                    (first.method == PredictMethod::bn ? "" : ", by " + method_title(first.method)),
                first.forecast, study));
  document.next_steps = forecast_steps(first.forecast, study);
  if (first.last_change) document.assumptions.emplace_back(network_diagram(study, false));
  if (const auto& calibration = prediction.calibration)
    add_calibration(document, study, *calibration);

  std::vector<std::pair<std::string, const Forecast*>> curves;
  curves.reserve(prediction.methods.size());
  for (const auto& method : prediction.methods)
    curves.emplace_back(several ? method_title(method.method) : "", &method.forecast);
  Plot plot = forecast_plot(curves, study);
  plot.title = "Probability of " + stage;
  document.lead.emplace_back(std::move(plot));
  add_whole_life(document, study, prediction.whole_life, false);
  add_importance(document, prediction.importance);
  add_life_trends(document, study, prediction.life_trends);
  if (several) add_forecast_keys(document.result, first.forecast);
  for (const MethodPrediction& method : prediction.methods) {
    Json& json = several ? document.result["methods"][method_name(method.method)] : document.result;
    const MethodDetails details =
        method_details(study, options, prediction, method, json, document.settings);
    Section section{.heading = method_title(method.method), .in_appendix = true};
    std::ranges::copy(details.summary,
                      std::back_inserter(several ? section.blocks : document.summary));
    std::ranges::copy(details.plots, std::back_inserter(section.blocks));
    if (several && !method.forecast.estimates.empty()) {
      section.blocks.emplace_back(forecast_table("", method.forecast, study));
    }
    if (!section.blocks.empty()) document.sections.push_back(std::move(section));
    document.assumptions.emplace_back(method_paragraph(method, options));
  }
  document.csv_files.push_back(prediction_csv(prediction));
  return document;
}

}  // namespace brine::report
