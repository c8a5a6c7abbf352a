#include <algorithm>
#include <cmath>
#include <functional>

#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "workflows/update_problem.hpp"

namespace brine {
namespace {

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

std::vector<int> censored_covers(const MapLayout& layout,
                                 std::span<const models::Inspection> inspections) {
  auto sides = latest_readings(layout, inspections, "cover", 0, models::censored_side);
  if (std::ranges::all_of(sides, [](int side) { return side == 0; })) return {};
  return sides;
}

}  // namespace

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

void set_elements(std::vector<double> table, const Study& study, MapUpdate& map) {
  const std::size_t mapped = map.x.size() * study.times.size();
  map.unpositioned_probability.assign(table.begin() + static_cast<std::ptrdiff_t>(mapped),
                                      table.end());
  table.resize(mapped);
  map.probability = std::move(table);
}

/// The exact network takes fitted populations as known, so the error of the fit is added to the
/// interval. It moves the count at the survey and later alike, and earlier in proportion.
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

MapUpdate described_map(const MapLayout& layout, std::span<const models::Inspection> inspections) {
  if (layout.x.empty()) return {.x = std::vector<double>(std::max<std::size_t>(layout.sampled, 1))};
  return {
      .x = layout.x,
      .y = layout.y,
      .spacing_x = layout.spacing_x,
      .spacing_y = layout.spacing_y,
      .cover = latest_readings(layout, inspections, "cover", std::nan(""), &models::Reading::value),
      .potential =
          latest_readings(layout, inspections, "potential", std::nan(""), &models::Reading::value),
      .cover_censored = censored_covers(layout, inspections),
      .filled = layout.filled};
}

}  // namespace brine
