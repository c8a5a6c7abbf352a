// Where to repair: the finding, the map, the tables and the keys.
#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "report/calendar.hpp"
#include "report/map_extent.hpp"
#include "report/repair_blocks.hpp"

namespace brine::report {
namespace {

/// Lists of a million areas are written as they are needed, so this owns what they need.
struct RepairView {
  std::shared_ptr<const Update> update;
  SiteMap site;
  std::optional<double> built;

  const MapUpdate& map() const { return update->map.value(); }
  const Repair& repair() const { return update->repair.value(); }
  MapExtent extent() const { return MapExtent(map()); }

  /// From the lowest labels to the highest.
  std::string references(const RepairArea& area) const {
    auto [first, last] = area.reach;
    if (const SiteGrid* grid = site.grid()) {
      for (const std::size_t axis : {0, 1}) {
        const auto& [places, labels] = (axis == 0) == grid->rows_are_x ? grid->rows : grid->columns;
        // So that 9 comes before 10, and Z before AA.
        const auto order = [](const std::string& label) {
          return std::pair(std::min(label.find('.'), label.size()), label);
        };
        if (!labels.empty() &&
            (places.front() > places.back()) != (order(labels.front()) > order(labels.back())))
          std::swap(first[axis], last[axis]);
      }
    }
    const std::string from = site.reference(first[0], first[1]);
    const std::string to = site.reference(last[0], last[1]);
    return from == to ? from : from + " to " + to;
  }

