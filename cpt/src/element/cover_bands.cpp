#include "element/cover_bands.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "brine/models/internal/inspection_kind.hpp"

namespace brine::cpt {
namespace {

/// Up to so many different sets of readings, the cells are cut to suit each one.
constexpr std::size_t most_followed = 8;
/// Of such a set's posterior in one cell, which keeps its quantiles sharp.
constexpr double largest_share = 0.05;

std::tuple<const models::Inspection*, double, int> sort_key(const Observation& observed) {
  return {observed.inspection, observed.reading->value, models::censored_side(*observed.reading)};
}

}  // namespace

void append_key(std::span<const Observation> readings, std::string& key) {
  for (const auto& [inspection, reading] : readings) {
    const std::array<double, 7> numbers{
        static_cast<double>(reinterpret_cast<std::uintptr_t>(inspection)),
        reading->value,
        reading->time,
        reading->depth,
        reading->thickness,
        1.0 * reading->core,
        1.0 * models::censored_side(*reading)};
    key.append(reinterpret_cast<const char*>(numbers.data()), sizeof numbers);
  }
}

void CoverBands::Survey::add(std::span<const Observation> readings) {
  most_readings_ = std::max(most_readings_, readings.size());
  for (const Observation& observed : readings) {
    Range& range =
        ranges_.try_emplace(observed.inspection, Range{observed, observed}).first->second;
    if (observed.reading->value < range.least.reading->value) range.least = observed;
    if (observed.reading->value > range.most.reading->value) range.most = observed;
    ++range.count;
  }
  if (readings.empty() || distinct_.size() > most_followed) return;
  std::string key;
  append_key(readings, key);
  distinct_.try_emplace(key, readings.begin(), readings.end());
}

CoverBands::CoverBands(const models::Distribution& cover, double correlation, const Survey& survey,
                       double cells_per_sd)
    : cells_(cover, 1) {
  constexpr double most_even_cells = 1200;
  const bool few = survey.distinct_.size() <= most_followed;
  std::vector<double> cuts;
  for (const auto& [inspection, range] : survey.ranges_) {
    const auto model = models::ReadingModel::of(inspection->method);
    if (!model) {
      const auto& bound = *models::exact_range(inspection->method);
      cuts.insert(cuts.end(), {bound.min, bound.max});
    }
    if (few || !model) continue;
    typical_.insert(typical_.end(), {{range.least}, {range.most}});
    const double least = range.least.reading->value;
    const double most = range.most.reading->value;
    // An error that grows is narrowest at the least reading, which so sets the spacing.
    const double sd = model->width(std::max(least, 0.0));
    const double low = least - model->error_at(least).quantile(0.5) - 6 * sd;
    const double span = most - least + 6 * (sd + model->width(most));
    const int cells = static_cast<int>(
        std::min(most_even_cells, span / sd * cells_per_sd * std::sqrt(survey.most_readings_)));
    for (int i = 0; i <= cells; ++i) cuts.push_back(low + span * i / cells);
    // Interpolating at this spacing errs by 0.05 % of a normal error's density at its peak.
    if (static_cast<double>(range.count) > 2 * 16 * span / sd) spacings_[inspection] = sd / 16;
  }
  cells_ = CoverCells(cover, std::max(0.04, 0.25 * std::sqrt(1 - correlation)), std::move(cuts));

  for (const auto& [key, readings] : survey.distinct_) {
    if (few) typical_.push_back(readings);
  }
  // The keys' order changes from run to run, and must not reach the result.
  std::ranges::sort(typical_, [](const auto& a, const auto& b) {
    return std::ranges::lexicographical_compare(a, b, {}, sort_key, sort_key);
  });
  for (const auto& readings : typical_) {
    if (few) cells_.follow(readings, largest_share, 1 / cells_per_sd);
  }
  prior_spread_ = cells_.spread();
}

CoverSpread CoverBands::spread(const Gaussian& law) const {
  const double mean = law.mean.back();
  const double sd = law.factor.back();
  return mean == 0 && sd == 1 ? prior_spread_ : cells_.spread(mean, sd);
}

/// A parabola through the logarithms of three cells. One value a cell would be a staircase, whose
/// steps grow with each element that shares this cover.
double CoverBands::likelihood_at(const bn::BandedLikelihood& band, std::size_t cell,
                                 double cover) const {
  const std::vector<double>& values = band.values;
  if (cell < band.first || cell >= band.first + values.size()) return 0;
  const std::size_t i = cell - band.first;
  if (i == 0 || i + 1 == values.size() ||
      !(values[i - 1] > 0 && values[i] > 0 && values[i + 1] > 0)) {
    return values[i];
  }
  const double middle = cells_.middle(cell);
  const double before = cells_.middle(cell - 1);
  const double after = cells_.middle(cell + 1);
  const double left = std::log(values[i] / values[i - 1]) / (middle - before);
  const double right = std::log(values[i + 1] / values[i]) / (after - middle);
  const double slope = left + (right - left) * (cover - before) / (after - before);
  return values[i] * std::exp(slope * (cover - middle));
}

BandMix CoverBands::add(std::span<const Observation> readings) {
  const auto spacing = readings.size() == 1 && models::censored_side(*readings[0].reading) == 0
                           ? spacings_.find(readings[0].inspection)
                           : spacings_.end();
  if (spacing == spacings_.end()) {
    const std::size_t band = band_of(readings);
    return {band, band, 0};
  }
  const double position = readings[0].reading->value / spacing->second;
  const auto band_at = [&](double step) {
    const models::Reading even{.value = step * spacing->second};
    const Observation observed{readings[0].inspection, &even};
    return band_of({&observed, 1});
  };
  const double step = std::floor(position);
  return {band_at(step), band_at(step + 1), position - step};
}

std::size_t CoverBands::band_of(std::span<const Observation> readings) {
  std::string key;
  append_key(readings, key);
  const auto [entry, is_new] = known_.try_emplace(std::move(key), bands_.size());
  if (!is_new) return entry->second;
  auto likelihood = cells_.log_likelihood(readings);
  const double log_scale = exponentiate(likelihood);
  const auto counts = [](double value) { return value > 1e-20; };
  const auto begin = std::ranges::find_if(likelihood, counts);
  const auto end =
      std::find_if(likelihood.rbegin(), std::make_reverse_iterator(begin), counts).base();
  bn::BandedLikelihood& band = bands_.emplace_back(
      bn::BandedLikelihood{static_cast<std::size_t>(begin - likelihood.begin()), {begin, end}});
  // Bands that may be mixed keep their own scale.
  if (readings.size() == 1 && spacings_.contains(readings[0].inspection)) {
    for (double& value : band.values) value *= std::exp(log_scale);
  }
  return entry->second;
}

}  // namespace brine::cpt
