#pragma once

#include <fmt/core.h>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "brine/models/distribution.hpp"

/// A carbonating facade with three uncertain parameters, and its answers by quadrature.
namespace brine::facade {

inline const std::vector<double> years{40, 60};

/// `dependence` is further keys of the rate of carbonation, such as ", correlation = 1".
inline std::string study(const std::string& limit_state, const std::string& dependence = "") {
  return fmt::format(R"(format = 1
[model]
name = 'carbonation'
[parameters]
cover = {{ dist = 'normal', mean = 25, sd = 5, unit = 'mm' }}
carbonation_rate = {{ dist = 'lognormal', mean = 4, cov = 0.2, unit = 'mm/year^0.5'{} }}
corrosion_rate = {{ dist = 'lognormal', mean = 5, cov = 0.5, unit = 'um/year' }}
bar_diameter = '10 mm'
spalling_loss = '50 um'
[predict]
times = ['40 year', '60 year']
limit_state = '{}'
)",
                     dependence, limit_state);
}

/// In mm, um and years. The stages are numbered from 0.
struct Place {
  double cover;
  double carbonation;
  double corrosion;

  double time_of(int stage) const {
    const double loss = (stage > 0 ? 7.53 + 0.932 * cover : 0) + (stage > 1 ? 50 : 0);
    return cover * cover / (carbonation * carbonation) + loss / corrosion;
  }
};

using Quantity = std::function<double(const Place&)>;

inline double anything(const Place&) { return 1; }

inline Quantity reached(int stage, double time) {
  return [=](const Place& place) { return place.time_of(stage) <= time ? 1.0 : 0.0; };
}

/// The likelihood of a survey with a POD of 0.9 and a PFA of 0.05.
inline Quantity seen(int stage, double time, bool indicated) {
  return [=](const Place& place) {
    const double chance = place.time_of(stage) <= time ? 0.9 : 0.05;
    return indicated ? chance : 1 - chance;
  };
}

inline std::string survey(const std::string& of, int time, const std::string& result) {
  return fmt::format(
      "[[inspection]]\nkind = 'indication'\nof = '{}'\ntime = '{} year'\npod = 0.9\n"
      "pfa = 0.05\n{}\n",
      of, time, result);
}

inline Quantity both(const Quantity& one, const Quantity& other) {
  return [=](const Place& place) { return one(place) * other(place); };
}

inline double normal_density(double gap, double sd) {
  return std::exp(-gap * gap / (2 * sd * sd)) / sd;
}

inline double lognormal_at(double score, double mean, double cov) {
  const double sd = std::sqrt(std::log1p(cov * cov));
  return mean * std::exp(sd * (score - sd / 2));
}

inline double lognormal_density(double value, double mean, double cov) {
  return normal_density(std::log(value / lognormal_at(0, mean, cov)),
                        std::sqrt(std::log1p(cov * cov))) /
         value;
}

/// The mean over the cover and the corrosion rate, times the weight, at each of some rates of
/// carbonation. A Fibonacci lattice follows the steps of a likelihood better than a grid would.
inline std::vector<double> by_carbonation(const Quantity& quantity) {
  constexpr int nodes = 45;
  constexpr int points = 2584;
  static const std::vector<Place> places = [] {
    std::vector<Place> all;
    all.reserve(points);
    for (int i = 0; i < points; ++i) {
      const double other = (i * 1597 % points + 0.5) / points;
      all.push_back({25 + 5 * models::normal_quantile((i + 0.5) / points), 0,
                     lognormal_at(models::normal_quantile(other), 5, 0.5)});
    }
    return all;
  }();
  std::vector<double> means(nodes);
  for (int k = 0; k < nodes; ++k) {
    const double carbonation = lognormal_at(0.2 * k - 4.4, 4, 0.2);
    for (const Place& place : places)
      means[k] += quantity({place.cover, carbonation, place.corrosion}) / points;
  }
  return means;
}

/// The mean of a quantity at a place with the likelihood `own`. The `others` are by_carbonation()
/// of the likelihoods of places that share its rate of carbonation.
inline double mean_of(const Quantity& quantity, const Quantity& own = anything,
                      const std::vector<std::vector<double>>& others = {}) {
  const auto total = [&](const std::vector<double>& means) {
    double sum = 0;
    for (std::size_t k = 0; k < means.size(); ++k) {
      double term = means[k] * normal_density(0.2 * static_cast<double>(k) - 4.4, 1);
      for (const auto& other : others) term *= other[k];
      sum += term;
    }
    return sum;
  };
  return total(by_carbonation(both(quantity, own))) / total(by_carbonation(own));
}

}  // namespace brine::facade
