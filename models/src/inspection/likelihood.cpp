#include "brine/models/internal/likelihood.hpp"

#include <cmath>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/stages.hpp"

namespace brine::models {

std::vector<Observation> all_observations(std::span<const Inspection> inspections) {
  std::vector<Observation> observations;
  for (const Inspection& inspection : inspections) {
    for (const Reading& reading : inspection.readings) {
      observations.push_back({&inspection, &reading});
    }
  }
  return observations;
}

void StageKind::check_prior(const Prior& prior) const {
  require_stage(prior, stage, "a survey of " + stage_name(stage));
}

std::vector<double> StageKind::true_values(const Model& model, const Columns& values,
                                           const Observation& observation) const {
  std::vector<double> margins(values.cases());
  stage_margin(model, stage, values, observation.reading->time, margins);
  return margins;
}

std::vector<double> true_values(const Model& model, const Columns& values,
                                const Observation& observation) {
  return kind_of(observation.inspection->method)
      .true_values(initiation_of(model), values, observation);
}

void add_log_likelihood(const Observation& observation, std::span<const double> truths,
                        std::span<double> log_weights) {
  const InspectionMethod& method = observation.inspection->method;
  if (const auto model = ReadingModel::of(method)) {
    model->add_log_likelihood(*observation.reading, truths, log_weights);
  } else if (const RateModel* rate = rate_model(method)) {
    const double passive = rate->log_likelihood(*observation.reading, 0);
    for (std::size_t i = 0; i < truths.size(); ++i)
      log_weights[i] +=
          truths[i] > 0 ? rate->log_likelihood(*observation.reading, truths[i]) : passive;
  } else if (const Bound* range = exact_range(method)) {
    for (std::size_t i = 0; i < truths.size(); ++i) {
      if (!(truths[i] >= range->min && truths[i] <= range->max)) log_weights[i] = -HUGE_VAL;
    }
  } else {
    const StateLogLikelihood given = state_log_likelihood(method, *observation.reading);
    for (std::size_t i = 0; i < truths.size(); ++i) {
      log_weights[i] += truths[i] <= 0 ? given.active : given.passive;
    }
  }
}

void add_log_likelihood(const Model& model, const Columns& values,
                        std::span<const Observation> observations, std::span<double> log_weights) {
  for (const Observation& observation : observations) {
    add_log_likelihood(observation, true_values(model, values, observation), log_weights);
  }
}

}  // namespace brine::models
