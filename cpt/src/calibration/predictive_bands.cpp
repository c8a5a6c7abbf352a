#include "brine/cpt/internal/predictive_bands.hpp"

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/content_prior.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/sobol.hpp"

namespace brine::cpt {
namespace {

/// Enough Sobol points for a 5 % point to be steady to two or three digits.
constexpr std::size_t band_cores = 16384;

/// The values are left in another order.
IntervalEstimate band_percentiles(std::span<double> values) {
  const auto middle = values.begin() + band_cores / 2;
  const auto low = values.begin() + band_cores / 20;
  const auto high = values.end() - 1 - band_cores / 20;
  std::nth_element(values.begin(), middle, values.end());
  std::nth_element(values.begin(), low, middle);
  std::nth_element(middle + 1, high, values.end());
  return {*middle, *low, *high};
}

/// The measurement error of each sampled core, from Sobol axes that no parameter uses.
class SampledErrors {
 public:
  SampledErrors(const std::optional<EstimatedError>& estimated,
                const std::optional<models::ReadingModel>& given, std::uint64_t key)
      : values_(band_cores) {
    models::sobol_score(models::sobol_dimensions - 1, key, 0, values_);
    if (estimated) {
      const auto& draws = estimated->draws;
      std::vector<double> picks(band_cores);
      models::sobol_coordinate(models::sobol_dimensions - 2, key, 0, picks);
      sizes_.reserve(band_cores);
      for (const double pick : picks)
        sizes_.push_back(draws[static_cast<std::size_t>(pick * draws.size())]);
    } else if (given) {
      const models::Distribution at_one = given->error_at(1);
      models::ScoreMap(at_one).apply(values_, values_);
      if (!given->grows()) return;
      bias_ = at_one.mean();
      for (double& value : values_) value = (value - bias_) / given->width(1);
      sizes_.assign(band_cores, {given->width(0), given->relative_width()});
    } else {
      std::ranges::fill(values_, 0.0);
    }
  }

  double reading(std::size_t core, double content) const {
    if (sizes_.empty()) return content + values_[core];
    const auto [absolute, relative] = sizes_[core];
    return content + bias_ +
           values_[core] * std::sqrt(absolute * absolute + std::pow(relative * content, 2));
  }

 private:
  std::vector<double> values_;
  std::vector<ErrorDraw> sizes_;
  double bias_ = 0;
};

}  // namespace

std::vector<PredictiveBand> predictive_bands(const models::Prior& prior,
                                             const std::optional<EstimatedError>& estimated,
                                             const std::optional<models::ReadingModel>& given,
                                             std::span<const double> depths,
                                             std::span<const double> times, std::uint64_t seed) {
  const auto values = models::sample_content_prior(prior, band_cores, seed);
  const SampledErrors errors(estimated, given, seed);
  const bool of_depths = models::is_carbonation(prior.model());
  std::vector<PredictiveBand> bands(times.size() * depths.size());
  parallel_chunks(bands.size(), 1, [&](std::size_t b, std::size_t /*end*/) {
    models::Columns contents;
    const auto time = times.subspan(b / depths.size(), 1);
    if (of_depths) {
      prior.model().front(values, time, contents);
    } else {
      prior.model().content(values, time[0], depths.subspan(b % depths.size(), 1), contents);
    }
    std::vector<double> readings(band_cores);
    for (std::size_t i = 0; i < band_cores; ++i) readings[i] = errors.reading(i, contents[0][i]);
    // The error that is estimated from depths is that of their logarithms.
    for (std::size_t i = 0; of_depths && estimated && i < band_cores; ++i)
      readings[i] = contents[0][i] * std::exp(readings[i] / contents[0][i] - 1);
    bands[b] = {band_percentiles(contents[0]), band_percentiles(readings)};
  });
  return bands;
}

}  // namespace brine::cpt
