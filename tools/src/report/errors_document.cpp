#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/reading_model.hpp"
#include "report/format.hpp"
#include "report/histogram.hpp"
#include "report/table_documents.hpp"

namespace brine::report {
namespace {

std::string fit_name(const ErrorFit& fit) {
  if (fit.relative_error == 0) return fit.distribution.family();
  return fit.distribution.family() + (fit.constant.is_fixed() ? ", proportional" : ", growing");
}

Plot growth_plot(const ErrorModel& model, const std::string& unit) {
  const models::ReadingModel best(model.fits[0].constant, model.fits[0].relative_error);
  const auto [least, most] = std::ranges::minmax(model.references);
  Plot plot{.title = "The error against the value",
            .x = {unit_label("Reference", unit)},
            .y = {unit_label("Measured less reference", unit)},
            .series = {{"Tests", Series::Style::points, model.references, model.errors}}};
  for (const double share : {0.05, 0.95}) {
    plot.series.push_back(
        function_series(format_percent(share, 3) + " quantile", least, most,
                        [&](double x) { return best.error_at(x).quantile(share); }));
  }
  return plot;
}

std::string growth_answer(const ErrorModel& model, const std::string& unit) {
  const ErrorFit& best = model.fits.front();
  const auto [least, most] = std::ranges::minmax(model.references);
  const std::string constant =
      best.constant.is_fixed()
          ? ". They show no constant part, but say nothing of readings nearer 0"
          : fmt::format(", with a constant part of {}", with_unit(best.constant.sd(), unit));
  return fmt::format(
      "The error of the {} tests, from {} to {}, grows with the value: it has a bias of {}, and a "
      "standard deviation of {} % of the value{}.",
      model.errors.size(), format_number(least), with_unit(most, unit),
      with_unit(best.constant.mean(), unit), format_number(100 * best.relative_error, 2), constant);
}

void add_error_fits(Document& document, const ErrorModel& model, const std::string& unit) {
  Table table{"Fits, best first", {"Distribution", "Log-likelihood", "AIC", "Parameters"}};
  Plot plot{.title = "The error",
            .x = {unit_label("Measured less reference", unit)},
            .y = {.label = "Density", .min = 0}};
  double low = model.bias - 4 * model.sd;
  double high = model.bias + 4 * model.sd;
  if (!model.errors.empty()) {
    plot.series.push_back(histogram_series("Tests", model.errors));
    low = std::ranges::min(model.errors) - model.sd;
    high = std::ranges::max(model.errors) + model.sd;
  }
  for (const ErrorFit& fit : model.fits) {
    const std::string family = fit.distribution.family();
    Json json =
        Json::Object{{"dist", family}, {"log_likelihood", fit.log_likelihood}, {"aic", fit.aic}};
    std::string parameters;
    for (const auto& [name, value] : fit.parameters) {
      json[name] = value;
      parameters +=
          fmt::format("{}{} {}", parameters.empty() ? "" : ", ", name, format_number(value));
    }
    json["study_line"] = "error = " + fit.study_line;
    document.result["fits"].push_back(std::move(json));
    table.rows.push_back({fit_name(fit), fmt::format("{:.2f}", fit.log_likelihood),
                          fmt::format("{:.2f}", fit.aic), parameters});
    if (fit.relative_error > 0) continue;
    plot.series.push_back(
        function_series(family, low, high, [&](double x) { return fit.distribution.pdf(x); }));
  }
  if (model.critical_value) plot = growth_plot(model, unit);
  document.sections.push_back({"Distribution", {std::move(plot)}});
  if (model.errors.empty()) return;
  document.summary.emplace_back(table);
  document.sections.back().blocks.emplace_back(std::move(table));
}

void add_error_sources(Document& document, const ErrorModel& model, const std::string& unit) {
  Json& json = document.result["parts"] = Json::Object{};
  Section section{"Where the error comes from"};
  if (const auto& protocol = model.protocol_bias) {
    json["protocol"]["bias"] = *protocol;
    json["operator"]["bias"] = model.bias - *protocol;
    section.blocks.emplace_back(Paragraph{
        fmt::format("The blanks put the protocol's bias at {}, which leaves {} to the operators.",
                    format_number(*protocol), format_number(model.bias - *protocol))});
  }
  Table parts{"Parts of the scatter", {"Source", unit_label("Standard deviation", unit)}};
  Table levels{"Bias by source", {"Source", "Name", "Tests", unit_label("Bias", unit)}};
  if (const auto& sd = model.protocol_sd) {
    json["protocol"]["sd"] = *sd;
    parts.rows.push_back({"protocol (repeating one test)", format_number(*sd)});
  }
  for (const ErrorPart& part : model.parts) {
    json[part.source]["sd"] = part.sd;
    if (!part.sd) json[part.source]["reason"] = part.reason;
    parts.rows.push_back(
        {part.source, part.sd ? format_number(*part.sd) : "unknown: " + part.reason});
    for (const LevelBias& level : part.levels) {
      json[part.source]["levels"].push_back(
          Json::Object{{"name", level.name}, {"tests", level.tests}, {"bias", level.bias}});
      levels.rows.push_back(
          {part.source, level.name, std::to_string(level.tests), format_number(level.bias)});
    }
  }
  if (!parts.rows.empty()) section.blocks.emplace_back(std::move(parts));
  document.summary.insert(document.summary.end(), section.blocks.begin(), section.blocks.end());
  if (!levels.rows.empty()) section.blocks.emplace_back(std::move(levels));
  if (!section.blocks.empty()) document.sections.push_back(std::move(section));
}

Plot assessment_plot(const ErrorModel& model, const std::string& unit) {
  Plot plot{.title = "Chance of a reading above the critical value",
            .x = {.label = unit_label("Margin to the critical value", unit), .min = 0},
            .y = {.label = "Probability", .min = 0, .max = 1}};
  const double sd = model.critical_value ? model.fits[0].distribution.sd() : model.sd;
  for (const auto& [name, member] :
       {std::pair{"Good assessment", &Assessment::good},
        std::pair{"Good assessment, bias taken off", &Assessment::good_corrected},
        std::pair{"False alarm", &Assessment::false_alarm},
        std::pair{"False alarm, bias taken off", &Assessment::false_alarm_corrected}}) {
    Series line = function_series(name, 0, std::abs(model.bias) + 3 * sd,
                                  [&, of = member](double x) { return model.assess(x).*of; });
    line.colour = plot.series.size() / 2;
    if (plot.series.size() % 2 == 1) line.style = Series::Style::dashed;
    plot.series.push_back(std::move(line));
  }
  return plot;
}

void add_assessment_blocks(Document& document, const ErrorModel& model, const std::string& unit) {
  const std::string where =
      model.critical_value ? ", at a --critical-value of " + format_number(*model.critical_value)
                           : "";
  Table table{"Probability of good assessment (PGA) and of false alarm (PFA)" + where,
              {unit_label("Margin", unit), "PGA", "PFA", "PGA, bias off", "PFA, bias off"}};
  Table file{"", {"margin", "pga", "pfa", "pga_without_bias", "pfa_without_bias"}};
  for (const Assessment& at : model.assessments) {
    Json json;
    auto& shown = table.rows.emplace_back();
    auto& written = file.rows.emplace_back();
    for (const double value :
         {at.margin, at.good, at.false_alarm, at.good_corrected, at.false_alarm_corrected}) {
      json[file.columns[written.size()]] = value;
      shown.emplace_back(shown.empty() ? format_number(value) : fmt::format("{:.3f}", value));
      written.emplace_back(value);
    }
    document.result["assessment"].push_back(std::move(json));
  }
  document.summary.emplace_back(table);
  document.csv_files.push_back(to_csv("assessment.csv", std::move(file)));
  document.sections.push_back(
      {"Assessment against a critical value",
       {Paragraph{
            "A good assessment reads a value that lies above the critical one by the margin as "
            "above it. A false alarm does the same for a value as far below it."},
        assessment_plot(model, unit), std::move(table)}});
}

}  // namespace

Document errors_document(const ErrorModel& model, const std::string& unit) {
  const ErrorFit& best = model.fits.front();
  Document document{.title = "Measurement error", .warnings = model.warnings};
  const std::string figures = fmt::format("a bias of {} and a standard deviation of {}",
                                          with_unit(model.bias, unit), with_unit(model.sd, unit));
  document.answer = model.errors.empty()
                        ? fmt::format("The model of Bonnet, Schoefs and Salta has {}.", figures)
                        : fmt::format("The {} tests have {}; the {} distribution fits them best.",
                                      model.errors.size(), figures, best.distribution.family());
  if (model.critical_value) document.answer = growth_answer(model, unit);
  document.result["bias"] = model.bias;
  document.result["sd"] = model.sd;
  document.result["relative_sd"] = best.relative_error;
  if (model.critical_value) document.settings["critical_value"] = *model.critical_value;
  document.result["bias_standard_error"] = model.bias_standard_error;
  document.result["tests"] = model.errors.size();
  document.result["unit"] = unit;
  document.result["study_line"] = "error = " + best.study_line;
  document.summary.emplace_back(Snippet{"error = " + best.study_line});
  add_error_fits(document, model, unit);
  add_error_sources(document, model, unit);
  add_assessment_blocks(document, model, unit);
  document.assumptions.emplace_back(Paragraph{fmt::format(
      "An error is the measured value less the reference. {}. Fits "
      "are by maximum likelihood and include the bias. The parts of the scatter are normal random "
      "effects, by restricted maximum likelihood.",
      model.critical_value ? "Its variance is sd squared plus the square of relative_sd times the "
                             "value; the parts of the scatter are means over all the values"
                           : "Its scatter is the same at every value")});
  return document;
}

}  // namespace brine::report
