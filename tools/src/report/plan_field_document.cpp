#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "report/calendar.hpp"
#include "report/format.hpp"
#include "report/input_blocks.hpp"
#include "report/plan_options.hpp"
#include "report/study_blocks.hpp"

namespace brine::report {
namespace {

using models::Dimension;

Dimension planned_dimension(const PlannedInspection& inspection) {
  return models::kind_of(inspection.method).dimension;
}

Json action_json(const Action& action) {
  return Json::Object{
      {"action", action.repair_time ? "repair" : "wait"},
      {"repair_time_year", action.repair_time ? Json(*action.repair_time / models::year) : Json()},
      {"expected_cost", action.expected_cost}};
}

/// Words and blocks for the field options of one plan.
class FieldWriter {
 public:
  FieldWriter(const Study& study, const FieldPlan& settings, const FieldAppraisal& field,
              const std::string& currency)
      : study_(study), settings_(settings), field_(field), currency_(currency) {}

  std::string answer() const {
    const InspectionValue& best = field_.options[0];
    if (best.net_value() <= 0) {
      return fmt::format(
          "No inspection is worth its cost: the nearest, \"{}\", is worth {} and costs {}{}.",
          best.inspection.name, rough_money(best.value), rough_money(best.present_cost),
          field_.places ? "" : "; the best course is " + action_text(field_.actions[0]));
    }
    std::string text = fmt::format("Pay for \"{}\"{}: it is worth {} and costs {} at today's value",
                                   best.inspection.name, place_text(best), rough_money(best.value),
                                   rough_money(best.present_cost));
    if (best.net_value() <= 2 * best.standard_error) text += ", which ties with not inspecting";
    if (!best.standing.tied_with.empty())
      text += fmt::format(", and is tied with \"{}\"", join(best.standing.tied_with, "\", \""));
    return text + ".";
  }

  Table options() const {
    Table table{"Inspections, by value less cost",
                {"Rank", "Option", unit_label("Value", currency_), "Standard error",
                 "Discounted cost", "Net value", "Value if it were perfect"}};
    for (const InspectionValue& option : field_.options) {
      table.rows.push_back({rank_text(option.standing, shares_rank(option, field_.options)),
                            option.inspection.name, format_number(option.value),
                            format_number(option.standard_error, 1),
                            format_number(option.present_cost), format_number(option.net_value()),
                            format_number(option.perfect_value)});
    }
    return table;
  }

  /// Of the first `count` options.
  Table advice(std::size_t count) const {
    Table table{count == 1 ? "What to do after " + field_.options[0].inspection.name : "",
                {"Option", "Outcome", "Chance",
                 format_label(words_for(study_).reached) + " by the horizon", "Best course"}};
    for (const InspectionValue& option : std::span(field_.options).first(count)) {
      std::string name = option.inspection.name + place_text(option);
      if (option.advice.empty())
        table.rows.push_back({name, "do not wait for it", "", "", action_text(option.otherwise)});
      for (const OutcomeAdvice& outcome : option.advice) {
        table.rows.push_back({std::exchange(name, ""), outcome_text(option.inspection, outcome),
                              format_percent(outcome.probability),
                              format_percent(outcome.corrosion_probability),
                              action_text(outcome.action)});
      }
    }
    if (count > 1) return table;
    table.columns.erase(table.columns.begin());
    for (auto& row : table.rows) row.erase(row.begin());
    return table;
  }

  Plot value_plot() const {
    std::vector<PlottedOption> points;
    points.reserve(field_.options.size());
    double dearest = 0;
    for (const InspectionValue& option : field_.options) {
      points.push_back({option.inspection.name,
                        option.present_cost,
                        {option.value, option.standard_error},
                        option.standing.efficient});
      dearest = std::max(dearest, option.present_cost);
    }
    Plot plot = cost_plot("Value against cost", unit_label("Value of information", currency_),
                          currency_, points);
    const double end =
        std::min(1.1 * dearest, std::max(field_.perfect_value, field_.options[0].value));
    plot.series.push_back({.name = "Worth just its cost",
                           .style = Series::Style::dashed,
                           .x = {0, end},
                           .y = {0, end},
                           .colour = 6});
    plot.rules.push_back(
        {field_.places ? "Perfect information at the best place" : "Perfect information",
         field_.perfect_value});
    return plot;
  }

