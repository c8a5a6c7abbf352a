// A hierarchical model on the scale of the cover's link, solved by quadrature.
#include "brine/models/internal/cover_sample.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

#include "brine/models/internal/reading_model.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/statistics.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::models {
namespace {

using Link = Population::Link;

double linked_value(Link link, double cover) {
  return link == Link::identity ? cover : std::log(std::max(cover, millimetre));
}

/// On the scale of the link. A fixed cover is a nominal one, with the scatter that is usual on
/// site.
MeanSd linked_prior(Link link, const Distribution& prior) {
  constexpr double usual_cov = 0.2;
  const double mean = prior.mean();
  const double sd = prior.is_fixed() ? usual_cov * mean : prior.sd();
  if (link == Link::identity) return {mean, sd};
  const double variance = std::log1p(std::pow(sd / mean, 2));
  return {std::log(mean) - variance / 2, std::sqrt(variance)};
}

std::vector<double> linked_readings(Link link, const CoverSample& sample) {
  std::vector<double> values;
  for (const auto& [inspection, reading] : sample.readings) {
    const double bias = ReadingModel::of(inspection->method).value().error().quantile(0.5);
    values.push_back(linked_value(link, reading->value - bias));
  }
  return values;
}

struct WeightedNormal {
  MeanSd normal;
  double log_weight = 0;
};

/// The member's mean before its own readings. All members stray from their priors by one amount,
/// with the prior's sd, and each by another, whose sd is half-normal with that scale.
std::vector<WeightedNormal> prior_of_mean(Link link, const MeanSd& stated,
                                          std::span<const CoverSample> others) {
  constexpr int steps = 20;
  constexpr double reach = 4;
  std::vector<MeanSd> strays;
  for (const CoverSample& other : others) {
    if (other.readings.empty()) continue;
    const MeanSd prior = linked_prior(link, other.prior);
    const auto [mean, sd] = sample_moments(linked_readings(link, other));
    const auto count = static_cast<double>(other.readings.size());
    strays.push_back(
        {mean - prior.mean, std::sqrt((sd * sd * (count - 1) + prior.sd * prior.sd)) / count});
  }
  std::vector<WeightedNormal> parts;
  for (int step = 0; step < steps; ++step) {
    const double score = reach * (step + 0.5) / steps;
    const double between = std::pow(score * stated.sd, 2);
    double mean = 0;
    double variance = stated.sd * stated.sd;
    double log_weight = -score * score / 2;
    for (const MeanSd& stray : strays) {
      const double total = variance + between + stray.sd * stray.sd;
      log_weight -= (std::pow(stray.mean - mean, 2) / total + std::log(total)) / 2;
      mean += variance / total * (stray.mean - mean);
      variance -= variance * variance / total;
    }
    parts.push_back({{stated.mean + mean, std::sqrt(variance + between)}, log_weight});
  }
  return parts;
}

/// The readings' likelihood for any normal distribution of the linked cover.
class SampleLikelihood {
 public:
  SampleLikelihood(Link link, const CoverSample& sample, const MeanSd& stated) {
    constexpr std::size_t cells = 480;
    constexpr double reach = 4;
    // Finer than any cover meter reads, so that like readings share their work.
    constexpr double resolution = 0.1 * millimetre;
    if (sample.readings.empty()) return;
    const auto values = linked_readings(link, sample);
    const double margin = reach * std::max(stated.sd, sample_moments(values).sd);
    const auto [least, most] = std::ranges::minmax(values);
    for (std::size_t i = 0; i <= cells; ++i)
      edges_.push_back(std::lerp(least - margin, most + margin, 1.0 * i / cells));
    std::map<std::tuple<const Inspection*, double, int>, std::size_t> known;
    for (const auto& [inspection, reading] : sample.readings) {
      const auto [entry, is_new] = known.try_emplace(
          {inspection, std::round(reading->value / resolution), censored_side(*reading)},
          rows_.size());
      if (is_new) add_row(link, ReadingModel::of(inspection->method).value(), *reading);
      ++rows_[entry->second].count;
    }
  }

  double operator()(double mean, double sd) const {
    if (rows_.empty()) return 0;
    std::vector<double> shares = edges_;
    for (double& edge : shares) edge = (edge - mean) / sd;
    vector_math::normal_cdf(shares);
    shares.front() = 0;
    shares.back() = 1;
    std::adjacent_difference(shares.begin(), shares.end(), shares.begin());
    double sum = 0;
    for (const Row& row : rows_) {
      const double likelihood = std::transform_reduce(
          row.likelihoods.begin(), row.likelihoods.end(), &shares[row.first + 1], 1e-200);
      sum += row.count * std::log(likelihood);
    }
    return sum;
  }

 private:
  struct Row {
    double count = 0;
    std::size_t first = 0;
    std::vector<double> likelihoods;
  };

  void add_row(Link link, const ReadingModel& test, const Reading& reading) {
    constexpr double negligible = 1e-12;
    std::vector<double> covers = edges_;
    if (link != Link::identity) vector_math::exp(covers);
    std::vector<double> all(covers.size() - 1);
    for (std::size_t i = 0; i < all.size(); ++i)
      all[i] = test.mean_likelihood(reading, covers[i], covers[i + 1]);
    const auto counts = [least = negligible * std::ranges::max(all)](double value) {
      return value >= least;
    };
    const auto first = std::ranges::find_if(all, counts);
    rows_.push_back({0,
                     static_cast<std::size_t>(first - all.begin()),
                     {first, std::find_if(all.rbegin(), all.rend(), counts).base()}});
  }

