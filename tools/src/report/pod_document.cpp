#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/format.hpp"
#include "report/histogram.hpp"
#include "report/table_documents.hpp"

namespace brine::report {
namespace {

const std::string& link_name(models::PodLink link) {
  return models::pod_link_names()[static_cast<std::size_t>(link)];
}

std::string pod_answer(const models::PodFit& fit, const std::string& unit) {
  const auto size = [&](double value) { return with_unit(value, unit, 4); };
  const models::PodCurve& curve = fit.curve;
  std::string levels;
  if (curve.floor > 0)
    levels = fmt::format("Even the smallest defects are reported {:.1f} % of the time. ",
                         100 * curve.floor);
  if (curve.ceiling < 1) {
    levels += fmt::format("Detection levels off near {:.1f} %{}. ", 100 * curve.ceiling,
                          std::isnan(fit.a90) ? ", so there is no a90 and no a90/95" : "");
  }
  if (std::isnan(fit.a50) && std::isnan(fit.a90)) return levels + "There is no a50 either.";
  if (std::isnan(fit.a90)) {
    return fmt::format("{}Half of the defects of size {} are detected (a50).", levels,
                       size(fit.a50));
  }
  const std::string sizes =
      std::isnan(fit.a50)
          ? fmt::format("There is no a50, and 90 % of the defects of size {} are detected (a90)",
                        size(fit.a90))
          : fmt::format(
                "Half of the defects of size {} are detected (a50), and 90 % of those of {} (a90)",
                size(fit.a50), size(fit.a90));
  return fmt::format(
      "{}{}; {}.", levels, sizes,
      fit.a90_95 ? "with 95 % confidence that size is at most " + size(*fit.a90_95) + " (a90/95)"
                 : "the trials set no confidence bound, so there is no a90/95");
}

void add_fit_checks(Document& document, const models::PodFit& fit) {
  document.result["floor"] = fit.curve.floor;
  document.result["ceiling"] = fit.curve.ceiling;
  document.result["ceiling_possible"] = fit.ceiling_possible;
  document.result["lack_of_fit_p"] = fit.fit_p_value;
  document.result["design_effect"] = fit.design_effect;
  const bool rejected = std::ranges::count(fit.warnings, "lack_of_fit", &Warning::code) > 0;
  std::string text =
      rejected ? "The model asked for does not fit the trials; see the warning."
      : fit.fit_p_value
          ? fmt::format("The test for lack of fit does not reject the model (p = {:.2g}).",
                        *fit.fit_p_value)
          : "The trials are too few to test for lack of fit.";
  if (fit.ceiling_possible) {
    text +=
        " The sizes assume that large enough defects are always found, but the trials cannot rule "
        "out a ceiling of 90 %; more trials on large defects would settle that.";
  }
  if (fit.design_effect > 1) {
    text +=
        fmt::format(" Repeats on one flaw go together, so the bound counts {:.3g} trials as one.",
                    fit.design_effect);
  }
  document.summary.emplace_back(Paragraph{text});
  document.sections.front().blocks.emplace_back(Paragraph{text});
}

/// A curve that levels off may have no a50 or a90, so it is given by its own parameters.
std::string curve_keys(const models::PodFit& fit) {
  const models::PodCurve& curve = fit.curve;
  if (!curve.levels_off()) return fmt::format("a50 = {:.5g}, a90 = {:.5g}", fit.a50, fit.a90);
  return fmt::format("location = {:.6g}, scale = {:.5g}, floor = {:.4g}, ceiling = {:.4g}",
                     curve.location, curve.scale, curve.floor, curve.ceiling);
}

Axis size_axis(const std::string& unit, const models::PodFit& fit) {
  return {unit_label("Size", unit), fit.curve.log_size};
}

Plot pod_plot(const models::PodFit& fit, const std::string& unit, double largest) {
  Series curve{"POD"};
  Series bound{"95 % confidence bound", Series::Style::dashed};
  for (const models::PodPoint& point : fit.points) {
    if (point.size > 0) curve.add(point.size, point.pod);
    const double size_95 = point.size_95.value_or(0);
    if (size_95 > 0 && size_95 < 2 * std::fmax(largest, fit.a90)) bound.add(size_95, point.pod);
  }
  if (fit.curve.ceiling < 1 && !curve.x.empty() && curve.x.back() < largest)
    curve.add(largest, fit.curve.pod(largest));
  Plot plot{.title = "Probability of detection",
            .x = size_axis(unit, fit),
            .y = {.label = "POD", .min = 0, .max = 1},
            .series = {std::move(curve), std::move(bound)},
            .rules = {{"90 %", 0.9}}};
  if (fit.a90_95) plot.rules.push_back({"a90/95", *fit.a90_95, true});
  if (fit.curve.ceiling < 1) plot.rules.push_back({"Ceiling", fit.curve.ceiling});
  if (fit.curve.floor > 0) plot.rules.push_back({"Floor", fit.curve.floor});
  return plot;
}

template <typename Trial>
Document curve_document(const std::vector<Trial>& trials, const std::string& unit,
                        const models::PodFit& fit) {
  Document document{.title = "Probability of detection", .warnings = fit.warnings};
  document.answer = pod_answer(fit, unit);
  Json& result = document.result;
  result["a50"] = fit.a50;
  result["a90"] = fit.a90;
  result["a90_95"] = fit.a90_95;
  result["unit"] = unit;
  result["trials"] = trials.size();
  result["log_likelihood"] = fit.log_likelihood;
  document.settings["link"] = link_name(fit.curve.link);
  document.settings["log_size"] = fit.curve.log_size;
  Table file{"", {"pod", "size", "size_95"}};
  for (const models::PodPoint& point : fit.points) {
    result["curve"].push_back(
        Json::Object{{"pod", point.pod}, {"size", point.size}, {"size_95", point.size_95}});
    file.rows.push_back({point.pod, point.size, point.size_95 ? Cell(*point.size_95) : Cell("")});
  }
  document.csv_files.push_back(to_csv("pod.csv", std::move(file)));
  const double largest = std::ranges::max(trials, {}, &Trial::size).size;
  document.sections.push_back({"The curve", {pod_plot(fit, unit, largest)}});
  add_fit_checks(document, fit);
  return document;
}

Plot signal_plot(const std::vector<models::SignalTrial>& trials, const std::string& unit,
                 const models::SignalFit& fit, const models::SignalSettings& settings) {
  Series measured{"Measured", Series::Style::points};
  Series censored{"Censored", Series::Style::points};
  for (const models::SignalTrial& trial : trials) {
    Series& series = trial.censoring == models::SignalTrial::Censoring::none ? measured : censored;
    series.add(trial.size, trial.signal);
  }
  const auto [least, most] = std::ranges::minmax(trials, {}, &models::SignalTrial::size);
  Series line = function_series("Regression", least.size, most.size, [&](double size) {
    const double signal = fit.intercept + fit.slope * (settings.log_size ? std::log(size) : size);
    return settings.log_signal ? std::exp(signal) : signal;
  });
  Plot plot{.title = "Signal against size",
            .x = size_axis(unit, fit),
            .y = {"Signal", settings.log_signal},
            .series = {std::move(measured), std::move(line), std::move(censored)},
            .rules = {{"Decision level", settings.decision_level}}};
  return plot;
}

}  // namespace

Document pod_document(const std::vector<models::HitMissTrial>& trials, const std::string& unit,
                      const models::PodFit& fit) {
  Document document = curve_document(trials, unit, fit);
  Series results{"Hits and misses", Series::Style::points};
  for (const models::HitMissTrial& trial : trials) results.add(trial.size, trial.hit ? 1 : 0);
  std::get<Plot>(document.sections.front().blocks.front()).series.push_back(std::move(results));
  document.assumptions.emplace_back(Paragraph{fmt::format(
      "The {} of the POD{} is linear in the {}, fitted by maximum likelihood. The bound is by "
      "profile likelihood, at a chi-square of 3.84.",
      link_name(fit.curve.link),
      fit.curve.levels_off() ? ", as a share of the way from its floor to its ceiling," : "",
      fit.curve.log_size ? "logarithm of the size" : "size")});
  return document;
}

Document pod_document(const std::vector<models::SignalTrial>& trials, const std::string& unit,
                      const models::SignalFit& fit, const models::SignalSettings& settings) {
  Document document = curve_document(trials, unit, fit);
  document.result["regression"] =
      Json::Object{{"intercept", fit.intercept}, {"slope", fit.slope}, {"sd", fit.scatter}};
  document.settings["decision_level"] = settings.decision_level;
  document.settings["log_signal"] = settings.log_signal;
  document.sections.push_back({"The signals", {signal_plot(trials, unit, fit, settings)}});
  document.assumptions.emplace_back(Paragraph{fmt::format(
      "The {} is linear in the {}, with normal scatter of one size, fitted by censored maximum "
      "likelihood. A signal above {:g} is a detection. {}",
      settings.log_signal ? "logarithm of the signal" : "signal",
      settings.log_size ? "logarithm of the size" : "size", settings.decision_level,
      fit.curve.levels_off() ? "The curve is not that regression's: it is fitted to the "
                               "detections, with a bound by profile likelihood."
                             : "The bound is one-sided, by the delta method.")});
  return document;
}

void add_critical_size(Document& document, const models::PodFit& fit, double size) {
  const std::string line =
      fmt::format(R"(pod = {{ {}, link = "{}", log_size = {}, critical_size = {:g} }})",
                  curve_keys(fit), link_name(fit.curve.link), fit.curve.log_size, size);
  document.result["pod_at_critical_size"] = fit.curve.pod(size);
  document.result["study_line"] = line;
  document.settings["critical_size"] = size;
  document.summary.emplace_back(Paragraph{fmt::format(
      "At the critical size of {:g} the POD is {:.3g}. For an indication in a study:", size,
      fit.curve.pod(size))});
  document.summary.emplace_back(Snippet{line});
}

}  // namespace brine::report
