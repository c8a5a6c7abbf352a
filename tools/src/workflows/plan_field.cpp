#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/cpt/internal/beliefs.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/decision.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/ranking.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/tools/internal/planned_times.hpp"
#include "workflows/forecast.hpp"
#include "workflows/plan_appraisal.hpp"
#include "workflows/situation.hpp"
#include "workflows/unsuited_readings.hpp"

namespace brine {
namespace {

/// cpt::Beliefs, and the value of every option in each of their cases.
struct Valuation {
  cpt::Beliefs beliefs;
  models::RepairDecision decision;
  std::vector<std::vector<double>> values;  ///< [case][option]

  const cpt::Beliefs::Case& case_at(std::size_t place) const {
    return beliefs.cases[beliefs.case_of_place[place]];
  }
  std::size_t places() const { return beliefs.case_of_place.size(); }
  std::vector<double> by_place(std::size_t option) const {
    std::vector<double> all(places());
    for (std::size_t place = 0; place < all.size(); ++place)
      all[place] = values[beliefs.case_of_place[place]][option];
    return all;
  }
};

Valuation value_options(cpt::Beliefs beliefs, const models::DecisionCosts& costs,
                        const std::vector<double>& repair_times,
                        const std::vector<PlannedInspection>& options) {
  models::RepairDecision decision(costs, repair_times, beliefs.edges);
  std::vector<std::vector<double>> values(beliefs.cases.size(),
                                          std::vector<double>(options.size()));
  parallel_for(values.size(), [&](std::size_t i) {
    const auto& [outcomes, probabilities] = beliefs.cases[i];
    for (std::size_t j = 0; j < options.size(); ++j) {
      values[i][j] = decision.value(beliefs.outcomes[outcomes][j].joint(probabilities),
                                    options[j].reading.time);
    }
  });
  return {std::move(beliefs), std::move(decision), std::move(values)};
}

std::vector<PlannedInspection> resolved_options(const Study& study, const FieldPlan& field,
                                                const ResolvedInspections& evidence) {
  const models::Inspection* latest = nullptr;
  for (const PotentialSurvey& survey : evidence.potentials) {
    const models::Inspection& made = evidence.inspections[survey.inspection];
    const bool later = latest == nullptr || made.readings[0].time >= latest->readings[0].time;
    if (survey.populations && survey.used() && later) latest = &made;
  }
  std::vector<PlannedInspection> options = field.inspections;
  for (PlannedInspection& option : options) {
    if (option.fitted_populations && latest == nullptr) {
      throw InputError(
          fmt::format("{} takes its populations from a survey, but no inspection of the study has "
                      "two fitted populations; replace populations = \"fit\" by active and passive",
                      option.name));
    }
    if (option.fitted_populations) option.method = latest->method;
    models::Inspection trial{option.name, option.method, {option.reading}};
    trial.readings[0].value = 1;
    models::validate(trial);
    check_against_model(study, option.method, option.name);
  }
  return options;
}

cpt::Question planning_question(const Study& study, const FieldPlan& field,
                                const FieldAppraisal& appraisal) {
  // Of the horizon, in each of which the cost of corrosion is taken as even.
  constexpr int intervals = 16;
  // A smaller probability adds little to a cost, so it need not be right in proportion.
  constexpr double floor = 0.01;
  cpt::Question question{
      .times = appraisal.repair_times, .tolerance = study.tolerance, .floor = floor};
  for (const PlannedInspection& option : field.inspections)
    question.times.push_back(option.reading.time);
  for (int i = 0; i <= intervals; ++i)
    question.times.push_back(std::lerp(appraisal.now, field.horizon, 1.0 * i / intervals));
  return question;
}

Action action_given(const Valuation& valuation, const FieldAppraisal& appraisal, std::size_t action,
                    const std::vector<double>& weights) {
  return {action < appraisal.repair_times.size() ? std::optional(appraisal.repair_times[action])
                                                 : std::nullopt,
          valuation.decision.mean_cost(action, weights)};
}

std::vector<OutcomeAdvice> advise(const Valuation& valuation, const FieldAppraisal& appraisal,
                                  const cpt::OutcomeModel& model, const models::OutcomeRows& joint,
                                  const PlannedInspection& option) {
  std::vector<OutcomeAdvice> advice;
  for (const auto& [row, weights, action] : valuation.decision.ranges(joint, option.reading.time)) {
    const double low = row == 0 ? -HUGE_VAL : (model.values[row - 1] + model.values[row]) / 2;
    if (!advice.empty()) advice.back().high = low;
    advice.push_back({low, HUGE_VAL, std::reduce(weights.begin(), weights.end()),
                      models::corroded_share(weights),
                      action_given(valuation, appraisal, action, weights)});
  }
  if (models::kind_of(option.method).dimension == models::Dimension::none) {
    for (std::size_t i = 0; i < advice.size(); ++i)
      advice[i].low = advice[i].high = model.values[i];
  }
  return advice;
}

InspectionValue value_at_best_place(const Valuation& valuation, const FieldAppraisal& appraisal,
                                    const PlannedInspection& option, std::size_t index) {
  const std::vector<double> values = valuation.by_place(index);
  const std::size_t place = std::ranges::max_element(values) - values.begin();
  const auto& [outcomes, probabilities] = valuation.case_at(place);
  const models::RepairDecision& decision = valuation.decision;
  const std::size_t blind = decision.best_action(probabilities);
  InspectionValue result{
      .inspection = option,
      .value = values[place],
      .perfect_value = decision.perfect_value(probabilities, option.reading.time),
      .otherwise = action_given(valuation, appraisal, blind, probabilities),
      .element = place};
  // Rounding must not lift a perfect test above its ceiling.
  result.value = std::min(result.value, result.perfect_value);
  if (result.value > 0 || blind >= decision.first_open(option.reading.time)) {
    const cpt::OutcomeModel& model = valuation.beliefs.outcomes[outcomes][index];
    result.advice = advise(valuation, appraisal, model, model.joint(probabilities), option);
  }
  return result;
}

/// Returns the place that each option had in the plan.
std::vector<std::size_t> rank_inspections(std::vector<InspectionValue>& options) {
  std::vector<std::size_t> order(options.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t i) { return options[i].net_value(); });
  std::ranges::stable_sort(options, std::greater(), &InspectionValue::net_value);
  models::set_standings(options, [](const InspectionValue& option) {
    return models::Contender{option.inspection.name, option.present_cost, option.value,
                             option.net_value(), option.standard_error};
  });
  return order;
}

void describe_best_place(const Valuation& valuation, FieldAppraisal& appraisal) {
  const auto& probabilities =
      valuation.case_at(appraisal.options[0].element.value_or(0)).probabilities;
  appraisal.perfect_value = valuation.decision.perfect_value(probabilities, appraisal.now);
  for (std::size_t action = valuation.decision.actions(); action-- > 0;) {
    appraisal.actions.push_back(action_given(valuation, appraisal, action, probabilities));
  }
  std::ranges::stable_sort(appraisal.actions, {}, &Action::expected_cost);
  double by_then = 0;
  for (std::size_t k = 0; k < valuation.beliefs.edges.size(); ++k) {
    by_then += probabilities[k];
    if (valuation.beliefs.edges[k] < appraisal.now * (1 - 1e-9)) continue;
    appraisal.curve.times.push_back(valuation.beliefs.edges[k]);
    appraisal.curve.probability.push_back(std::min(by_then, 1.0));
  }
}

PlaceRanking rank_places(const Valuation& valuation, const MapLayout& layout,
                         const std::vector<InspectionValue>& options,
                         const std::vector<std::size_t>& planned_order) {
  const auto core = std::ranges::find_if(options, [](const InspectionValue& option) {
    return models::kind_of(option.inspection.method).pointwise;
  });
  const std::size_t option = core == options.end() ? 0 : core - options.begin();
  PlaceRanking ranking{.option = option,
                       .x = layout.x,
                       .y = layout.y,
                       .value = valuation.by_place(planned_order[option]),
                       .grouped = valuation.beliefs.grouped};
  for (std::size_t place = 0; place < valuation.places(); ++place) {
    ranking.corrosion_probability.push_back(
        models::corroded_share(valuation.case_at(place).probabilities));
    ranking.order.push_back(place);
  }
  std::ranges::stable_sort(ranking.order, std::greater(),
                           [&](std::size_t place) { return ranking.value[place]; });
  return ranking;
}

}  // namespace

