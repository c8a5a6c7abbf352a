#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "report/format.hpp"
#include "report/plan_options.hpp"
#include "report/site_map.hpp"

namespace brine::report {

void add_places(Document& document, const PlaceRanking& ranking, const InspectionValue& option,
                const std::string& currency, const Study& study) {
  const models::Stage stage = study.limit_state;
  constexpr std::size_t most_listed = 10;
  const auto row = [places = std::make_shared<const PlaceRanking>(ranking),
                    cost = option.present_cost](std::size_t rank) {
    const std::size_t i = places->order[rank];
    return std::vector<Cell>{places->x[i], places->y[i], places->value[i], places->value[i] - cost,
                             places->corrosion_probability[i]};
  };
  const std::vector<std::string> keys{"x_m", "y_m", "value", "net_value", "corrosion_probability"};
  document.csv_files.push_back({"places.csv", keys, ranking.order.size(), row});
  document.result["places_for"] = option.inspection.name;
  document.result["places"] = Json::Generated{ranking.order.size(), [row, keys](std::size_t rank) {
                                                const std::vector<Cell> cells = row(rank);
                                                Json place;
                                                for (std::size_t k = 0; k < keys.size(); ++k)
                                                  place[keys[k]] = std::get<double>(cells[k]);
                                                return place;
                                              }};

  Table table{"Best places for " + option.inspection.name,
              {"x (m)", "y (m)", unit_label("Value", currency), "Net value",
               format_label(words_for(stage).reached) + " by the horizon"}};
  for (std::size_t rank = 0; rank < std::min(ranking.order.size(), most_listed); ++rank) {
    Cell& probability = table.rows.emplace_back(row(rank)).back();
    probability = format_percent(std::get<double>(probability));
  }
  const HeatMap risk{fmt::format("Probability of {} by the horizon", words_for(stage).noun),
                     {"x (m)"},
                     {"y (m)"},
                     ranking.x,
                     ranking.y,
                     ranking.corrosion_probability,
                     "Probability"};
  HeatMap values = risk;
  values.title = "Value of " + option.inspection.name;
  values.values = ranking.value;
  values.value_label = unit_label("Value", currency);
  values.max = option.value;
  values.pooling = HeatMap::Pooling::highest;
  const Paragraph ties{fmt::format("Places whose values differ by under {} are tied.",
                                   with_unit(2 * std::sqrt(2) * option.standard_error, currency))};
  document.summary.emplace_back(table);
  const SiteMap site(study);
  Section& section = document.sections.emplace_back(Section{"Where to inspect", {table, ties}});
  if (shows_something(values))
    section.blocks.insert(section.blocks.begin(), site.as_on_sheet(values));
  if (shows_something(risk)) section.blocks.emplace_back(site.as_on_sheet(risk));
  document.assumptions.emplace_back(Paragraph{
      std::string("Costs are for one element. Its risk, and what a new reading there may show, "
                  "come from the whole map. The reading is valued for the repair of that element "
                  "alone: what it tells of correlated elements is not counted.") +
      (ranking.grouped ? " Elements with nearly equal evidence were taken as equal, and the "
                         "standard errors allow for that."
                       : "")});
}

}  // namespace brine::report
