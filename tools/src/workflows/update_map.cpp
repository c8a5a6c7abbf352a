#include <algorithm>
#include <cmath>
#include <functional>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/weighted_sampling.hpp"
#include "workflows/curve.hpp"
#include "workflows/forecast.hpp"
#include "workflows/map_layout.hpp"
#include "workflows/network_curves.hpp"
#include "workflows/resolved_inspections.hpp"
#include "workflows/update_parts.hpp"

namespace brine {
namespace {

std::vector<double> at_study_times(std::span<const double> table, const std::vector<double>& times,
                                   const Study& study) {
  const std::size_t rows = table.size() / times.size();
  std::vector<double> picked(rows * study.times.size());
  for (std::size_t k = 0; k < study.times.size(); ++k) {
    const std::size_t column = time_number(times, study.times[k]);
    for (std::size_t row = 0; row < rows; ++row) {
      picked[row * study.times.size() + k] = table[row * times.size() + column];
    }
  }
  return picked;
}

/// `of` each element's latest reading, or `otherwise` if it has none.
template <typename Value, typename Of>
std::vector<Value> latest_readings(const MapLayout& layout,
                                   std::span<const models::Inspection> inspections,
                                   std::string_view kind, Value otherwise, Of of) {
  std::vector<char> wanted(inspections.size());
  std::ranges::transform(inspections, wanted.begin(), [&](const auto& inspection) {
    return inspection.mapped && models::kind_name(inspection.method) == kind;
  });
  if (std::ranges::count(wanted, 1) == 0) return {};
  std::vector<Value> values(layout.x.size(), otherwise);
  for (std::size_t element = 0; element < values.size(); ++element) {
    double latest = 0;
    for (const cpt::ReadingIndex& index : layout.elements[element].readings) {
      const models::Reading& reading = inspections[index.inspection].readings[index.reading];
      if (wanted[index.inspection] == 0 || reading.time < latest) continue;
      latest = reading.time;
      values[element] = std::invoke(of, reading);
    }
  }
  return values;
}

/// With correlation, a map's effective samples are those of its shared scores, each of which has a
/// whole batch behind it. The standard error where the curve meets the target shows their worth.
double samples_behind_target(const models::SampledMap& sampled, const ProbabilityCurve& curve,
                             std::size_t elements, double target) {
  const auto errors = mean_over_elements(sampled.standard_error, elements, curve.times.size());
  const double life = service_life(curve, target).value_or(curve.times.back());
  const std::size_t k = std::min(time_number(curve.times, life), errors.size() - 1);
  const double worth = curve.probability[k] * (1 - curve.probability[k]) / (errors[k] * errors[k]);
  if (!(worth > sampled.effective_samples)) return sampled.effective_samples;
  return std::min<double>(worth, sampled.samples);
}

std::vector<int> censored_covers(const MapLayout& layout,
                                 std::span<const models::Inspection> inspections) {
  auto sides = latest_readings(layout, inspections, "cover", 0, models::censored_side);
  if (std::ranges::all_of(sides, [](int side) { return side == 0; })) return {};
  return sides;
}

void update_map_by_sampling(const UpdateProblem& problem,
                            const std::vector<models::Inspection>& inspections,
                            const std::vector<cpt::Element>& elements, MapUpdate& map,
                            Update& result) {
  std::vector<models::ElementReadings> observations(elements.size());
  for (std::size_t e = 0; e < elements.size(); ++e) {
    observations[e] = element_readings(inspections, elements[e].readings, problem.calibrated);
  }
  const Study& study = problem.study;
  const std::size_t mapped = map.x.size();
  const auto solve_prior = [&](const std::vector<double>& times) {
    return models::sample_spot(problem.prior, {}, {times, problem.options.samples},
                               problem.execution)
        .probability;
  };
  models::SampledMap after;
  const auto solve_mean = [&](const std::vector<double>& times) {
    after = models::sample_map(problem.prior, observations, mapped,
                               {times, problem.options.samples}, problem.execution);
    return mean_over_elements(after.probability, mapped, times.size());
  };
  const double target = study.target_reliability;
  result.prior_curve = settled_curve(curve_times(study, inspections), target, solve_prior);
  result.curve = settled_curve(result.prior_curve.times, target, solve_mean);
  const std::vector<double>& times = result.curve.times;
  if (times != result.prior_curve.times) result.prior_curve = {times, solve_prior(times)};
  result.service_life =
      sampled_service_life(result.curve, samples_behind_target(after, result.curve, mapped, target),
                           study, result.warnings);
  set_elements(study, after.probability, times, map);
  map.corroding = corroding_elements(after.counts, mapped);
  map.corroding.expected = result.curve.probability;
  for (double& count : map.corroding.expected) count *= mapped;
  map.standard_error = at_study_times(after.standard_error, times, study);
  map.standard_error.resize(map.probability.size());
  result.sampling = {mean_over_elements(map.standard_error, mapped, study.times.size()),
                     after.samples, after.effective_samples};
  append(result.warnings, after.warnings);
}

/// The networks take fitted populations as exact, so the error of the fit is added to the interval.
/// It moves the count at the survey and later alike, and earlier in proportion.
void widen_for_fitted_populations(const Study& study, const std::vector<PotentialSurvey>& surveys,
                                  MapUpdate& map) {
  const auto elements = static_cast<double>(map.x.size());
  CorrodingElements& count = map.corroding;
  for (const PotentialSurvey& survey : surveys) {
    if (!survey.populations || !survey.populations->two) continue;
    const double readings = study.inspections[survey.inspection].inspection.readings.size();
    const double share = survey.populations->active_share;
    const double reach = models::normal_quantile(0.95) * survey.populations->share_error *
                         std::min(readings, elements);
    for (std::size_t k = 0; k < count.expected.size(); ++k) {
      const double mean = count.expected[k];
      const double added = reach * std::min(1.0, mean / (share * elements));
      const auto widened = [&](double end) {
        return std::hypot(end - mean, added) - std::abs(end - mean);
      };
      count.low[k] = std::max(count.low[k] - widened(count.low[k]), 0.0);
      count.high[k] = std::min(count.high[k] + widened(count.high[k]), elements);
    }
  }
}

}  // namespace

std::vector<double> mean_over_elements(std::span<const double> table, std::size_t elements,
                                       std::size_t times) {
  std::vector<double> means(times);
  for (std::size_t element = 0; element < elements; ++element) {
    for (std::size_t k = 0; k < times; ++k) means[k] += table[element * times + k];
  }
  for (double& mean : means) mean /= elements;
  return means;
}

void set_elements(const Study& study, std::span<const double> table,
                  const std::vector<double>& times, MapUpdate& map) {
  const std::size_t mapped = map.x.size() * times.size();
  map.probability = at_study_times(table.first(mapped), times, study);
  map.unpositioned_probability = at_study_times(table.subspan(mapped), times, study);
}

CorrodingElements corroding_elements(std::span<const models::CountInState> counts,
                                     std::size_t elements) {
  CorrodingElements corroding;
  for (std::size_t k = 0; k < counts.front().by_time.size(); ++k) {
    double total = 0;
    double weighted = 0;
    for (const auto& [weight, by_time] : counts) {
      total += weight;
      weighted += weight * by_time[k].mean;
    }
    const models::CountInterval interval = models::count_interval(counts, k, elements);
    corroding.expected.push_back(weighted / total);
    corroding.low.push_back(interval.low);
    corroding.high.push_back(interval.high);
  }
  return corroding;
}

void update_map(const UpdateProblem& problem, std::vector<models::Inspection> inspections,
                Update& result) {
  MapLayout layout = lay_out_map(inspections, problem.prior, problem.execution);
  append(result.warnings, layout.warnings);
  find_prior_conflicts(problem, inspections, result);
  MapUpdate map{
      .spacing_x = layout.spacing_x,
      .spacing_y = layout.spacing_y,
      .cover = latest_readings(layout, inspections, "cover", std::nan(""), &models::Reading::value),
      .potential =
          latest_readings(layout, inspections, "potential", std::nan(""), &models::Reading::value),
      .cover_censored = censored_covers(layout, inspections)};
  map.x = std::move(layout.x);
  map.y = std::move(layout.y);
  if (problem.options.method == UpdateMethod::bn) {
    update_map_by_network(problem, std::move(inspections), std::move(layout.elements), map, result);
  } else {
    update_map_by_sampling(problem, inspections, layout.elements, map, result);
  }
  widen_for_fitted_populations(problem.study, result.potentials, map);
  result.map = std::move(map);
}

}  // namespace brine