FieldAppraisal appraise_inspections(const Study& study, const FieldPlan& field,
                                    const CalibratedPrior& start, const Execution& execution,
                                    Warnings& warnings) {
  FieldAppraisal appraisal{.now = field.now.value_or(latest_evidence_time(study)),
                           .repair_times = field.repair_times};
  if (field.repair_times.empty()) {
    appraisal.repair_times = {appraisal.now};
    for (const auto& option : field.inspections)
      appraisal.repair_times.push_back(option.reading.time);
  }
  appraisal.repair_times = merged_times(appraisal.repair_times, {});
  const models::DecisionCosts costs{appraisal.now,        field.horizon,
                                    field.discount_rate,  field.repair_cost,
                                    field.corrosion_cost, field.corrosion_cost_per_year};
  ResolvedInspections evidence = resolve_inspections(study);
  const auto options = resolved_options(study, field, evidence);
  std::vector<cpt::PlannedReading> planned;
  planned.reserve(options.size());
  for (const PlannedInspection& option : options)
    planned.push_back({option.method, option.reading});
  const bool plans_core = std::ranges::any_of(
      options, [](const auto& option) { return models::kind_of(option.method).cored; });
  Situation situation =
      situation_of(study, std::move(evidence), start, execution, plans_core ? 1 : 0);
  const MapLayout& layout = situation.layout;
  cpt::Structure structure = situation.take_structure();
  structure.priors = {at_limit_state(situation.prior, study)};
  const bool mapped = !layout.x.empty();
  // Runs after the first only gauge its error. They are coarser, so they overstate it if anything,
  // and another element stands for each group of a map.
  std::vector<std::unique_ptr<Valuation>> runs(mapped ? 2 : 3);
  const auto solve = [&](std::size_t run) {
    const Execution own{run == 0 ? execution.seed : models::mix_keys(execution.seed, run),
                        execution.max_bytes, run == 0 || mapped ? execution.progress : nullptr};
    cpt::Question asked = planning_question(study, field, appraisal);
    if (run > 0)
      asked.tolerance = {std::min(4 * asked.tolerance.absolute, 0.5),
                         std::min(4 * asked.tolerance.relative, 0.5)};
    cpt::Beliefs beliefs = cpt::beliefs_of(structure, situation.linkage, asked, planned,
                                           {.quantile = run == 0 ? 0.5 : 0.1}, own);
    // The places of a sample cannot be found again, so the plan is for any one of them.
    if (!mapped && layout.sampled > 0) beliefs = cpt::at_any_place(std::move(beliefs));
    runs[run] = std::make_unique<Valuation>(
        value_options(std::move(beliefs), costs, appraisal.repair_times, options));
  };
  // A map's runs take turns, as each may need all the memory.
  parallel_chunks(runs.size(), mapped ? runs.size() : 1, [&](std::size_t begin, std::size_t end) {
    for (std::size_t run = begin; run < end; ++run) solve(run);
  });

  const Valuation& valuation = *runs[0];
  for (std::size_t i = 0; i < options.size(); ++i) {
    InspectionValue& option =
        appraisal.options.emplace_back(value_at_best_place(valuation, appraisal, options[i], i));
    option.present_cost = options[i].cost * costs.discount(options[i].reading.time);
    std::vector<std::vector<double>> repeats;
    repeats.reserve(runs.size());
    for (const auto& run : runs) repeats.push_back(run->by_place(i));
    option.standard_error = models::error_of_values(repeats);
    if (!mapped) option.element.reset();
  }
  const auto planned_order = rank_inspections(appraisal.options);
  describe_best_place(valuation, appraisal);
  if (mapped) appraisal.places = rank_places(valuation, layout, appraisal.options, planned_order);
  append(warnings, situation.warnings);
  append(warnings, valuation.beliefs.warnings);
  return appraisal;
}

}  // namespace brine
