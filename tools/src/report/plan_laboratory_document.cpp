#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "report/format.hpp"
#include "report/plan_options.hpp"

namespace brine::report {
namespace {

using models::Dimension;

Dimension accuracy_dimension(const Study& study, const Accuracy& accuracy) {
  const auto parameter = study.prior.model().find_parameter(accuracy.name);
  return parameter ? study.prior.model().parameters()[*parameter].dimension : Dimension::time;
}

std::string accuracy_name(const Accuracy& accuracy) {
  return format_label(accuracy.name) +
         (accuracy.statistic.empty() ? "" : ", " + accuracy.statistic);
}

std::string criterion_text(const std::string& criterion) {
  return (criterion == "service_life" ? "the " : "the mean ") + lower_case(format_label(criterion));
}

/// As a share of the truth, or in the quantity's unit where the truth is 0.
std::string with_standard_error(const Simulated& figure, double truth) {
  if (!std::isfinite(figure.value)) return "-";
  if (truth == 0)
    return fmt::format("{} \u00B1 {}", format_number(figure.value, 2),
                       format_number(figure.standard_error, 1));
  return fmt::format("{:.1f} \u00B1 {:.1f} %", 100 * figure.value / truth,
                     100 * figure.standard_error / truth);
}

std::size_t core_count(const PlannedSchedule& schedule) {
  std::size_t cores = 0;
  for (const models::CoreBatch& batch : schedule.batches) cores += batch.cores;
  return cores;
}

std::string batches_text(const PlannedSchedule& schedule) {
  std::vector<std::string> parts(schedule.batches.size());
  std::ranges::transform(schedule.batches, parts.begin(), [](const models::CoreBatch& batch) {
    return fmt::format("{} at {}{}", format_count(batch.cores, "core"), format_duration(batch.time),
                       batch.equivalent_time
                           ? " accelerated, worth " + format_duration(*batch.equivalent_time)
                           : "");
  });
  return join(parts, "; ");
}

std::string schedule_answer(const LaboratoryPlan& settings, const LaboratoryAppraisal& laboratory,
                            const std::string& currency) {
  const ScheduleValue& best = laboratory.options[0];
  std::string reason = best.standing.tied_with.empty()
                           ? "the least error"
                           : "the cheapest of those tied for the least error";
  if (settings.target_error) {
    const std::string target = format_percent(*settings.target_error);
    reason = best.error.value <= *settings.target_error
                 ? "the cheapest to meet the target of " + target
                 : reason + ", but short of the target of " + target;
  }
  return fmt::format(
      "Choose the schedule \"{}\": at a cost of {} it finds {} with a typical error of {} ({}).",
      best.schedule.name, with_unit(best.schedule.cost, currency),
      criterion_text(laboratory.criterion), with_standard_error(best.error, 1), reason);
}

Table schedule_table(const LaboratoryAppraisal& laboratory, const std::string& currency) {
  Table table{"Schedules, by their error in " + criterion_text(laboratory.criterion),
              {"Rank", "Schedule", "Cores", unit_label("Cost", currency), "Error", "Bias",
               "Interval width"}};
  for (const ScheduleValue& option : laboratory.options) {
    auto& row = table.rows.emplace_back(
        std::vector<Cell>{rank_text(option.standing, shares_rank(option, laboratory.options)),
                          option.schedule.name, 1.0 * core_count(option.schedule),
                          option.schedule.cost, with_standard_error(option.error, 1)});
    const auto judged = std::ranges::find(option.accuracy, laboratory.criterion, &Accuracy::name);
    const bool known = judged != option.accuracy.end();
    row.emplace_back(known ? with_standard_error(judged->bias, judged->truth) : "-");
    row.emplace_back(known ? with_standard_error(judged->width, judged->truth) : "-");
  }
  return table;
}

Plot error_plot(const LaboratoryPlan& settings, const LaboratoryAppraisal& laboratory,
                const std::string& currency) {
  std::vector<PlottedOption> points(laboratory.options.size());
  std::ranges::transform(laboratory.options, points.begin(), [](const ScheduleValue& option) {
    return PlottedOption{option.schedule.name,
                         option.schedule.cost,
                         {100 * option.error.value, 100 * option.error.standard_error},
                         option.standing.efficient};
  });
  Plot plot = cost_plot("Error against cost",
                        fmt::format("Error in {} (%)", criterion_text(laboratory.criterion)),
                        currency, points);
  if (settings.target_error) plot.rules.push_back({"Target", 100 * *settings.target_error});
  return plot;
}

/// A table for each quantity, in which the schedules can be compared.
Section accuracy_section(const Study& study, const LaboratoryAppraisal& laboratory) {
  Section section{"Every quantity"};
  for (const Accuracy& quantity : laboratory.options[0].accuracy) {
    Table table{fmt::format("{} (truly {})", accuracy_name(quantity),
                            format_quantity(quantity.truth, accuracy_dimension(study, quantity),
                                            study.chloride)),
                {"Schedule", "Error", "Bias", "Interval width", "Coverage"}};
    for (const ScheduleValue& option : laboratory.options) {
      const auto own = std::ranges::find(option.accuracy, accuracy_name(quantity), accuracy_name);
      if (own == option.accuracy.end()) continue;
      table.rows.push_back({option.schedule.name, with_standard_error(own->error, own->truth),
                            with_standard_error(own->bias, own->truth),
                            with_standard_error(own->width, own->truth),
                            with_standard_error(own->coverage, 1)});
    }
    section.blocks.emplace_back(std::move(table));
  }
  return section;
}

std::string simulated_error_text(const Study& study, const LaboratoryPlan& settings) {
  std::vector<std::string> parts;
  if (settings.error && !(settings.error->is_fixed() && settings.error->mean() == 0))
    parts.push_back(format_distribution(*settings.error, Dimension::chloride, study.chloride));
  if (settings.relative_error > 0)
    parts.push_back(
        fmt::format("an sd of {} of the content", format_percent(settings.relative_error)));
  return fmt::format("The error of a reading is {}.",
                     parts.empty() ? "that of the existing cores" : join(parts, ", plus "));
}

void add_schedule_assumptions(Document& document, const Study& study,
                              const LaboratoryPlan& settings,
                              const LaboratoryAppraisal& laboratory) {
  document.assumptions.emplace_back(Paragraph{fmt::format(
      "Each schedule was tried in {} synthetic campaigns. {} {} Error is the root mean square "
      "error of the posterior median. It, the bias and the width of the 90 % interval are shares "
      "of the true value, each with its standard error; coverage is how often the interval held "
      "the truth.",
      settings.campaigns,
      laboratory.from_posterior ? "The truth of each is a draw from the calibration of the "
                                  "existing cores, which are calibrated again with the new ones."
                                : "The truth is the parameters above. The calibration is not told "
                                  "those that it has to find.",
      simulated_error_text(study, settings))});
  Table table{"Schedules", {"Schedule", "Cores", "Depths (mm)"}};
  for (const PlannedSchedule& schedule : settings.schedules) {
    std::vector<std::string> depths(schedule.depths.size());
    std::ranges::transform(schedule.depths, depths.begin(),
                           [](double depth) { return format_number(depth / models::millimetre); });
    table.rows.push_back({schedule.name, batches_text(schedule), join(depths)});
  }
  document.assumptions.emplace_back(std::move(table));
}

Json schedule_json(const Study& study, const ScheduleValue& option, Table& csv) {
  Json json = option_json(option.schedule.name, "schedule", option.schedule.cost, option.standing);
  json["cores"] = core_count(option.schedule);
  json["relative_error"] = option.error.value;
  json["standard_error"] = option.error.standard_error;
  json["failed_campaigns"] = option.failed;
  for (const Accuracy& accuracy : option.accuracy) {
    const Dimension dimension = accuracy_dimension(study, accuracy);
    const double scale = models::to_display(1, dimension);
    Json& item = accuracy.statistic.empty() ? json["service_life_year"]
                                            : json["parameters"][accuracy.name][accuracy.statistic];
    item["truth"] = scale * accuracy.truth;
    auto& row = csv.rows.emplace_back(std::vector<Cell>{
        option.schedule.name, option.schedule.cost, accuracy.name, accuracy.statistic,
        models::display_unit(dimension, study.chloride), scale * accuracy.truth});
    const auto add = [&](const std::string& key, const Simulated& figure, double factor) {
      item[key] = factor * figure.value;
      item[key + "_standard_error"] = factor * figure.standard_error;
      row.insert(row.end(), {factor * figure.value, factor * figure.standard_error});
    };
    add("bias", accuracy.bias, scale);
    add("error", accuracy.error, scale);
    add("width", accuracy.width, scale);
    add("coverage", accuracy.coverage, 1);
  }
  return json;
}

}  // namespace

void add_laboratory_plan(Document& document, const Study& study, const LaboratoryPlan& settings,
                         const LaboratoryAppraisal& laboratory, const std::string& currency) {
  document.answer +=
      (document.answer.empty() ? "" : " ") + schedule_answer(settings, laboratory, currency);
  const Table schedules = schedule_table(laboratory, currency);
  document.summary.emplace_back(schedules);
  document.sections.push_back(
      {"Laboratory schedules",
       {error_plot(settings, laboratory, currency), schedules, rank_legend()}});
  document.sections.push_back(accuracy_section(study, laboratory));
  add_schedule_assumptions(document, study, settings, laboratory);

  Table csv{"", {"schedule", "cost", "quantity", "statistic", "unit", "truth"}};
  for (const std::string key : {"bias", "error", "width", "coverage"})
    csv.columns.insert(csv.columns.end(), {key, key + "_standard_error"});
  for (const ScheduleValue& option : laboratory.options)
    document.result["options"].push_back(schedule_json(study, option, csv));
  document.csv_files.push_back(to_csv("schedule-errors.csv", std::move(csv)));
  document.settings["laboratory"] =
      Json::Object{{"campaigns", settings.campaigns},
                   {"criterion", laboratory.criterion},
                   {"target_error", settings.target_error},
                   {"truth", laboratory.from_posterior ? "posterior" : "parameters"}};
}

}  // namespace brine::report
