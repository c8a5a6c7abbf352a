#include "study/zone_maps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/survey_grid.hpp"

namespace brine::io {
namespace {

/// The zone of each place, by one coordinate and then by the other.
class ZonedPlaces {
 public:
  void add(double line, double along, std::size_t zone) {
    const auto [entry, is_new] =
        lines_[models::rounded_position(line)].try_emplace(models::rounded_position(along), zone);
    places_ += is_new ? 1 : 0;
    if (entry->second != zone) ++disputed_;
  }

  bool empty() const { return lines_.empty(); }
  /// Zones may both have read the line between them, but hardly a fifth of all places.
  bool overlap() const { return 5 * disputed_ > places_; }

  std::size_t nearest_zone(double line, double along) const {
    std::pair<double, std::size_t> best(HUGE_VAL, 0);
    const auto scan = [&](auto from, auto end) {
      for (; from != end && std::abs(from->first - line) < best.first; ++from) {
        const auto offer = [&](auto place) {
          best =
              std::min(best, {std::hypot(from->first - line, place->first - along), place->second});
        };
        const auto above = from->second.lower_bound(along);
        if (above != from->second.end()) offer(above);
        if (above != from->second.begin()) offer(std::prev(above));
      }
    };
    const auto middle = lines_.lower_bound(line);
    scan(middle, lines_.end());
    scan(std::make_reverse_iterator(middle), lines_.rend());
    return best.second;
  }

  /// For each zone, the distance from each of its places to the nearest on the same line.
  std::vector<std::vector<double>> steps(std::size_t zones) const {
    std::vector<std::vector<double>> all(zones);
    for (const auto& [line, places] : lines_) {
      for (auto at = places.begin(); places.size() > 1 && at != places.end(); ++at) {
        const double before = at == places.begin() ? HUGE_VAL : at->first - std::prev(at)->first;
        const double after =
            std::next(at) == places.end() ? HUGE_VAL : std::next(at)->first - at->first;
        all[at->second].push_back(std::min(before, after));
      }
    }
    return all;
  }

 private:
  std::map<double, std::map<double, std::size_t>> lines_;
  std::size_t places_ = 0;
  std::size_t disputed_ = 0;
};

}  // namespace

void zone_by_position(Study& study, std::vector<ZoneNumbers>& numbers) {
  std::vector<std::size_t> unzoned;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (study.inspections[i].inspection.mapped && numbers[i].empty()) unzoned.push_back(i);
  }
  if (unzoned.empty()) return;
  ZonedPlaces places;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const models::Inspection& map = study.inspections[i].inspection;
    if (!map.mapped || models::kind_of(map.method).pointwise) continue;
    for (std::size_t k = 0; k < numbers[i].size(); ++k)
      places.add(map.readings[k].x, map.readings[k].y, numbers[i][k]);
  }
  if (places.empty() || places.overlap()) return;
  for (const std::size_t i : unzoned) {
    const models::Inspection& map = study.inspections[i].inspection;
    for (const models::Reading& reading : map.readings)
      numbers[i].push_back(places.nearest_zone(reading.x, reading.y));
    study.warnings.push_back(
        {"zones_by_position",
         fmt::format("{}: it has no column {}, so each reading takes the zone of the nearest "
                     "reading that has one; if that is wrong, add the column",
                     map.name, in_quotes(study.zone_column))});
  }
}

std::vector<std::array<double, 2>> spacing_in_zones(const models::Inspection& map,
                                                    const ZoneNumbers& numbers, std::size_t zones) {
  std::vector<std::array<double, 2>> spacings(zones);
  if (!map.mapped) return spacings;
  const models::SurveyGrid whole = models::survey_grid(map);
  for (const std::size_t axis : {0, 1}) {
    if ((axis == 0 ? whole.x : whole.y).spacing == 0) continue;
    ZonedPlaces places;
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      const std::array at{map.readings[k].x, map.readings[k].y};
      places.add(at[1 - axis], at[axis], numbers[k]);
    }
    if (places.overlap()) break;
    auto steps = places.steps(zones);
    for (std::size_t zone = 0; zone < zones; ++zone)
      spacings[zone][axis] = models::usual_step(std::move(steps[zone]));
  }
  return spacings;
}

}  // namespace brine::io
