#include "report/study_blocks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "report/format.hpp"
#include "report/input_blocks.hpp"

namespace brine::report {
namespace {

using models::Dimension;

std::string model_meaning(const std::string& name) {
  constexpr std::array<std::array<const char*, 2>, 6> meanings{
      {{"fick", "Fick's second law, with a constant diffusion coefficient"},
       {"fib34",
        "the chloride model of fib bulletin 34, whose apparent diffusion coefficient falls with "
        "age"},
       {"nilsson",
        "Fick's second law, with an instantaneous diffusion coefficient that falls with age"},
       {"life365", "the chloride model of Life-365"},
       {"carbonation", "a depth that grows with a power of the time"},
       {"fib34_carbonation", "the carbonation model of fib bulletin 34"}}};
  for (const auto& [known, meaning] : meanings) {
    if (name == known) return fmt::format(": {}", meaning);
  }
  return "";
}

std::string describe_model(const Study& study) {
  const models::Model& model = study.prior.model();
  if (const auto* own = models::as_damage_model(model)) {
    return fmt::format(
        "The model is {}, which was given with the study and is not one of brine's. Durations "
        "count from the start of service. There is {} once its damage reaches the {}.",
        model.name(), own->description().limit_state,
        parameter_label(study, own->description().capacity));
  }
  return fmt::format(
      "The model is {}{}. Durations count from the start of exposure. Steel has "
      "depassivated, and can start to corrode, when the {}.",
      model.name(), model_meaning(model.name()),
      models::is_carbonation(model)
          ? "front of carbonation reaches it"
          : "content at the depth of its cover reaches the critical content");
}

/// That of an inspection's readings.
models::ChlorideBasis reading_basis(const models::InspectionMethod& method, const Study& study) {
  const models::SeenQuantity* seen = models::seen_quantity(method);
  return seen != nullptr ? models::basis_of(seen->info, study.chloride) : study.chloride;
}

std::string describe_detection(const models::SizeDetection& detection, const std::string& unit) {
  const models::PodCurve& curve = detection.curve;
  // A curve that levels off may never reach 50 or 90 % itself.
  const auto point = [&](double share) {
    const double pod = std::lerp(curve.floor, curve.ceiling, share);
    return fmt::format("{:.3g} at {}", pod, with_unit(curve.size(pod), unit));
  };
  return fmt::format("POD {} and {}, PFA {:.3g}", point(0.5), point(0.9), detection.pfa);
}

std::string describe_offset(const StudyInspection& made, const Study& study) {
  if (!made.offset) return "";
  const auto& [distribution, field, correlation, persistence] = *made.offset;
  return "; offset: " +
         format_distribution(distribution, models::kind_of(made.inspection.method).dimension,
                             study.chloride) +
         describe_dependence(correlation, field) +
         (persistence > 0 ? "; persistence " + format_number(persistence) : "");
}

std::string describe_bound(const models::Bound& bound, const Study& study) {
  const models::Model& model = study.prior.model();
  const models::ParameterInfo& info = model.parameters()[model.parameter_index(bound.parameter)];
  const models::ChlorideBasis basis = models::basis_of(info, study.chloride);
  std::string text = bound.parameter;
  if (std::isfinite(bound.min)) {
    text += " above " + format_quantity(bound.min, info.dimension, basis);
  }
  if (std::isfinite(bound.max)) {
    text += " below " + format_quantity(bound.max, info.dimension, basis);
  }
  return text;
}

std::string describe_components(const std::vector<ComponentRange>& ranges) {
  std::vector<std::string> parts(ranges.size());
  std::ranges::transform(ranges, parts.begin(), [](const ComponentRange& range) {
    return range.first == range.last ? std::to_string(range.first)
                                     : fmt::format("{} to {}", range.first, range.last);
  });
  return join(parts);
}

}  // namespace

Document study_document(std::string title, const Study& study,
                        const std::optional<Calibration>& calibration, const Warnings& work,
                        const std::optional<CoverEstimate>& sampled_cover) {
  constexpr std::array needing_no_action{"sheet_placed_by_labels", "cores_count_once",
                                         "cores_placed_on_map", "calibrated_as_power_law",
                                         "coarse_readings_are_points"};
  Document document{.title = std::move(title), .inputs = study.inputs, .job = study.title};
  for (const Warnings* remarks : {&study.warnings, &work}) {
    for (const Warning& remark : *remarks)
      (std::ranges::count(needing_no_action, remark.code) > 0 ? document.notes : document.warnings)
          .push_back(remark);
  }
  if (study.built) document.dates = "Built in " + models::format_year(0, study.built) + ".";
  if (study.today)
    document.dates += " Today is " + models::format_year(*study.today, study.built) + ".";
  document.assumptions = {Paragraph{describe_model(study)}};
  add_inputs(document, study, calibration, sampled_cover);
  document.settings["model"] = study.prior.model().name();
  if (!study.chloride.unit.empty()) document.settings["chloride_unit"] = study.chloride.unit;
  if (study.built) document.settings["built"] = *study.built;
  if (study.today)
    document.settings["today"] = study.built.value_or(0) + *study.today / models::year;
  return document;
}

std::string forecast_title(const Study& study) {
  return models::is_of_concrete(study.prior.model()) ? "Corrosion forecast"
                                                     : "Forecast of " + words_for(study).noun;
}

Table inspection_table(const Study& study) {
  Table table{"Inspections, which update those parameters",
              {"Inspection", "Measured", "Its error, as assumed"}};
  if (study.system) table.columns.emplace_back("Components");
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const StudyInspection& made = study.inspections[i];
    table.rows.push_back({inspection_label(study, i), describe_readings(made, study),
                          describe_quality(made.inspection.method, made.fit_populations, study) +
                              describe_offset(made, study)});
    if (study.system) table.rows.back().emplace_back(describe_components(made.components));
  }
  return table;
}

