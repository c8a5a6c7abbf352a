#include "report/system_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/curve.hpp"
#include "report/calendar.hpp"
#include "report/calibrate_document.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/input_blocks.hpp"
#include "report/next_steps.hpp"
#include "report/study_blocks.hpp"
#include "report/whole_life_blocks.hpp"

namespace brine::report {
namespace {

std::string system_event(const SystemSettings& system, const std::string& stage) {
  if (system.components == 1) return stage + " of the component";
  if (system.fails_when == system.components)
    return fmt::format("{} of all {} components", stage, system.components);
  return fmt::format("{} of at least {} of the {} components", stage, system.fails_when,
                     system.components);
}

void add_system_probability(Document& document, const Study& study,
                            const SystemReliability& result) {
  const std::string event = system_event(study.system.value(), words_for(study).noun);
  document.answer = forecast_answer(event, result.posterior, study, &result.prior);
  document.next_steps = forecast_steps(result.posterior, study);
  document.result["times_year"] = in_years(study.times);
  add_forecast_keys(document.result, result.prior, "prior_");
  add_forecast_keys(document.result, result.posterior);
  Table table = forecast_table("Probability of " + event, result.posterior, study);
  std::vector<std::pair<std::string, const Forecast*>> curves{{"", &result.posterior}};
  if (!study.inspections.empty()) {
    table.columns.emplace_back("Before inspection");
    for (std::size_t k = 0; k < study.times.size(); ++k) {
      table.rows[k].emplace_back(describe_forecast(result.prior, k));
    }
    curves = {{"After inspection", &result.posterior}, {"Before inspection", &result.prior}};
  }
  document.summary.emplace_back(table);
  Plot plot = forecast_plot(curves, study);
  plot.title = table.title;
  document.lead.emplace_back(std::move(plot));

  Table csv{"", {"time_year", "prior_probability", "probability", "reliability_index"}};
  const ProbabilityCurve& curve = result.posterior.curve;
  for (std::size_t k = 0; k < curve.times.size(); ++k) {
    const double time = curve.times[k];
    if (!std::ranges::binary_search(result.prior.curve.times, time)) continue;
    csv.rows.push_back({time / models::year, probabilities_at(result.prior.curve, {time})[0],
                        curve.probability[k], reliability_index(curve.probability[k])});
  }
  document.csv_files.push_back(to_csv("probability.csv", std::move(csv)));
}

double mean_count(const ComponentCount& count) {
  return std::accumulate(count.group_means.begin(), count.group_means.end(), 0.0);
}

std::size_t count_quantile(const models::CountDistribution& distribution, double probability) {
  std::size_t i = 0;
  for (double below = 0; i + 1 < distribution.probability.size(); ++i) {
    below += distribution.probability[i];
    if (below >= probability) break;
  }
  return distribution.first + i;
}

/// Where one number is all but certain, a logarithmic scale shows the chances of the others.
Plot count_plot(const Study& study, const ComponentCount& count, const std::string& reached,
                std::size_t fails_when) {
  constexpr std::size_t most_bars = 120;
  const models::CountDistribution& distribution = count.distribution;
  const bool logarithmic = std::ranges::max(distribution.probability) > 0.9;
  const double tail = logarithmic ? 1e-8 : 1e-4;
  const std::size_t low = count_quantile(distribution, tail);
  const std::size_t high = count_quantile(distribution, 1 - tail);
  const std::size_t width = (high - low) / most_bars + 1;
  Series bars{.style = Series::Style::bars};
  for (std::size_t k = low; k <= high; ++k) {
    if ((k - low) % width == 0) {
      bars.x.push_back(k + (width - 1) / 2.0);
      bars.y.push_back(0);
    }
    bars.y.back() += distribution.probability[k - distribution.first];
  }
  Plot plot{
      fmt::format("{} components {}", format_label(reached), when(study, count.time)),
      {.label = "Number of components", .min = low - 0.5 * width, .whole = true},
      {width == 1 ? "Probability" : fmt::format("Probability of {} numbers", width), logarithmic},
      {bars}};
  // A few empty places keep one bar from filling the plot.
  const std::size_t end = std::max(high, low + 5);
  plot.x.max = end + 0.5 * width;
  if (logarithmic) plot.y.min = std::min(std::max(std::ranges::min(bars.y), tail), 0.01) / 3;
  if (fails_when >= low && fails_when <= end)
    plot.rules.push_back({fmt::format("{} or more", fails_when), fails_when - 0.5, true});
  return plot;
}

void add_component_counts(Document& document, const Study& study, const std::string& reached,
                          const std::vector<ComponentCount>& counts) {
  Table table{format_label(reached) + " components",
              {time_heading(study), "Mean number", "90 % interval"}};
  for (const ComponentCount& count : counts) {
    const models::CountDistribution& distribution = count.distribution;
    const std::vector interval{count_quantile(distribution, 0.05),
                               count_quantile(distribution, 0.95)};
    document.result["counts"].push_back(Json::Object{{"time_year", count.time / models::year},
                                                     {"mean", mean_count(count)},
                                                     {"interval", interval},
                                                     {"first_count", distribution.first},
                                                     {"probability", distribution.probability}});
    table.rows.push_back({time_label(study, count.time),
                          format_number(mean_count(count) < 0.005 ? 0 : mean_count(count), 2),
                          fmt::format("{} to {}", interval[0], interval[1])});
  }
  document.summary.emplace_back(table);
  document.sections.push_back(
      {fmt::format("Number of {} components", reached),
       {count_plot(study, counts.back(), reached, study.system.value().fails_when)}});

  std::size_t rows = 0;
  for (const ComponentCount& count : counts) rows += count.distribution.probability.size();
  const auto row = [counts](std::size_t i) -> std::vector<Cell> {
    auto count = counts.begin();
    for (; i >= count->distribution.probability.size(); ++count)
      i -= count->distribution.probability.size();
    return {count->time / models::year, 1.0 * (count->distribution.first + i),
            count->distribution.probability[i]};
  };
  document.csv_files.push_back(
      {"counts.csv", {"time_year", reached + "_components", "probability"}, rows, row});
}

void add_group_shares(Document& document, const SystemSettings& system, const std::string& reached,
                      const std::vector<ComponentCount>& counts) {
  Table table{
      "Groups at " + format_duration(counts.back().time),
      {"Group", "Components", "Probability for one", "Mean number " + reached, "Share of those"}};
  Table csv{"", {"group", "components", "time_year", "probability", "mean_count", "share"}};
  document.result["groups"] = Json::Array{};
  for (std::size_t i = 0; i < system.groups.size(); ++i) {
    const ComponentGroup& group = system.groups[i];
    Json json = Json::Object{{"name", group.name}, {"components", group.components}};
    for (const ComponentCount& count : counts) {
      const double mean = count.group_means[i];
      const double share = mean / mean_count(count);
      json["times_year"].push_back(count.time / models::year);
      json["probability"].push_back(mean / group.components);
      json["mean_count"].push_back(mean);
      json["share"].push_back(share);
      csv.rows.push_back({group.name, 1.0 * group.components, count.time / models::year,
                          mean / group.components, mean, share});
      if (&count != &counts.back()) continue;
      table.rows.push_back({group.name, std::to_string(group.components),
                            format_percent(mean / group.components), format_number(mean),
                            format_percent(share)});
    }
    document.result["groups"].push_back(std::move(json));
  }
  if (system.groups.empty()) return;
  document.summary.emplace_back(table);
  document.csv_files.push_back(to_csv("groups.csv", std::move(csv)));
}

void add_group_assumptions(Document& document, const Study& study) {
  Table table{"Parameters of the groups", {"Group", "Parameter", "Value or distribution"}};
  for (const ComponentGroup& group : study.system.value().groups) {
    for (const std::string& name : group.own_parameters) {
      const std::size_t i = group.prior.model().parameter_index(name);
      table.rows.push_back({group.name, format_label(name), describe_prior(group.prior, i, study)});
    }
  }
  if (!table.rows.empty()) document.given.emplace_back(table);
}

Plot tail_plot(std::string title, const models::TailFit& tail) {
  Series points{"Sampled", Series::Style::points};
  for (std::size_t j = 0; j < tail.scales.size(); ++j) {
    if (tail.sampled[j] == 0) continue;
    points.x.push_back(tail.scales[j]);
    points.y.push_back(tail.sampled[j]);
  }
  return {std::move(title),
          {"Scale of the limit state, lambda"},
          {"Probability", true},
          {{"95 % band", Series::Style::band, tail.scales, tail.low, tail.high, 0},
           {"Fitted tail", Series::Style::line, tail.scales, tail.fitted, {}, 0},
           points}};
}

void add_tails(Document& document, const Study& study, const SystemReliability& result) {
  Section section{.heading = "Extrapolation by enhanced Monte Carlo", .in_appendix = true};
  for (const SystemForecast* forecast : {&result.posterior, &result.prior}) {
    const bool prior = forecast == &result.prior;
    for (std::size_t k = 0; k < forecast->tails.size(); ++k) {
      const auto& tail = forecast->tails[k];
      Json& list = document.result[prior ? "prior_tails" : "tails"];
      list.push_back(!tail ? Json()
                           : Json::Object{{"lambda", tail->scales},
                                          {"sampled", tail->sampled},
                                          {"fitted", tail->fitted},
                                          {"low", tail->low},
                                          {"high", tail->high}});
      if (!tail || (prior && study.inspections.empty())) continue;
      const std::string title = "At " + format_duration(study.times[k]);
      section.blocks.emplace_back(tail_plot(prior ? title + ", before inspection" : title, *tail));
    }
  }
  if (!section.blocks.empty()) document.sections.push_back(std::move(section));
}

void add_system_method(Document& document, const Study& study, const SystemReliability& result) {
  document.settings["method"] = method_name(result.method);
  document.settings["target_reliability"] = study.target_reliability;
  if (result.last_change) {
    document.settings["tolerance"] = study.tolerance.absolute;
    document.result["last_refinement_change"] = *result.last_change;
    document.assumptions.emplace_back(network_paragraph(*result.last_change));
    return;
  }
  document.result["samples"] = document.settings["samples"] = result.samples;
  document.result["effective_sample_size"] = result.posterior.effective_samples;
  std::string text = fmt::format(
      "By weighted sampling: {} samples of the system, with an effective sample size of {:.0f}.",
      result.samples.value_or(0), result.posterior.effective_samples.value_or(0));
  if (result.method == SystemMethod::enhanced_mc) {
    text +=
        " Where few of them fail, the probability at the study's times is extrapolated from a "
        "scaled limit state; the curve, the service life and the counts are those of the plain "
        "sample.";
  }
  document.summary.emplace_back(Paragraph{text});
  document.assumptions.emplace_back(Paragraph{text});
}

}  // namespace

Document system_document(const Study& study, const SystemReliability& result) {
  const SystemSettings& system = study.system.value();
  Document document = study_document(forecast_title(study) + " for a system of components", study,
                                     result.calibration, result.warnings);
  document.settings["components"] = system.components;
  document.settings["fails_when"] = system.fails_when;
  add_system_probability(document, study, result);
  add_whole_life(document, study, result.whole_life, !study.inspections.empty());
  const std::string reached = words_for(study).reached;
  add_component_counts(document, study, reached, result.counts);
  add_group_shares(document, system, reached, result.counts);
  if (!study.inspections.empty()) document.given.emplace_back(inspection_table(study));
  document.assumptions.emplace_back(network_diagram(study));
  add_tails(document, study, result);
  if (const auto& calibration = result.calibration) add_calibration(document, study, *calibration);
  add_group_assumptions(document, study);
  add_system_method(document, study, result);
  return document;
}

}  // namespace brine::report
