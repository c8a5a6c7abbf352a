#include "report/method_details.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "report/calendar.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"

namespace brine::report {
namespace {

using Variables = std::vector<std::size_t>;

const models::ParameterInfo& variable_info(const Study& study, std::size_t parameter) {
  return study.prior.model().parameters()[parameter];
}

Json by_variable(const Study& study, const Variables& variables,
                 const std::vector<double>& values) {
  Json json;
  for (std::size_t i = 0; i < variables.size(); ++i)
    json[variable_info(study, variables[i]).name] = values[i];
  return json;
}

std::vector<double> importance_factors(const models::DesignPoint& point) {
  std::vector<double> factors = point.direction;
  for (double& factor : factors) factor *= factor;
  return factors;
}

void add_design_point_keys(const Study& study, const Variables& variables,
                           const std::optional<models::DesignPoint>& point, Json& json) {
  json["converged"].push_back(point.has_value());
  if (!point) {
    for (const char* key : {"design_point", "design_point_scores", "importance_factors"})
      json[key].push_back({});
    return;
  }
  std::vector<double> shown = point->values;
  for (std::size_t i = 0; i < shown.size(); ++i) {
    shown[i] = models::to_display(shown[i], variable_info(study, variables[i]).dimension);
  }
  json["design_point"].push_back(by_variable(study, variables, shown));
  json["design_point_scores"].push_back(by_variable(study, variables, point->scores));
  json["importance_factors"].push_back(by_variable(study, variables, importance_factors(*point)));
}

Table design_point_table(const Study& study, const Variables& variables, double time,
                         const models::DesignPoint& point) {
  Table table{"Design point " + when(study, time),
              {"Parameter", "Value", "Normal score", "Importance"}};
  const auto factors = importance_factors(point);
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const models::ParameterInfo& info = variable_info(study, variables[i]);
    table.rows.push_back(
        {parameter_label(study, info.name),
         format_quantity(point.values[i], info.dimension, models::basis_of(info, study.chloride)),
         fmt::format("{:.3f}", point.scores[i]), fmt::format("{:.1f} %", 100 * factors[i])});
  }
  return table;
}

Plot importance_plot(const Study& study, const Variables& variables,
                     const MethodPrediction& method) {
  Plot plot{"Importance factors", {"Time of exposure (years)"}, {.label = "Share", .min = 0}};
  for (const std::size_t variable : variables) {
    plot.series.push_back({format_label(variable_info(study, variable).name)});
  }
  for (const double time : merged_times(study.times, {})) {
    const auto& point =
        method.design_points[std::ranges::find(study.times, time) - study.times.begin()];
    if (!point) continue;
    for (std::size_t i = 0; i < variables.size(); ++i) {
      plot.series[i].x.push_back(time / models::year);
      plot.series[i].y.push_back(point->direction[i] * point->direction[i]);
    }
  }
  return plot;
}

Table second_order_table(const Study& study, const MethodPrediction& method, Json& json) {
  Table table{"First and second order", {"Time", "FORM", "Breitung", "Hohenbichler", "Tvedt"}};
  const double none = std::nan("");
  for (std::size_t k = 0; k < study.times.size(); ++k) {
    const auto& point = method.design_points[k];
    const auto second = method.second_order[k].value_or(models::SecondOrder{{}, none, none, none});
    auto& row = table.rows.emplace_back(std::vector<Cell>{time_label(study, study.times[k])});
    for (const auto& [key, value] :
         {std::pair{"form_probability", point ? models::normal_cdf(-point->index) : none},
          std::pair{"breitung_probability", second.breitung},
          std::pair{"hohenbichler_probability", second.hohenbichler},
          std::pair{"tvedt_probability", second.tvedt}}) {
      json[key].push_back(value);
      row.emplace_back(std::isnan(value) ? "no number" : format_percent(value, 3));
    }
    json["curvatures"].push_back(second.curvatures);
  }
  return table;
}

/// Per year, at the times of the curve: the slope of the parabola through three points.
std::vector<double> time_density(const ProbabilityCurve& curve) {
  const auto years = in_years(curve.times);
  const auto slope = [&](std::size_t end) {
    return (curve.probability[end] - curve.probability[end - 1]) / (years[end] - years[end - 1]);
  };
  std::vector<double> density(years.size(), slope(1));
  for (std::size_t k = 1; k + 1 < years.size(); ++k) {
    density[k] = std::lerp(slope(k), slope(k + 1),
                           (years[k] - years[k - 1]) / (years[k + 1] - years[k - 1]));
  }
  density.back() = slope(years.size() - 1);
  return density;
}

Paragraph chaos_paragraph(const models::ChaosSummary& chaos, const StageWords& words) {
  std::string text = fmt::format(
      "Polynomial chaos expands {} in {} of degree up to {}, from {} runs of the model. Its "
      "leave-one-out error is {} of the variance.",
      chaos.of_log_time ? "the logarithm of the time to " + words.noun
                        : "the limit state at each time",
      format_count(chaos.terms, "term"), chaos.degree, chaos.runs,
      format_number(chaos.leave_one_out_error, 2));
  if (chaos.never_probability > 0) {
    text += fmt::format(
        " With a probability of {} {} never {}, so the time has no mean, and its "
        "density covers only the rest.",
        format_percent(chaos.never_probability), words.subject, words.reaches);
  }
  return {text};
}

}  // namespace