  /// A calendar year if the study has them, and otherwise years of exposure.
  double due_year(const RepairArea& area) const {
    return built.value_or(0) + area.due / models::year;
  }
};

Json ring_json(const RepairArea::Ring& ring) {
  Json::Array corners;
  corners.reserve(ring.size());
  for (const auto& [x, y] : ring) corners.emplace_back(std::vector{x, y});
  return corners;
}

Json area_json(const RepairView& view, std::size_t number) {
  const RepairArea& area = view.repair().areas[number];
  Json::Array holes(area.holes.size());
  std::ranges::transform(area.holes, holes.begin(), ring_json);
  return Json::Object{
      {"name", area_name(number)},       {"area_m2", view.extent().in_m2(area.size)},
      {"elements", area.size},           {"grid_references", view.references(area)},
      {"probability", area.probability}, {"due_time_year", area.due / models::year},
      {"due_year", view.due_year(area)}, {"outline_m", ring_json(area.outline)},
      {"holes_m", std::move(holes)}};
}

CsvFile areas_csv(const std::shared_ptr<const RepairView>& view) {
  return {"repair-areas.csv",
          {"name", "area_m2", "elements", "grid_references", "probability", "due_year", "x_from_m",
           "y_from_m", "x_to_m", "y_to_m"},
          view->repair().areas.size(),
          [view](std::size_t number) -> std::vector<Cell> {
            const RepairArea& area = view->repair().areas[number];
            const auto [left, right] =
                std::ranges::minmax(area.outline, {}, [](const auto& at) { return at[0]; });
            const auto [low, high] =
                std::ranges::minmax(area.outline, {}, [](const auto& at) { return at[1]; });
            return {area_name(number), view->extent().in_m2(area.size),
                    area.size,         view->references(area),
                    area.probability,  view->due_year(area),
                    left[0],           low[1],
                    right[0],          high[1]};
          }};
}

void add_repair_keys(Document& document, const Study& study,
                     const std::shared_ptr<const RepairView>& view) {
  const Repair& repair = view->repair();
  const RepairSettings settings = study.repair.value_or(RepairSettings());
  const MapExtent extent = view->extent();
  document.result["repair_areas"] = Json::Generated{
      repair.areas.size(), [view](std::size_t number) { return area_json(*view, number); }};
  Json json = Json::Object{{"stage", words_for(study, repair.stage).noun},
                           {"time_year", repair.time / models::year},
                           {"threshold", settings.threshold},
                           {"margin_m", settings.margin},
                           {"least_area_m2", settings.least_area},
                           {"areas_too_small", repair.too_small},
                           {"unit", extent.unit()}};
  Table csv{"",
            {"time_year", "unit", "to_repair", "expected", "expected_q05", "expected_q95",
             "outside", "outside_q05", "outside_q95"}};
  for (const auto& [time, size, reached, outside] : repair.totals) {
    const auto of = extent.of(
        {size, reached.value, reached.low, reached.high, outside.value, outside.low, outside.high});
    json["totals"].push_back(Json::Object{{"time_year", time / models::year},
                                          {"to_repair", of[0]},
                                          {"expected", of[1]},
                                          {"interval", std::vector{of[2], of[3]}},
                                          {"outside", of[4]},
                                          {"outside_interval", std::vector{of[5], of[6]}}});
    auto& row = csv.rows.emplace_back(std::vector<Cell>{time / models::year, extent.unit()});
    row.insert(row.end(), of.begin(), of.end());
    if (study.built) row.emplace_back(*study.built + time / models::year);
  }
  if (study.built) csv.columns.emplace_back("calendar_year");
  document.result["repair"] = std::move(json);
  document.csv_files.push_back(areas_csv(view));
  document.csv_files.push_back(to_csv("repair-totals.csv", std::move(csv)));
}

std::string describe_due(const Study& study, const Repair& repair, double due) {
  return due <= repair.now + models::day ? "now" : forecast_year(study, due);
}

Table area_table(const Study& study, const RepairView& view) {
  constexpr std::size_t most_listed = 30;
  const Repair& repair = view.repair();
  const std::size_t listed = std::min(repair.areas.size(), most_listed);
  Table table{
      listed < repair.areas.size()
          ? fmt::format("The {} largest of the {} repair areas; repair-areas.csv has them all",
                        listed, repair.areas.size())
          : "Repair areas",
      {"Area", "Where", unit_label("Size", view.extent().unit()), "Probability", "Due"}};
  for (std::size_t i = 0; i < listed; ++i) {
    const RepairArea& area = repair.areas[i];
    table.rows.push_back({area_name(i), view.references(area),
                          area.size * view.extent().per_element, format_percent(area.probability),
                          describe_due(study, repair, area.due)});
  }
  return table;
}

Table total_table(const Study& study, const Repair& repair, const MapExtent& extent) {
  Table table{unit_label("Quantities", extent.unit()) + ", with 90 % intervals",
              {time_heading(study), "To repair by then",
               format_label(words_for(study, repair.stage).reached) + " in all",
               "Of that, outside the repair areas"}};
  for (const RepairTotal& total : repair.totals) {
    table.rows.push_back({time_label(study, total.time), total.size * extent.per_element,
                          extent.shown(total.reached), extent.shown(total.outside)});
  }
  if (!repair.areas.empty()) return table;
  table.columns.pop_back();
  for (auto& row : table.rows) row.pop_back();
  return table;
}

const RepairTotal& chosen_total(const Repair& repair) {
  return *std::ranges::min_element(repair.totals, {}, [&](const RepairTotal& total) {
    return std::abs(total.time - repair.time);
  });
}

std::string describe_rule(const Study& study, const Repair& repair) {
  return fmt::format("the probability of {} is over {} {}", words_for(study, repair.stage).noun,
                     format_percent(study.repair.value_or(RepairSettings()).threshold),
                     when(study, repair.time));
}

std::string repair_finding(const Study& study, const Repair& repair, const MapUpdate& map) {
  const MapExtent extent(map);
  const StageWords words = words_for(study, repair.stage);
  std::string text =
      describe_areas(repair.areas.size(), repair.too_small,
                     with_unit(chosen_total(repair).size * extent.per_element, extent.unit()),
                     describe_rule(study, repair));
  const RepairTotal& first = repair.totals.front();
  const RepairTotal& last = repair.totals.back();
  text +=
      fmt::format(" Of the {} mapped, {} are expected to have {} {}",
                  with_unit(static_cast<double>(map.x.size()) * extent.per_element, extent.unit()),
                  extent.shown(first.reached), words.reached, by_when(study, first.time));
  if (&last != &first)
    text += fmt::format(", and {} {}", extent.shown(last.reached), by_when(study, last.time));
  return text + ". The ranges are 90 % intervals.";
}

std::vector<std::string> repair_steps(const Study& study, const RepairView& view) {
  // Under half an element is not worth a survey.
  constexpr double least_of_note = 0.5;
  const Repair& repair = view.repair();
  const MapExtent extent = view.extent();
  const RepairTotal& total = chosen_total(repair);
  const RepairTotal& last = repair.totals.back();
  std::vector<std::string> steps;
  if (!repair.areas.empty()) {
    const auto first = std::ranges::min_element(repair.areas, {}, &RepairArea::due);
    const std::string due = describe_due(study, repair, first->due);
    const auto as_soon = std::ranges::count_if(
        repair.areas, [&](const RepairArea& area) { return area.due < first->due + models::day; });
    steps.push_back(fmt::format(
        "Start with {}, at {}, which is due {}{}. {} the edges of each area to confirm its extent.",
        area_name(first - repair.areas.begin()), view.references(*first),
        due == "now" ? due : "by " + due,
        as_soon > 1 ? fmt::format(", along with {}", format_count(as_soon - 1, "other area")) : "",
        models::is_of_concrete(study.prior.model()) ? "Break out at" : "Inspect"));
  }
  if (total.outside.value >= least_of_note) {
    steps.push_back(fmt::format(
        "Allow for {} {} that {} {} {}{}, at places that the surveys do not single "
        "out. A further survey would find some of them.",
        extent.shown(total.outside), extent.unit(), total.time > repair.now ? "will have" : "have",
        words_for(study, repair.stage).reached, by_when(study, total.time),
        repair.areas.empty() ? "" : " outside the areas"));
  }
  if (last.time > total.time && last.outside.value - total.outside.value >= least_of_note) {
    steps.push_back(
        fmt::format("Survey again{}. By {}, {} {} will have {}{}, unless it is protected.",
                    models::is_of_concrete(study.prior.model()) ? " in about five years" : "",
                    forecast_year(study, last.time), extent.shown(last.outside), extent.unit(),
                    words_for(study, repair.stage).reached,
                    repair.areas.empty() ? "" : " outside these areas"));
  }
  if (steps.empty()) steps.emplace_back("Routine inspection is enough.");
  return steps;
}

Paragraph repair_rule(const Study& study, const RepairView& view) {
  const RepairSettings settings = study.repair.value_or(RepairSettings());
  std::string text = "An area joins the elements past the threshold that share a side";
  if (settings.margin > 0)
    text += fmt::format(", with a margin of {} around them", with_unit(settings.margin, "m"));
  text +=
      ". Its probability is their mean, and it is due when the first of them passes the threshold.";
  if (settings.least_area > 0)
    text += fmt::format(" Areas under {} are left out, and there are {} such.",
                        with_unit(settings.least_area, "m2"), view.repair().too_small);
  text +=
      " The later quantities suppose that nothing is repaired or protected in between. The "
      "outlines are in repair-areas.dxf, in metres.";
  if (view.site.is_mirrored())
    text +=
        " That drawing has y upwards, so it is the mirror image of the survey sheet: check its "
        "grid labels before you lay it over a plan.";
  return {text};
}

}  // namespace

std::string area_name(std::size_t number) { return fmt::format("R{}", number + 1); }

std::string describe_areas(std::size_t count, std::size_t too_small, const std::string& size,
                           const std::string& rule) {
  if (count == 1) return fmt::format("Repair is needed in one area of {}: there {}.", size, rule);
  if (count > 1)
    return fmt::format("Repair is needed in {} areas, of {} in all: there {}.", count, size, rule);
  if (too_small == 0)
    return fmt::format("There is nothing to repair: the map has no place where {}.", rule);
  return fmt::format("There is nothing to repair but {} under the least size, where {}.",
                     format_count(too_small, "small area"), rule);
}

std::vector<Outline> repair_outlines(const Repair& repair) {
  // More would only darken the map, and swell the report.
  constexpr std::size_t most_corners = 12000;
  constexpr std::size_t most_named = 30;
  std::vector<Outline> outlines;
  std::size_t corners = 0;
  const auto add = [&](std::string label, const RepairArea::Ring& ring) {
    if (corners + ring.size() > most_corners) return;
    corners += ring.size();
    outlines.push_back({std::move(label), ring});
  };
  for (std::size_t i = 0; i < repair.areas.size(); ++i) {
    add(i < most_named ? area_name(i) : "", repair.areas[i].outline);
    for (const RepairArea::Ring& hole : repair.areas[i].holes) add("", hole);
  }
  return outlines;
}

ZoneRepair zone_repair(const Study& study, const std::shared_ptr<const Update>& update) {
  const auto view =
      std::make_shared<const RepairView>(RepairView{update, SiteMap(study), study.built});
  const Repair& repair = view->repair();
  const MapExtent extent = view->extent();
  const RepairTotal& total = chosen_total(repair);
  return {.rule = describe_rule(study, repair),
          .reached = fmt::format("{} {}", words_for(study, repair.stage).reached,
                                 by_when(study, repair.time)),
          .unit = extent.unit(),
          .mapped = static_cast<double>(view->map().x.size()) * extent.per_element,
          .to_repair = total.size * extent.per_element,
          .expected = total.reached.value * extent.per_element,
          .expected_with_interval = extent.shown(total.reached),
          .too_small = repair.too_small,
          .areas = areas_csv(view),
          .area_json = [view](std::size_t number) { return area_json(*view, number); }};
}

void add_repair(Document& document, const Study& study, const std::shared_ptr<const Update>& update,
                const SiteMap& site) {
  const auto view = std::make_shared<const RepairView>(RepairView{update, site, study.built});
  const Repair& repair = view->repair();
  document.answer = repair_finding(study, repair, view->map());
  document.next_steps = repair_steps(study, *view);
  std::vector<Block> blocks{total_table(study, repair, view->extent())};
  blocks.emplace_back(
      Paragraph{"Budget on all that is expected. It is more than the areas to repair where the "
                "surveys cannot yet single out the places."});
  if (!repair.areas.empty()) blocks.insert(blocks.begin(), area_table(study, *view));
  document.summary.insert(document.summary.begin(), blocks.begin(), blocks.end());
  if (!repair.areas.empty()) document.given.emplace_back(repair_rule(study, *view));
  add_repair_keys(document, study, view);
  document.drawings.push_back({"repair-areas.dxf", [view, title = study.title](std::ostream& out) {
                                 write_repair_drawing(out, title, view->map(), view->repair(),
                                                      view->site);
                               }});
}

}  // namespace brine::report