  std::vector<double> edges_;
  std::vector<Row> rows_;
};

/// Even steps over a range that holds a density, and its shares in them.
struct DensityGrid {
  static constexpr std::size_t steps = 32;

  /// Narrows the range until the density fills much of it.
  template <typename LogDensity>
  DensityGrid(double from, double to, const LogDensity& log_density) : low(from), high(to) {
    constexpr double negligible = 1e-7;
    constexpr int most_rounds = 12;
    for (int round = 1;; ++round) {
      shares.resize(steps);
      for (std::size_t i = 0; i < steps; ++i) shares[i] = log_density(at(i + 0.5));
      log_total = to_scaled_weights(shares);
      const auto counts = [&](double share) { return share > negligible; };
      const double first = std::ranges::find_if(shares, counts) - shares.begin() - 1.0;
      const double last =
          shares.rend() - std::find_if(shares.rbegin(), shares.rend(), counts) + 1.0;
      if (2 * (last - first) > steps || !(last > first) || round == most_rounds) break;
      std::tie(low, high) = std::pair(at(first), at(last));
    }
    const double total = std::reduce(shares.begin(), shares.end());
    for (double& share : shares) share /= total;
    log_total += std::log(total * (high - low));
  }

  double at(double step) const { return std::lerp(low, high, step / steps); }
  /// In steps. The share is spread evenly within each.
  double place_of(double score) const {
    double rest = normal_cdf(-std::abs(score));
    for (std::size_t i = 0; i < steps; ++i) {
      const double share = shares[score < 0 ? i : steps - 1 - i];
      if (rest < share) return score < 0 ? i + rest / share : steps - i - rest / share;
      rest -= share;
    }
    return steps / 2.0;
  }

  double low;
  double high;
  std::vector<double> shares;
  double log_total = 0;
};

/// The first score gives the sd, and the second the mean at that sd.
class CoverPosterior final : public PopulationPosterior {
 public:
  CoverPosterior(Link link, DensityGrid log_sds, std::vector<DensityGrid> means)
      : link_(link), log_sds_(std::move(log_sds)), means_(std::move(means)) {}

  std::size_t dimensions() const override { return 2; }

  WeightedDraws draws(const Columns& scores) const override {
    WeightedDraws drawn{{{{"cover", link_}}}, std::vector<double>(scores.cases())};
    for (std::size_t i = 0; i < scores.cases(); ++i) {
      const double place = log_sds_.place_of(scores[0][i]);
      const DensityGrid& means = means_[std::min<std::size_t>(place, means_.size() - 1)];
      drawn.population.draws.push_back(
          {{means.at(means.place_of(scores[1][i]))}, {std::exp(log_sds_.at(place))}});
    }
    return drawn;
  }

 private:
  Link link_;
  DensityGrid log_sds_;
  std::vector<DensityGrid> means_;
};

}  // namespace

UncertainPopulation cover_population(const CoverSample& sample,
                                     std::span<const CoverSample> others) {
  // The stated sd is taken to be right within a factor of about two.
  constexpr double log_sd_sd = 0.5;
  constexpr double reach = 8;
  constexpr std::size_t draws = 4096;
  const Link link = sample.prior.family() == "normal" ? Link::identity : Link::exponential;
  const MeanSd stated = linked_prior(link, sample.prior);
  if (!(stated.sd > 0) || !std::isfinite(stated.mean + stated.sd)) {
    throw InputError("a sample of covers needs a positive cover under [parameters] to start from");
  }
  const auto prior = prior_of_mean(link, stated, others);
  const SampleLikelihood likelihood(link, sample, stated);
  auto ends = linked_readings(link, sample);
  for (const WeightedNormal& part : prior) ends.push_back(part.normal.mean);
  const auto range = std::ranges::minmax(ends);
  const auto means_at = [&](double log_sd) {
    return DensityGrid(
        range.min - reach * stated.sd, range.max + reach * stated.sd, [&](double mean) {
          std::vector<double> parts;
          parts.reserve(prior.size());
          for (const auto& [normal, log_weight] : prior) {
            parts.push_back(log_weight - std::pow((mean - normal.mean) / normal.sd, 2) / 2 -
                            std::log(normal.sd));
          }
          const double scale = to_scaled_weights(parts);
          return scale + std::log(std::reduce(parts.begin(), parts.end())) +
                 likelihood(mean, std::exp(log_sd));
        });
  };
  const double middle = std::log(stated.sd);
  const DensityGrid log_sds(middle - reach * log_sd_sd, middle + reach * log_sd_sd, [&](double at) {
    return means_at(at).log_total - std::pow((at - middle) / log_sd_sd, 2) / 2;
  });
  std::vector<DensityGrid> means;
  for (std::size_t i = 0; i < DensityGrid::steps; ++i)
    means.push_back(means_at(log_sds.at(i + 0.5)));
  const auto posterior = std::make_shared<const CoverPosterior>(link, log_sds, std::move(means));
  Columns scores(2, draws);
  sobol_scores(0, scores);
  return {posterior->draws(scores).population, posterior};
}

}  // namespace brine::models
