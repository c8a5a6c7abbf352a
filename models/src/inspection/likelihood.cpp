#include "brine/models/internal/likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/slice.hpp"

namespace brine::models {
namespace {

void add_bound_log_likelihood(const Bound& bound, std::span<const double> values,
                              std::span<double> log_weights) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!(values[i] >= bound.min && values[i] <= bound.max)) log_weights[i] = -HUGE_VAL;
  }
}

}  // namespace

std::vector<Observation> all_observations(std::span<const Inspection> inspections) {
  std::vector<Observation> observations;
  for (const Inspection& inspection : inspections) {
    for (const Reading& reading : inspection.readings) {
      observations.push_back({&inspection, &reading});
    }
  }
  return observations;
}

std::vector<double> true_values(const Model& model, const Columns& values,
                                const Observation& observation) {
  const InspectionMethod& method = observation.inspection->method;
  if (!std::holds_alternative<ChlorideTest>(method)) {
    const auto* bound = std::get_if<Bound>(&method);
    const auto column =
        values[model.parameter_index(bound != nullptr ? bound->parameter : "cover")];
    return {column.begin(), column.end()};
  }
  const Reading& reading = *observation.reading;
  const auto slice = slice_quadrature(reading.depth, reading.thickness);
  std::vector<double> depths(slice.size());
  std::ranges::transform(slice, depths.begin(), &DepthWeight::depth);
  Columns contents;
  model.content(values, reading.time, depths, contents);
  std::vector<double> mean(values.cases());
  for (std::size_t k = 0; k < slice.size(); ++k) {
    for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += slice[k].weight * contents[k][i];
  }
  return mean;
}

void add_log_likelihood(const Observation& observation, std::span<const double> truths,
                        std::span<double> log_weights) {
  const InspectionMethod& method = observation.inspection->method;
  if (const auto* bound = std::get_if<Bound>(&method)) {
    add_bound_log_likelihood(*bound, truths, log_weights);
  } else if (const auto model = ReadingModel::of(method)) {
    model->add_log_likelihood(*observation.reading, truths, log_weights);
  }
}

void add_log_likelihood(const Model& model, const Columns& values,
                        std::span<const Observation> observations, std::span<double> log_weights) {
  for (const Observation& observation : observations) {
    const InspectionMethod& method = observation.inspection->method;
    if (!sees_state(method)) {
      add_log_likelihood(observation, true_values(model, values, observation), log_weights);
      continue;
    }
    std::vector<double> margins(values.cases());
    model.margin(values, observation.reading->time, margins);
    const StateLogLikelihood given = state_log_likelihood(method, *observation.reading);
    for (std::size_t i = 0; i < margins.size(); ++i) {
      log_weights[i] += margins[i] <= 0 ? given.active : given.passive;
    }
  }
}

}  // namespace brine::models