  Section without_inspection() const {
    Table table{"", {"Course", unit_label("Expected cost", currency_)}};
    for (const Action& action : field_.actions)
      table.rows.push_back({action_text(action), format_number(action.expected_cost, 4)});
    const Plot plot{fmt::format("Probability of {} without a repair", words_for(study_).noun),
                    {},
                    {.label = "Probability", .min = 0, .in_percent = true},
                    {{.x = display_values(field_.curve.times, Dimension::time),
                      .y = field_.curve.probability}}};
    return {"Without an inspection" + place_text(field_.options[0]),
            {table, on_calendar(plot, study_)}};
  }

  Paragraph assumptions() const {
    std::vector<std::string> times(field_.repair_times.size());
    std::ranges::transform(field_.repair_times, times.begin(), format_duration);
    return {fmt::format(
        "The time of exposure is now {}. A repair costs {}, ends all risk, and can be "
        "made at {}. A place that {} and is not repaired costs {} a year, and "
        "{} at the horizon of {}. Sums are discounted to today at {} a year. Each "
        "option is one reading, valued as the only one. Its value if it were perfect is that of "
        "learning, at its time, exactly when that happens.",
        format_duration(field_.now), money(settings_.repair_cost), join(times),
        words_for(study_).reaches, money(settings_.corrosion_cost_per_year),
        money(settings_.corrosion_cost), format_duration(settings_.horizon),
        format_percent(settings_.discount_rate, 3))};
  }

  Table methods() const {
    Table table{"Inspections considered", {"Option", unit_label("Cost", currency_), "Quality"}};
    for (const PlannedInspection& option : settings_.inspections) {
      std::string text = describe_quality(option.method, option.fitted_populations, study_);
      if (planned_dimension(option) == Dimension::chloride) {
        const auto half = option.reading.thickness / 2;
        const auto depth = [&](double offset) {
          return (option.reading.depth + offset) / models::millimetre;
        };
        text += fmt::format("; {} mm deep", half > 0 ? format_interval(depth(-half), depth(half))
                                                     : format_number(depth(0)));
      }
      table.rows.push_back({option.name, option.cost, text});
    }
    return table;
  }

  Json option(const InspectionValue& option) const {
    const PlannedInspection& inspection = option.inspection;
    Json json = option_json(inspection.name, "inspection", inspection.cost, option.standing);
    json["kind"] = models::kind_name(inspection.method);
    json["time_year"] = inspection.reading.time / models::year;
    json["present_cost"] = option.present_cost;
    json["value"] = option.value;
    json["standard_error"] = option.standard_error;
    json["net_value"] = option.net_value();
    json["perfect_information_value"] = option.perfect_value;
    if (field_.places && option.element) {
      json["x_m"] = field_.places->x[*option.element];
      json["y_m"] = field_.places->y[*option.element];
    }
    json["without_inspection"] = action_json(option.otherwise);
    json["outcomes"] = Json::Array{};
    const Dimension dimension = planned_dimension(inspection);
    for (const OutcomeAdvice& outcome : option.advice) {
      Json item = action_json(outcome.action);
      item["outcome"] = outcome_text(inspection, outcome);
      item["range"] = display_values({outcome.low, outcome.high}, dimension);
      item["probability"] = outcome.probability;
      item["corrosion_probability"] = outcome.corrosion_probability;
      json["outcomes"].push_back(std::move(item));
    }
    return json;
  }

