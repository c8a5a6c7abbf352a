#include "report/covariate_blocks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/format.hpp"

namespace brine::report {
namespace {

const models::Covariate& covariate_of(const Study& study, const cpt::CovariateEffect& effect) {
  return *std::ranges::find(study.calibrate.value().covariates, effect.covariate,
                            &models::Covariate::name);
}

double life_in_years(std::optional<double> life) {
  return life.value_or(std::nan("")) / models::year;
}

Plot trend_plot(const models::Covariate& covariate, const LifeTrend& trend) {
  const bool named = !covariate.levels.empty();
  Series life{.name = "Service life",
              .style = named ? Series::Style::points : Series::Style::line,
              .colour = 0};
  Series ends{.name = "90 % interval",
              .style = named ? Series::Style::points : Series::Style::band,
              .colour = named ? 1 : 0};
  for (const auto& [value, middle, shortest, longest] : trend.points) {
    if (middle) life.add(value, life_in_years(middle));
    if (shortest && (named || longest)) ends.add(value, life_in_years(shortest));
    if (longest && named) ends.add(value, life_in_years(longest));
    if (shortest && longest && !named) ends.y_high.push_back(life_in_years(longest));
  }
  return {.title = "Service life against " + covariate.name,
          .x = {.label = unit_label(covariate.name, covariate.unit), .names = covariate.levels},
          .y = {.label = "Service life (years)", .min = 0},
          .series = {ends, life}};
}

}  // namespace

Table effect_table(const Study& study, const Calibration& calibration) {
  Table table{"Effects on the means", {"Covariate", "For", "Parameter", "Factor", "90 % interval"}};
  for (const cpt::CovariateEffect& effect : calibration.effects) {
    const std::string& unit = covariate_of(study, effect).unit;
    // A factor for one millimetre or one day lies very near 1.
    const double width = std::max(effect.factor.high - effect.factor.low, 1e-7);
    const int digits = std::max(3, 2 - static_cast<int>(std::floor(std::log10(width))));
    table.rows.push_back({effect.covariate,
                          effect.level.empty() ? "each " + with_unit(1, unit) + " more"
                                               : effect.level + ", against the average",
                          format_label(effect.parameter),
                          format_number(effect.factor.value, digits),
                          fmt::format("{} to {}", format_number(effect.factor.low, digits),
                                      format_number(effect.factor.high, digits))});
  }
  return table;
}

Json effects_json(const Study& study, const Calibration& calibration) {
  Json list = Json::Array{};
  for (const cpt::CovariateEffect& effect : calibration.effects) {
    Json item = Json::Object{{"covariate", effect.covariate}};
    if (effect.level.empty()) item["per"] = with_unit(1, covariate_of(study, effect).unit);
    if (!effect.level.empty()) item["level"] = effect.level;
    item["parameter"] = effect.parameter;
    item["factor"] = effect.factor.value;
    item["interval"] = std::vector{effect.factor.low, effect.factor.high};
    list.push_back(std::move(item));
  }
  return list;
}

void add_life_trends(Document& document, const Study& study, std::span<const LifeTrend> trends) {
  for (const LifeTrend& trend : trends) {
    const models::Covariate& covariate = study.calibrate.value().covariates[trend.covariate];
    Json json = Json::Object{{"covariate", covariate.name}, {"unit", covariate.unit}};
    for (const auto& [value, life, shortest, longest] : trend.points) {
      json["values"].push_back(covariate.levels.empty()
                                   ? Json(value)
                                   : Json(covariate.levels[static_cast<std::size_t>(value)]));
      json["service_life_year"].push_back(life_in_years(life));
      json["service_life_interval_year"].push_back(
          std::vector{life_in_years(shortest), life_in_years(longest)});
    }
    document.result["life_trends"].push_back(std::move(json));
    Section section{"The life against " + covariate.name,
                    {Paragraph{"These lives rest on the calibration and on any sample of covers, "
                               "and on no other inspection. One that lies beyond the end of the "
                               "forecast is left out."}}};
    if (std::ranges::any_of(trend.points, [](const auto& point) { return point.life.has_value(); }))
      section.blocks.emplace_back(trend_plot(covariate, trend));
    document.sections.push_back(std::move(section));
  }
}

}  // namespace brine::report