MethodDetails design_point_details(const Study& study, const Variables& variables,
                                   const MethodPrediction& method, Json& json) {
  MethodDetails details;
  for (const auto& point : method.design_points)
    add_design_point_keys(study, variables, point, json);
  if (!method.second_order.empty())
    details.summary.emplace_back(second_order_table(study, method, json));
  const std::size_t last = latest_time_number(study);
  if (const auto& point = method.design_points[last]) {
    details.summary.emplace_back(design_point_table(study, variables, study.times[last], *point));
  }
  if (study.times.size() > 1) details.plots.emplace_back(importance_plot(study, variables, method));
  return details;
}

MethodDetails chaos_details(const Study& study, const Variables& variables,
                            const MethodPrediction& method, Json& json) {
  const models::ChaosSummary& chaos = method.chaos.value();
  const StageWords words = words_for(study);
  const ProbabilityCurve& curve = method.forecast.curve;
  const double last = std::ranges::max(study.times);
  const std::vector<double> density = time_density(curve);
  json["model_evaluations"] = chaos.runs;
  json["expanded"] = chaos.of_log_time ? "log_time" : "limit_state";
  json["degree"] = chaos.degree;
  json["terms"] = chaos.terms;
  json["leave_one_out_error"] = chaos.leave_one_out_error;
  json["probability_error"] = probabilities_at({curve.times, chaos.probability_error}, study.times);
  json["never_probability"] = chaos.never_probability;
  json["sobol_indices"] =
      Json::Object{{"of", chaos.of_log_time ? "log_time" : words.noun + "_by_last_time"},
                   {"first", by_variable(study, variables, chaos.sobol.first)},
                   {"total", by_variable(study, variables, chaos.sobol.total)}};
  json["curve"]["density_per_year"] = density;

  Table indices{chaos.of_log_time
                    ? "Sobol indices of the logarithm of the time"
                    : fmt::format("Sobol indices of {} by {}", words.noun, format_duration(last)),
                {"Parameter", "First order", "Total"}};
  const auto rounded = [](double index) {
    return std::isnan(index) ? "-" : fmt::format("{:.3f}", index);
  };
  for (std::size_t i = 0; i < variables.size(); ++i) {
    indices.rows.push_back({format_label(variable_info(study, variables[i]).name),
                            rounded(chaos.sobol.first[i]), rounded(chaos.sobol.total[i])});
  }
  Series shown{.x = in_years(curve.times), .y = density};
  shown.x.resize(std::ranges::upper_bound(curve.times, last) - curve.times.begin());
  shown.y.resize(shown.x.size());
  const Plot plot{"Density of the time to " + words.noun,
                  {.label = "Time of exposure (years)", .min = 0},
                  {.label = "Probability per year", .min = 0},
                  {shown}};
  return {{chaos_paragraph(chaos, words), indices}, {plot}};
}

}  // namespace brine::report