 private:
  /// A value is sampled to about a per cent.
  std::string rough_money(double sum) const { return money(to_significant_digits(sum, 2)); }
  std::string money(double sum) const { return with_unit(sum, currency_); }

  std::string action_text(const Action& action) const {
    if (!action.repair_time) return "no repair";
    return *action.repair_time == field_.now ? "repair now"
                                             : "repair " + when(study_, *action.repair_time);
  }

  std::string place_text(const InspectionValue& option) const {
    if (!field_.places || !option.element) return "";
    return fmt::format(" at x = {:g} m, y = {:g} m", field_.places->x[*option.element],
                       field_.places->y[*option.element]);
  }

  std::string outcome_text(const PlannedInspection& inspection,
                           const OutcomeAdvice& outcome) const {
    const Dimension dimension = planned_dimension(inspection);
    if (dimension == Dimension::none) return outcome.low == 1 ? "indication" : "no indication";
    const std::string unit = models::display_unit(dimension, study_.chloride) +
                             (dimension == Dimension::potential ? " CSE" : "");
    const auto shown = [&](double value) {
      return format_number(models::to_display(value, dimension));
    };
    if (std::isinf(outcome.low) && std::isinf(outcome.high)) return "any reading";
    if (std::isinf(outcome.low)) return fmt::format("below {} {}", shown(outcome.high), unit);
    if (std::isinf(outcome.high)) return fmt::format("above {} {}", shown(outcome.low), unit);
    return fmt::format("{} to {} {}", shown(outcome.low), shown(outcome.high), unit);
  }

  const Study& study_;
  const FieldPlan& settings_;
  const FieldAppraisal& field_;
  const std::string& currency_;
};

}  // namespace

void add_field_plan(Document& document, const Study& study, const FieldPlan& settings,
                    const FieldAppraisal& field, const std::string& currency) {
  const FieldWriter writer(study, settings, field, currency);
  document.answer = writer.answer();
  document.summary = {writer.options()};
  if (field.options[0].net_value() > 0) document.summary.emplace_back(writer.advice(1));
  document.sections.push_back(
      {"Inspections", {writer.value_plot(), writer.options(), rank_legend()}});
  if (field.places)
    add_places(document, *field.places, field.options[field.places->option], currency, study);
  document.sections.push_back(
      {"What to do on each outcome", {writer.advice(field.options.size())}});
  document.sections.push_back(writer.without_inspection());
  if (!study.inspections.empty()) document.given.emplace_back(inspection_table(study));
  document.given.emplace_back(writer.assumptions());
  document.assumptions.insert(document.assumptions.end(),
                              {network_diagram(study), writer.methods()});

  Table csv{"",
            {"rank", "name", "time_year", "cost", "present_cost", "value", "standard_error",
             "net_value", "perfect_information_value"}};
  for (const InspectionValue& option : field.options) {
    document.result["options"].push_back(writer.option(option));
    csv.rows.push_back({1.0 * option.standing.rank, option.inspection.name,
                        option.inspection.reading.time / models::year, option.inspection.cost,
                        option.present_cost, option.value, option.standard_error,
                        option.net_value(), option.perfect_value});
  }
  document.csv_files.push_back(to_csv("inspection-values.csv", std::move(csv)));
  document.result["perfect_information_value"] = field.perfect_value;
  for (const Action& action : field.actions)
    document.result["without_inspection"].push_back(action_json(action));
  document.result["times_year"] = display_values(field.curve.times, Dimension::time);
  document.result["probability"] = field.curve.probability;
  document.settings["field"] =
      Json::Object{{"now_year", field.now / models::year},
                   {"horizon_year", settings.horizon / models::year},
                   {"discount_rate", settings.discount_rate},
                   {"repair_cost", settings.repair_cost},
                   {"corrosion_cost", settings.corrosion_cost},
                   {"corrosion_cost_per_year", settings.corrosion_cost_per_year},
                   {"repair_times_year", display_values(field.repair_times, Dimension::time)}};
}

}  // namespace brine::report
