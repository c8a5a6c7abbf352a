#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/own_quantities.hpp"
#include "report/format.hpp"
#include "report/input_blocks.hpp"
#include "report/update_document.hpp"

namespace brine::report {
namespace {

/// The shift of the mean plus the change of the spread, in prior standard deviations.
double size_of_change(const ParameterChange& change) {
  return (std::abs(change.posterior.mean - change.prior.mean) +
          std::abs(change.posterior.sd - change.prior.sd)) /
         change.prior.sd;
}

Json belief_json(const ParameterBelief& belief, models::Dimension dimension) {
  Json json;
  const double mean = models::to_display(belief.mean, dimension);
  json["mean"] = mean;
  json["sd"] = models::to_display(belief.mean + belief.sd, dimension) - mean;
  if (belief.quantiles.empty()) return json;
  json["median"] = models::to_display(belief.quantiles[1], dimension);
  json["interval"] = display_values({belief.quantiles[0], belief.quantiles[2]}, dimension);
  return json;
}

std::string describe_belief(const ParameterBelief& belief, models::Dimension dimension) {
  const auto shown = [&](double value) { return models::to_display(value, dimension); };
  if (belief.quantiles.empty()) {
    return fmt::format("{} (sd {})", format_number(shown(belief.mean)),
                       format_number(shown(belief.sd)));
  }
  return format_estimate(
      {shown(belief.mean), shown(belief.quantiles[0]), shown(belief.quantiles[2])});
}

Series density_series(std::string name, Series::Style style, const ParameterBelief& belief,
                      models::Dimension dimension) {
  Series series{std::move(name), style, display_values(belief.values, dimension), belief.density};
  for (double& density : series.y) density /= models::to_display(1, dimension);
  return series;
}

std::string parameter_unit(const models::ParameterInfo& info, const Study& study) {
  return models::display_unit(info.dimension, models::basis_of(info, study.chloride));
}

Plot density_plot(const ParameterChange& change, const models::ParameterInfo& info,
                  const Study& study) {
  return {.title = parameter_label(study, info.name),
          .x = {unit_label(parameter_label(study, info.name), parameter_unit(info, study))},
          .y = {.label = "Density", .min = 0},
          .series = {density_series("After", Series::Style::line, change.posterior, info.dimension),
                     density_series("Before", Series::Style::dashed, change.prior, info.dimension)},
          .small = true};
}

}  // namespace

void add_parameter_changes(Document& document, const Study& study, const Update& update) {
  constexpr double noticeable = 0.05;
  Json& json = document.result["parameters"] = Json::Object{};
  if (update.parameters.empty()) return;
  const auto& infos = study.prior.model().parameters();
  std::vector<ParameterChange> changes = update.parameters;
  // Those that barely moved keep the model's order.
  std::ranges::stable_sort(changes, std::greater{}, [&](const ParameterChange& change) {
    return size_of_change(change) > noticeable ? size_of_change(change) : 0;
  });
  Table table{update.sampling ? "Mean and standard deviation" : "Mean and 90 % interval",
              {"Parameter", "Before inspection", "After inspection"}};
  Section section{.heading = "What the inspections say of the parameters", .in_appendix = true};
  if (update.map) {
    section.blocks.emplace_back(Paragraph{
        "These are the parameters that the elements share, at a place that was not inspected."});
  }
  for (const ParameterChange& change : changes) {
    const models::ParameterInfo& info = infos[change.parameter];
    const bool moved = size_of_change(change) > noticeable;
    Json& entry = json[info.name] = belief_json(change.posterior, info.dimension);
    const std::string unit = parameter_unit(info, study);
    entry["unit"] = unit;
    entry["prior"] = belief_json(change.prior, info.dimension);
    table.rows.push_back(
        {unit_label(parameter_title(study, info.name), unit),
         describe_belief(change.prior, info.dimension),
         moved ? describe_belief(change.posterior, info.dimension) : "practically unchanged"});
    if (!change.posterior.density.empty() && moved) {
      section.blocks.emplace_back(density_plot(change, info, study));
    }
  }
  section.blocks.emplace_back(std::move(table));
  document.sections.push_back(std::move(section));
}

}  // namespace brine::report
