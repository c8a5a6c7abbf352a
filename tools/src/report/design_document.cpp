#include "report/design_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/curve.hpp"
#include "report/calibrate_document.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/input_blocks.hpp"
#include "report/study_blocks.hpp"
#include "report/whole_life_blocks.hpp"

namespace brine::report {
namespace {

using models::millimetre;

double cover_sd(const CoverDesign& design) {
  const models::Prior& prior = design.study.prior;
  return prior.distribution(prior.model().parameter_index("cover")).sd();
}

/// Rounded up, since less would miss the target.
std::string describe_cover(const CoverDesign& design) {
  if (!design.required_cover) return fmt::format("over {:g} mm", design.covers.back() / millimetre);
  return fmt::format("{:g} mm{}", std::ceil(*design.required_cover / millimetre - 1e-9),
                     design.required_cover == design.covers.front() ? " or less" : "");
}

/// The keys of one concrete, and what a report on it alone would show.
Document concrete_document(const CoverDesign& design, const Warnings& warnings) {
  const Prediction& prediction = design.prediction;
  Document document =
      study_document("Design of the cover", design.study, prediction.calibration, warnings);
  for (Block& block : document.given) {
    auto* inputs = std::get_if<Table>(&block);
    if (inputs == nullptr || inputs->columns.back() != "Origin") continue;
    const auto cover =
        std::ranges::find(inputs->rows, Cell("Cover"), [](const auto& row) { return row[0]; });
    cover->back() = "the mean is designed, and the sd " + std::get<std::string>(cover->back());
  }
  Json& json = document.result;
  json["required_cover_mm"] = design.required_cover.value_or(std::nan("")) / millimetre;
  json["cover_sd_mm"] = cover_sd(design) / millimetre;
  json["curve"] =
      Json::Object{{"cover_mm", display_values(design.covers, models::Dimension::length)},
                   {"probability", design.probabilities},
                   {"reliability_index", reliability_indices(design.probabilities)}};
  json["times_year"] = in_years(design.study.times);
  add_importance(document, prediction.importance);
  add_whole_life(document, design.study, prediction.whole_life, false);
  if (const auto& calibration = prediction.calibration)
    add_calibration(document, design.study, *calibration);
  return document;
}

Plot cover_plot(const Study& study, const Design& design) {
  // Further from the target the curve is rough, and of no use to a design.
  constexpr double reach = 2;
  Plot plot{.title = "Reliability against cover, at " + format_duration(study.design.value().life),
            .x = {"Mean cover (mm)"},
            .y = {"Reliability index"},
            .rules = {{fmt::format("Index {:.3g}, a probability of {}", study.target_reliability,
                                   describe_limit(study)),
                       study.target_reliability}}};
  for (const CoverDesign& one : design.concretes) {
    Series& series = plot.series.emplace_back(Series{one.name});
    for (std::size_t k = 0; k < one.covers.size(); ++k) {
      const double index = reliability_index(one.probabilities[k]);
      if (std::abs(index - study.target_reliability) < reach)
        series.add(one.covers[k] / millimetre, index);
    }
    if (design.concretes.size() == 1 && one.required_cover)
      plot.rules.push_back({describe_cover(one), *one.required_cover / millimetre, true});
  }
  return plot;
}

CsvFile cover_csv(const Design& design) {
  Table table{"", {"concrete", "cover_mm", "probability", "reliability_index"}};
  for (const CoverDesign& one : design.concretes) {
    for (std::size_t k = 0; k < one.covers.size(); ++k)
      table.rows.push_back({one.name, one.covers[k] / millimetre, one.probabilities[k],
                            reliability_index(one.probabilities[k])});
  }
  return to_csv("covers.csv", std::move(table));
}

void compare_concretes(Document& document, const Design& design) {
  Table table{"The concretes", {"Concrete", "Mean cover", "What matters most"}};
  std::vector<ZoneReport> parts;
  for (const CoverDesign& one : design.concretes) {
    const auto& importance = one.prediction.importance;
    table.rows.push_back(
        {one.name, describe_cover(one), importance.empty() ? "-" : describe_source(importance[0])});
    Document own = concrete_document(one, {});
    own.result["name"] = one.name;
    document.result["concretes"].push_back(std::move(own.result));
    parts.push_back({.document = {.given = own.given}, .name = one.name});
    document.sections.push_back({fmt::format("{}, at a cover of {}", one.name, describe_cover(one)),
                                 std::move(own.summary)});
  }
  document.summary = {std::move(table)};
  document.given = gathered_blocks(parts, &Document::given);
}

}  // namespace

ZoneReport design_report(const Study& study, const Design& design) {
  const CoverDesign& first = *std::ranges::find_if(
      design.concretes, [](const CoverDesign& one) { return one.required_cover.has_value(); });
  const double life = study.design.value().life;
  Document document = concrete_document(first, design.warnings);
  document.answer = fmt::format(
      "{} mean cover of {} (sd {} mm) keeps the probability of {} within {} to the "
      "limit of {} (a reliability index of {:.3g}).",
      first.name.empty() ? "A" : first.name + ": a", describe_cover(first),
      format_number(cover_sd(first) / millimetre), words_for(study).noun, format_duration(life),
      describe_limit(study), study.target_reliability);
  document.result["life_year"] = life / models::year;
  document.settings["method"] = "bn";
  document.settings["target_reliability"] = study.target_reliability;
  document.settings["tolerance"] = study.tolerance.absolute;
  if (!first.name.empty()) {
    document.sections.clear();
    document.csv_files.clear();
    compare_concretes(document, design);
  }
  if (!first.name.empty()) document.lead = document.summary;
  document.lead.emplace_back(cover_plot(study, design));
  document.next_steps = {
      "Specify this cover as the nominal one, or the code's if that is more. Control the work on "
      "site, since the design counts on the cover's sd."};
  if (const auto& importance = first.prediction.importance; !importance.empty())
    document.next_steps.push_back(
        fmt::format("Of all that is uncertain, {} matters most. Better evidence on it does most to "
                    "make the design sure.",
                    describe_source(importance[0])));
  document.assumptions.emplace_back(network_diagram(first.study));
  document.csv_files.push_back(cover_csv(design));
  document.assumptions.emplace_back(
      Paragraph{"Each cover's probability comes from a discrete Bayesian network, whose tables are "
                "sampled from the model. The mean "
                "cover is what a drawing calls the nominal cover. A code's minimum holds whatever "
                "this gives."});
  return {std::move(document),
          {first.required_cover.value_or(0), 0},
          {{"Mean cover", describe_cover(first)}}};
}

}  // namespace brine::report
