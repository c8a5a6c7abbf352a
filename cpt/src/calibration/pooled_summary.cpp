#include "calibration/pooled_summary.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/weights.hpp"
#include "sampling/cholesky.hpp"

namespace brine::cpt {
namespace {

double histogram_quantile(std::span<const double> edges, std::span<const double> probabilities,
                          double share) {
  for (std::size_t i = 0; i < probabilities.size(); ++i) {
    if (probabilities[i] >= share)
      return edges[i] + (edges[i + 1] - edges[i]) * share / probabilities[i];
    share -= probabilities[i];
  }
  return edges.back();
}

ParameterEstimate sample_estimate(const std::string& name, models::MeanSd moments, double cores) {
  const double z = models::normal_quantile(0.95);
  const double reach = z * moments.sd / std::sqrt(cores);
  const double ratio = std::exp(z / std::sqrt(2 * std::max(cores - 1, 1.0)));
  return {name,
          true,
          {moments.mean, moments.mean - reach, moments.mean + reach},
          {moments.sd, moments.sd / ratio, moments.sd * ratio}};
}

/// The normal distribution, behind the links, that has the posterior's moments there.
models::Population::Draw matched_draw(const PooledNetwork& network,
                                      const std::vector<double>& joint, std::size_t members) {
  const std::size_t n = network.parents.size();
  std::vector<double> mean(n);
  std::vector<double> linked(n);
  models::Columns covariance(n, n);
  for (std::size_t row = 0; row < joint.size(); ++row) {
    for (std::size_t p = n, rest = row; p-- > 0; rest /= network.parents[p].cells()) {
      const CellAxis& parent = network.parents[p];
      const double low = parent.edges[rest % parent.cells()];
      const double width = parent.edges[1] - parent.edges[0];
      const double middle = low + width / 2;
      const double other = parent.parameter == "age_factor" ? 1 - middle : 1;
      linked[p] = std::log(middle / other);
      covariance[p][p] += joint[row] * std::pow(width / (middle * other), 2) / 12;
    }
    for (std::size_t p = 0; p < n; ++p) {
      mean[p] += joint[row] * linked[p];
      for (std::size_t q = 0; q < n; ++q) covariance[p][q] += joint[row] * linked[p] * linked[q];
    }
  }
  for (std::size_t p = 0; p < n; ++p) {
    for (std::size_t q = 0; q < n; ++q) covariance[p][q] -= mean[p] * mean[q];
  }
  const auto lower = cholesky(covariance);
  if (!lower) throw NoAnswerError("the published posterior has no scatter to predict with");
  models::Population::Draw draw{mean, std::vector<double>(members * members)};
  for (std::size_t p = 0; p < n; ++p) {
    for (std::size_t q = 0; q <= p; ++q) draw.factor[p * members + q] = (*lower)[q][p];
  }
  return draw;
}

}  // namespace

models::MeanSd histogram_moments(std::span<const double> edges,
                                 std::span<const double> probabilities) {
  double mean = 0;
  double square = 0;
  for (std::size_t i = 0; i < probabilities.size(); ++i) {
    const double middle = (edges[i] + edges[i + 1]) / 2;
    mean += probabilities[i] * middle;
    square += probabilities[i] * (middle * middle + std::pow(edges[i + 1] - edges[i], 2) / 12);
  }
  return {mean, std::sqrt(square - mean * mean)};
}

PopulationFit summarise_pooled(const PooledNetwork& network, const PooledPosterior& posterior,
                               std::span<const double> test_times, std::size_t cores,
                               const std::optional<IntervalEstimate>& age_factor) {
  using Link = models::Population::Link;
  PopulationFit fit{.states = posterior.joint.size(),
                    .effective_states = models::effective_size(posterior.joint)};
  for (std::size_t p = 0; p < network.parents.size(); ++p) {
    const auto& [name, edges] = network.parents[p];
    fit.parameters.push_back(
        sample_estimate(name, histogram_moments(edges, posterior.marginals[p]), cores));
    fit.population.members.push_back(
        {name, name == "age_factor" ? Link::logistic : Link::exponential});
  }
  auto draw = matched_draw(network, posterior.joint, network.parents.size() + (age_factor ? 1 : 0));
  if (age_factor) {
    fit.parameters.push_back({"age_factor", false, *age_factor});
    fit.population.members.push_back({"age_factor", Link::identity});
    draw.location.push_back(age_factor->value);
  }
  fit.population.draws.push_back(std::move(draw));
  for (std::size_t k = 0; k < test_times.size(); ++k) {
    const auto quantile = [&](double share) {
      return histogram_quantile(network.time_edges, posterior.times[k], share);
    };
    fit.equivalent_times.push_back({test_times[k],
                                    histogram_moments(network.time_edges, posterior.times[k]).mean,
                                    {quantile(0.5), quantile(0.05), quantile(0.95)}});
  }
  return fit;
}

}  // namespace brine::cpt