std::string inspection_label(const Study& study, std::size_t index) {
  const models::InspectionKind& kind = models::kind_of(study.inspections[index].inspection.method);
  std::string name(kind.name);
  if (const auto* seen = models::seen_quantity(study.inspections[index].inspection.method))
    name += " of " + seen->info.name;
  std::ranges::replace(name, '_', ' ');
  if (kind.stage != models::Stage::depassivation) name += " of " + words_for(kind.stage).noun;
  return fmt::format("{}. {}", index + 1, name);
}

std::string describe_reading(const models::Inspection& inspection, const models::Reading& reading,
                             const Study& study) {
  if (const auto* range = models::exact_range(inspection.method)) {
    return describe_bound(*range, study);
  }
  const models::InspectionKind& kind = models::kind_of(inspection.method);
  std::string text = reading.below ? "below " : reading.above ? "above " : "";
  if (kind.dimension == Dimension::none) {
    text = reading.value != 0 || reading.above ? "indicated" : "not indicated";
  } else {
    text += format_quantity(reading.value, kind.dimension, reading_basis(inspection.method, study));
  }
  if (kind.dimension == Dimension::potential) text += " (CSE)";
  if (kind.cored) text += ", " + format_quantity(reading.depth, Dimension::length) + " deep,";
  return kind.timed ? text + " " + models::format_when(reading.time, study.built) : text;
}

std::string describe_readings(const StudyInspection& made, const Study& study) {
  const models::Inspection& inspection = made.inspection;
  const auto& readings = inspection.readings;
  if (made.is_share) {
    const auto hits =
        static_cast<double>(std::ranges::count(readings, 1.0, &models::Reading::value));
    return fmt::format(
        "{} of the area, as {}, {}", format_percent(hits / static_cast<double>(readings.size())),
        format_count(readings.size(), "place"), models::format_when(readings[0].time, study.built));
  }
  if (readings.size() == 1) return describe_reading(inspection, readings[0], study);
  const auto [first, last] = std::ranges::minmax(readings, {}, &models::Reading::time);
  std::string text = format_count(readings.size(), "reading");
  if (last.time > 0) text += " " + models::format_when(first.time, study.built);
  if (last.time > first.time) text += " to " + models::format_year(last.time, study.built);
  return text;
}

std::string describe_error(const models::Distribution& error, double relative, Dimension dimension,
                           const models::ChlorideBasis& basis) {
  std::string constant = format_distribution(error, dimension, basis);
  if (relative == 0) return constant;
  const std::string share = fmt::format("an sd of {} of the value", format_percent(relative, 3));
  if (!error.is_fixed()) return constant + ", widened by " + share;
  return error.mean() == 0 ? share : share + ", and a bias of " + constant;
}

std::string describe_quality(const models::InspectionMethod& method, bool fitted_populations,
                             const Study& study) {
  if (fitted_populations) return "populations fitted to the map";
  const Dimension dimension = models::kind_of(method).dimension;
  if (const auto* detection = models::size_detection(method))
    return describe_detection(*detection, models::seen_quantity(method)->info.unit);
  if (const auto model = models::ReadingModel::of(method)) {
    return "error: " + describe_error(model->error(), model->relative_error(), dimension,
                                      reading_basis(method, study));
  }
  if (const auto* rate = models::rate_model(method)) {
    return fmt::format("error factor: {}; passive: {}",
                       format_distribution(rate->error_factor, Dimension::none),
                       format_distribution(rate->passive, dimension));
  }
  const auto state = models::StateModel::of(method);
  if (!state) return "exact";
  if (state->has_densities()) {
    return fmt::format("active: {}; passive: {}",
                       format_distribution(state->active_density(), dimension),
                       format_distribution(state->passive_density(), dimension));
  }
  const models::Alarm alarm = state->alarm();
  std::string rates = fmt::format("POD {:.3g}, PFA {:.3g}", alarm.pod, alarm.pfa);
  if (dimension == Dimension::none) return rates;
  return fmt::format("{} {}: {}", alarm.step < 0 ? "below" : "above",
                     format_quantity(alarm.threshold, dimension), rates);
}

std::string describe_dependence(double correlation,
                                const std::optional<models::RandomField>& field) {
  std::string text;
  if (correlation > 0) text += "; correlation between places " + format_number(correlation);
  if (!field) return text;
  text += "; correlation length ";
  text += field->fit_length ? "fitted" : with_unit(field->length_x, "m");
  if (field->length_y != field->length_x) text += " by " + with_unit(field->length_y, "m");
  if (field->fit_nugget) return text + "; nugget fitted";
  return field->nugget > 0 ? text + "; nugget " + format_number(field->nugget) : text;
}

std::string describe_prior(const models::Prior& prior, std::size_t parameter, const Study& study) {
  const models::ParameterInfo& info = prior.model().parameters()[parameter];
  const std::string text = format_distribution(prior.distribution(parameter), info.dimension,
                                               models::basis_of(info, study.chloride));
  return text + describe_dependence(prior.correlation(parameter), prior.field(parameter));
}

}  // namespace brine::report
