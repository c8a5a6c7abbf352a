#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "brine/models/internal/statistics.hpp"
#include "brine/models/profile_fit.hpp"
#include "brine/models/units.hpp"

namespace brine::models {
namespace {

struct LogDepths {
  std::vector<double> years;
  std::vector<double> depths;
};

/// One slope for groups that each have a level of their own.
void fit_exponent(std::span<const LogDepths> groups, DepthFit& fit) {
  double along = 0;
  double spread = 0;
  double squares = 0;
  double freedom = -1;
  for (const auto& [years, depths] : groups) {
    if (years.empty()) continue;
    const double middle_year = mean_of(years);
    const double middle_depth = mean_of(depths);
    for (std::size_t i = 0; i < years.size(); ++i) {
      along += (years[i] - middle_year) * (depths[i] - middle_depth);
      spread += std::pow(years[i] - middle_year, 2);
      squares += std::pow(depths[i] - middle_depth, 2);
    }
    freedom += static_cast<double>(years.size() - 1);
  }
  fit.time_exponent = along / spread;
  fit.exponent_standard_error =
      freedom > 0 ? std::sqrt(std::max(squares - along * along / spread, 0.0) / freedom / spread)
                  : std::nan("");
}

}  // namespace

DepthFit fit_depths(std::span<const Profile> places) {
  DepthFit fit;
  std::vector<LogDepths> groups(places.size());
  LogDepths all;
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (const Reading& reading : places[i].readings) {
      if (!(reading.value > 0 && reading.time > 0) || censored_side(reading) != 0) {
        ++fit.left_out;
        continue;
      }
      for (LogDepths* own : {&groups[i], &all}) {
        own->years.push_back(std::log(reading.time / year));
        own->depths.push_back(std::log(reading.value));
      }
    }
  }
  if (all.years.empty()) throw InputError("no depth is above 0, so there is nothing to fit");
  // Places that were measured again show the exponent free of the scatter between places.
  if (std::ranges::any_of(groups, are_several_ages, &LogDepths::years)) {
    fit_exponent(groups, fit);
  } else if (are_several_ages(all.years)) {
    fit_exponent({&all, 1}, fit);
  }
  std::vector<double> usable;
  for (const auto& [years, depths] : groups) {
    fit.rates.push_back(years.empty()
                            ? std::nan("")
                            : std::exp(mean_of(depths) - fit.time_exponent * mean_of(years)));
    if (!years.empty()) usable.push_back(fit.rates.back());
  }
  fit.rate = sample_moments(usable);
  return fit;
}

}  // namespace brine::models
