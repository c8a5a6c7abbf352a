#include "brine/models/internal/carbonation_model.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/content_prior.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/statistics.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::models {
namespace {

/// Stands for no depth, and has a logarithm.
constexpr double least_depth = 1e-100;

}  // namespace

CarbonationModel::CarbonationModel(const std::vector<ParameterInfo>& own_parameters)
    : parameters_{{"cover", Dimension::length}} {
  std::ranges::copy(own_parameters, std::back_inserter(parameters_));
  std::ranges::copy(propagation_parameters(), std::back_inserter(parameters_));
}

void CarbonationModel::log_depths(const Columns& values, std::span<const double> times,
                                  Columns& out) const {
  Columns law(2, values.cases());
  const auto [rates, exponents] = std::array{law[0], law[1]};
  power_law(values, rates, exponents);
  for (double& rate : rates) rate = std::max(rate, least_depth);
  vector_math::log(rates);
  out.resize(times.size(), values.cases());
  for (std::size_t k = 0; k < times.size(); ++k) {
    const auto column = out[k];
    if (times[k] <= 0) {
      std::ranges::fill(column, 2 * std::log(least_depth));
      continue;
    }
    const double log_years = std::log(times[k] / year);
    for (std::size_t i = 0; i < column.size(); ++i)
      column[i] = rates[i] + std::max(exponents[i], 0.0) * log_years;
  }
}

void CarbonationModel::front(const Columns& values, std::span<const double> times,
                             Columns& out) const {
  log_depths(values, times, out);
  for (std::size_t k = 0; k < times.size(); ++k) vector_math::exp(out[k]);
}

void CarbonationModel::margin(const Columns& values, double time, std::span<double> out) const {
  Columns depths;
  log_depths(values, {&time, 1}, depths);
  std::ranges::copy(values[cover], out.begin());
  vector_math::log(out);
  std::ranges::transform(out, depths[0], out.begin(), std::minus());
}

void CarbonationModel::content(const Columns& values, double time, std::span<const double> depths,
                               Columns& out) const {
  Columns fronts;
  front(values, {&time, 1}, fronts);
  out.resize(depths.size(), values.cases());
  for (std::size_t k = 0; k < depths.size(); ++k) {
    for (std::size_t i = 0; i < values.cases(); ++i) out[k][i] = fronts[0][i] >= depths[k] ? 1 : 0;
  }
}

bool are_several_ages(std::span<const double> log_ages) {
  // Ages closer than this change a depth by less than the error of reading it.
  constexpr double least_ratio = 1.25;
  return !log_ages.empty() &&
         std::ranges::max(log_ages) - std::ranges::min(log_ages) > std::log(least_ratio);
}

Prior as_power_law(const Prior& prior) {
  constexpr std::size_t cases = 4096;
  constexpr double rounding = 1e-9;
  const auto& model = dynamic_cast<const CarbonationModel&>(prior.model());
  Prior plain(find_model("carbonation"));
  Columns law(2, cases);
  model.power_law(sample_content_prior(prior, cases, 0), law[0], law[1]);
  const MeanSd rate = sample_moments(law[0]);
  const MeanSd exponent = sample_moments(law[1]);
  plain.set("carbonation_rate", rate.sd > rounding * rate.mean ? Distribution::lognormal(rate)
                                                               : Distribution::fixed(rate.mean));
  plain.set("time_exponent", exponent.sd > rounding ? Distribution::normal(exponent).truncated(0, 1)
                                                    : Distribution::fixed(exponent.mean));
  for (std::size_t i = 0; i < model.parameters().size(); ++i) {
    const std::string& name = model.parameters()[i].name;
    const bool is_kept = plain.model().find_parameter(name).has_value();
    if (is_kept && prior.is_given(i)) plain.set(name, prior.distribution(i));
    if (is_kept || prior.correlation(i) > 0 || prior.field(i))
      plain.set_dependence(is_kept ? name : "carbonation_rate", prior.correlation(i),
                           prior.field(i));
  }
  return plain;
}

bool is_carbonation(const Model& model) {
  return dynamic_cast<const CarbonationModel*>(&initiation_of(model)) != nullptr;
}

}  // namespace brine::models
