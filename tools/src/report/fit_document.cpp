#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/calendar.hpp"
#include "report/format.hpp"
#include "report/histogram.hpp"
#include "report/table_documents.hpp"

namespace brine::report {
namespace {

std::string ageing_sentence(const models::PowerLaw& law) {
  return fmt::format("The age factor of the apparent coefficient is {}{}.",
                     format_number(law.age_factor),
                     std::isnan(law.age_factor_se)
                         ? ""
                         : ", with a standard error of " + format_number(law.age_factor_se, 2));
}

/// `time_unit` is the length of the axis's unit in the points' own.
void add_ageing(Document& document, const FitResult& result, Axis time, Axis diffusion,
                double time_unit) {
  document.result["age_factor"] = Json();
  if (!result.ageing) return;
  const models::PowerLaw& law = *result.ageing;
  document.result["age_factor"] = law.age_factor;
  document.result["age_factor_se"] = law.age_factor_se;
  Series points{"Coefficients", Series::Style::points};
  for (const auto& point : result.coefficients) points.add(point.time / time_unit, point.diffusion);
  const double last = std::ranges::max(points.x) * time_unit;
  const Series line{"Power law",
                    Series::Style::line,
                    {law.time / time_unit, last / time_unit},
                    {law.diffusion, law.diffusion * std::pow(law.time / last, law.age_factor)}};
  time.logarithmic = diffusion.logarithmic = true;
  document.sections.push_back(
      {"Ageing",
       {Paragraph{ageing_sentence(law) +
                  " It is fitted by least squares on the coefficients themselves. It suits the "
                  "model fib34; nilsson ages the instantaneous coefficient, whose exponent brine "
                  "calibrate finds."},
        Plot{"Diffusion against time", std::move(time), std::move(diffusion), {points, line}}}});
}

Json fitted_profile_json(const models::Profile& profile, const models::ProfileFit& fit) {
  Json::Object entry{{"core", profile.core},
                     {"time_day", profile.time / models::day},
                     {"exposure", profile.accelerated ? "accelerated" : "natural"},
                     {"identifiable", fit.unidentifiable.empty()},
                     {"surface_chloride", fit.surface_chloride},
                     {"surface_chloride_se", fit.surface_chloride_se},
                     {"diffusion_m2_s", fit.diffusion},
                     {"diffusion_se_m2_s", fit.diffusion_se},
                     {"residual_sd", fit.residual_sd},
                     {"residuals", fit.residuals}};
  if (!fit.unidentifiable.empty())
    entry.emplace_back("reason", "unidentifiable: " + fit.unidentifiable);
  return entry;
}

Plot fitted_profile_plot(const models::Profile& profile, const models::ProfileFit& fit,
                         double initial, const std::string& label) {
  Series readings{"", Series::Style::points};
  Series limits{.name = "Limits of the test", .style = Series::Style::points, .colour = 3};
  for (const models::Reading& reading : profile.readings) {
    Series& series = reading.below || reading.above ? limits : readings;
    series.add(reading.depth / models::millimetre, reading.value);
  }
  Plot plot{.title = fmt::format("Core {}, {}", profile.core, format_duration(profile.time)),
            .x = {.label = "Depth (mm)", .min = 0},
            .y = {label},
            .series = {readings, limits},
            .small = true};
  if (!fit.unidentifiable.empty()) return plot;
  const double reach = 2 * std::sqrt(fit.diffusion * profile.time) / models::millimetre;
  plot.series.push_back(
      function_series("", 0, profile.readings.back().depth / models::millimetre, [&](double depth) {
        return initial + (fit.surface_chloride - initial) * std::erfc(depth / reach);
      }));
  plot.series.back().colour = 1;
  return plot;
}

std::string fit_answer(const FitResult& result, const models::ChlorideBasis& basis) {
  std::vector<double> coefficients;
  for (const auto& fit : result.profiles) {
    if (fit.unidentifiable.empty()) coefficients.push_back(fit.diffusion);
  }
  if (coefficients.empty()) return "No profile identifies a diffusion coefficient.";
  if (result.profiles.size() == 1) {
    return fmt::format(
        "The surface chloride is {} and the apparent diffusion coefficient {} m2/s.",
        format_quantity(result.profiles[0].surface_chloride, models::Dimension::chloride, basis),
        format_number(coefficients[0]));
  }
  const auto range = std::ranges::minmax(coefficients);
  return fmt::format("{} of {} were fitted, with apparent diffusion coefficients of {} m2/s.{}",
                     coefficients.size(), format_count(result.profiles.size(), "profile"),
                     format_interval(range.min, range.max),
                     result.ageing ? " " + ageing_sentence(*result.ageing) : "");
}

}  // namespace

Document fit_document(std::span<const models::Profile> profiles, const std::string& chloride_unit,
                      const FitOptions& options, const FitResult& result) {
  constexpr std::size_t most_shown = 36;
  const models::ChlorideBasis basis{chloride_unit};
  const auto label = [&](const char* name) {
    return format_label(name, models::Dimension::chloride, basis);
  };
  Document document{
      .title = "Profile fits", .answer = fit_answer(result, basis), .warnings = result.warnings};
  document.settings = Json::Object{{"initial_chloride", options.initial_chloride},
                                   {"chloride_unit", chloride_unit}};
  document.assumptions.emplace_back(Paragraph{
      fmt::format("Each profile is fitted by unweighted least squares to the error function, with "
                  "a constant surface content and an initial content of {}.",
                  format_quantity(options.initial_chloride, models::Dimension::chloride, basis))});

  Table fits{"",
             {"Core", "Time (day)", label("surface_chloride"), "Surface s.e.", "Diffusion (m2/s)",
              "Diffusion s.e.", "Residual sd", "Note"}};
  Table residuals{"", {"Core", "Time (day)", "Depth (mm)", label("reading"), "Residual"}};
  Section plots{"Profiles"};
  Json::Array entries;
  for (std::size_t i = 0; i < profiles.size(); ++i) {
    const models::Profile& profile = profiles[i];
    const models::ProfileFit& fit = result.profiles[i];
    const double days = profile.time / models::day;
    entries.push_back(fitted_profile_json(profile, fit));
    fits.rows.push_back({profile.core, days, fit.surface_chloride, fit.surface_chloride_se,
                         fit.diffusion, fit.diffusion_se, fit.residual_sd,
                         !fit.unidentifiable.empty() ? "unidentifiable"
                         : profile.accelerated       ? "accelerated"
                                                     : ""});
    for (std::size_t j = 0; j < fit.residuals.size(); ++j) {
      residuals.rows.push_back({profile.core, days, profile.readings[j].depth / models::millimetre,
                                profile.readings[j].value, fit.residuals[j]});
    }
    if (i < most_shown)
      plots.blocks.emplace_back(
          fitted_profile_plot(profile, fit, options.initial_chloride, label("chloride")));
  }
  document.result["profiles"] = std::move(entries);
  document.csv_files = {to_csv("fits.csv", fits), to_csv("residuals.csv", std::move(residuals))};
  if (fits.rows.size() > most_shown) {
    fits.title = fmt::format("The first {} of {} profiles; fits.csv under --out has them all",
                             most_shown, fits.rows.size());
    fits.rows.resize(most_shown);
  }
  fits = with_durations(std::move(fits), 1);
  document.summary.emplace_back(fits);
  document.sections = {{"Fits", {fits}}, std::move(plots)};
  add_ageing(document, result, {"Time (day)"}, {"Apparent diffusion (m2/s)"}, models::day);
  return document;
}

Document ageing_document(const FitResult& result, const std::string& time_label,
                         const std::string& diffusion_label) {
  Document document{.title = "Age factor",
                    .answer = ageing_sentence(result.ageing.value_or(models::PowerLaw())),
                    .warnings = result.warnings};
  document.result["profiles"] = Json::Array();
  add_ageing(document, result, {time_label}, {diffusion_label}, 1);
  return document;
}

}  // namespace brine::report
