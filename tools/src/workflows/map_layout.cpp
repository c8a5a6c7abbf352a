#include "workflows/map_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/survey_grid.hpp"

namespace brine {
namespace {

using models::GridLines;
using models::SurveyGrid;

struct PlacedSurvey {
  std::uint32_t index;
  const models::Inspection* inspection;
  SurveyGrid grid;

  bool is_grid() const { return grid.x.spacing > 0 || grid.y.spacing > 0; }
  /// A grid, or scattered readings other than cores.
  bool is_extended() const {
    return grid.positions > 1 && !models::kind_of(inspection->method).pointwise;
  }
};

struct PlacedReading {
  double x;
  double y;
  cpt::ReadingIndex index;
};

std::string describe_extent(const PlacedSurvey& survey) {
  const auto range = [](const std::vector<double>& lines) {
    return lines.size() == 1 ? fmt::format("{:g} m", lines[0])
                             : fmt::format("{:g} to {:g} m", lines.front(), lines.back());
  };
  return fmt::format("{} lies at x = {}, y = {}", survey.inspection->name,
                     range(survey.grid.x.lines), range(survey.grid.y.lines));
}

bool surveys_overlap(const SurveyGrid& a, const SurveyGrid& b) {
  const auto along = [](const GridLines& p, const GridLines& q) {
    const double common = std::min(p.high(), q.high()) - std::max(p.low(), q.low());
    return common > (p.spacing > 0 && q.spacing > 0 ? 1e-3 : -1e-3);
  };
  return along(a.x, b.x) && along(a.y, b.y);
}

void require_overlap(const std::vector<PlacedSurvey>& surveys) {
  for (const PlacedSurvey& survey : surveys) {
    const PlacedSurvey* missed = nullptr;
    bool overlaps = false;
    for (const PlacedSurvey& other : surveys) {
      if (&other == &survey || !other.is_extended()) continue;
      missed = &other;
      overlaps = overlaps || surveys_overlap(survey.grid, other.grid);
    }
    if (overlaps || missed == nullptr) continue;
    throw InputError(fmt::format(
        "the maps do not overlap: {}, but {}. Check their origins and units{}",
        describe_extent(survey), describe_extent(*missed),
        survey.is_extended() ? "" : "; a reading from elsewhere may be given without x and y"));
  }
}

GridLines element_lines(const std::vector<PlacedSurvey>& surveys, GridLines SurveyGrid::*along) {
  // Two or three spot readings that happen to be in line must not set the grid of a real map.
  const auto rank = [&](const PlacedSurvey& survey) {
    const GridLines& own = survey.grid.*along;
    return std::tuple(own.spacing == 0, survey.grid.positions < 4, std::round(own.spacing * 500),
                      -1.0 * survey.grid.positions);
  };
  const GridLines& finest = std::ranges::min_element(surveys, {}, rank)->grid.*along;
  if (finest.spacing == 0) return finest;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const PlacedSurvey& survey : surveys) {
    low = std::min(low, (survey.grid.*along).lines.front());
    high = std::max(high, (survey.grid.*along).lines.back());
  }
  return continued_lines(finest, low, high);
}

/// Adds one entry for each element that each reading stands for.
void place_readings(const PlacedSurvey& survey, const GridLines& x_lines, const GridLines& y_lines,
                    const Execution& execution, std::vector<PlacedReading>& placed) {
  constexpr double bytes_an_entry = 150;
  const auto xs = covered_lines(survey.grid.x, x_lines);
  const auto ys = covered_lines(survey.grid.y, y_lines);
  const auto line = [](const GridLines& own, double position) {
    return std::ranges::lower_bound(own.lines, models::rounded_position(position)) -
           own.lines.begin();
  };
  const auto& readings = survey.inspection->readings;
  for (std::uint32_t i = 0; i < readings.size(); ++i) {
    const auto& own_xs = xs[line(survey.grid.x, readings[i].x)];
    const auto& own_ys = ys[line(survey.grid.y, readings[i].y)];
    if (bytes_an_entry * (placed.size() + own_xs.size() * own_ys.size()) > execution.max_bytes) {
      throw InputError(fmt::format(
          "{}: the map's elements need more than {}; raise --max-memory, or thin the map",
          survey.inspection->name, describe_bytes(execution.max_bytes)));
    }
    const double nearest_x = models::nearest_line(own_xs, readings[i].x);
    const double nearest_y = models::nearest_line(own_ys, readings[i].y);
    for (const double x : own_xs) {
      for (const double y : own_ys) {
        placed.push_back({x, y, {survey.index, i, x != nearest_x || y != nearest_y}});
      }
    }
  }
}

void warn_of_placement(const PlacedSurvey& survey, const std::vector<PlacedSurvey>& surveys,
                       MapLayout& layout) {
  std::size_t reached = 0;
  std::size_t alone = 0;
  std::size_t merged = 0;
  for (const cpt::Element& element : layout.elements) {
    const models::Reading* first = nullptr;
    bool others = false;
    bool apart = false;
    for (const cpt::ReadingIndex& index : element.readings) {
      others = others || index.inspection != survey.index;
      if (index.inspection != survey.index) continue;
      const models::Reading& reading = survey.inspection->readings[index.reading];
      if (first == nullptr) first = &reading;
      apart = apart || std::abs(reading.x - first->x) + std::abs(reading.y - first->y) > 1e-5;
    }
    reached += first != nullptr ? 1 : 0;
    alone += first != nullptr && !others ? 1 : 0;
    merged += apart ? 1 : 0;
  }
  const std::string& name = survey.inspection->name;
  if (merged > 0) {
    layout.warnings.push_back(
        {"readings_share_an_element",
         fmt::format(
             "{}: readings from different positions fall together in {} of the elements, "
             "and are taken as readings of the same steel; check their positions and spacing",
             name, merged)});
  }
  const bool larger_map = std::ranges::any_of(surveys, [&](const PlacedSurvey& other) {
    return &other != &survey && other.is_extended() &&
           other.grid.positions >= survey.grid.positions;
  });
  if (larger_map && alone > (survey.is_grid() ? reached / 2 : 0)) {
    layout.warnings.push_back(
        {"partial_overlap",
         fmt::format("{}: {} of its {} elements have no reading from another inspection; check "
                     "that the positions share an origin and a unit",
                     name, alone, reached)});
  }
}

void add_samples(std::span<const models::Inspection> inspections, const LayoutChoices& choices,
                 MapLayout& layout) {
  const std::size_t start = layout.elements.size();
  std::optional<std::size_t> first_of_shares;
  for (const std::size_t i : choices.samples) {
    std::size_t first = layout.elements.size();
    if (std::ranges::count(choices.shares, i) > 0)
      first_of_shares = first = first_of_shares.value_or(first);
    layout.elements.resize(
        std::max(layout.elements.size(), first + inspections[i].readings.size()));
    for (std::uint32_t k = 0; k < inspections[i].readings.size(); ++k)
      layout.elements[first + k].readings.push_back({static_cast<std::uint32_t>(i), k});
  }
  layout.sampled = layout.elements.size() - start;
}

void add_unpositioned(std::span<const models::Inspection> inspections, const models::Prior& prior,
                      const LayoutChoices& choices, MapLayout& layout) {
  cpt::Element elsewhere;
  std::vector<std::string> names;
  for (std::uint32_t i = 0; i < inspections.size(); ++i) {
    if (inspections[i].mapped || inspections[i].readings.empty() ||
        std::ranges::count(choices.samples, i) > 0) {
      continue;
    }
    if (models::exact_range(inspections[i].method) != nullptr) {
      for (cpt::Element& element : layout.elements) element.readings.push_back({i, 0});
      continue;
    }
    names.push_back(inspections[i].name);
    for (std::uint32_t k = 0; k < inspections[i].readings.size(); ++k) {
      elsewhere.readings.push_back({i, k});
    }
  }
  if (names.empty()) return;
  layout.elements.push_back(std::move(elsewhere));
  layout.has_place_off_map = true;
  layout.warnings.push_back(
      {"unpositioned_readings",
       fmt::format("{}: readings with no position are taken as from one place {}, {}; {}",
                   join(names), layout.x.empty() ? "outside the sample" : "off the map",
                   shares_scores(prior)
                       ? "which informs it only through the parameters that elements share"
                       : "and as no parameter has a correlation they change nothing on it",
                   layout.x.empty() ? "set sample = true if they are from different places"
                                    : "give x and y to put them on it")});
}

}  // namespace

bool is_map(std::span<const models::Inspection> inspections) {
  return std::ranges::any_of(inspections, &models::Inspection::mapped);
}

bool shares_scores(const models::Prior& prior) {
  for (std::size_t i = 0; i < prior.model().parameters().size(); ++i) {
    if ((prior.correlation(i) > 0 || prior.field(i)) && !prior.distribution(i).is_fixed())
      return true;
  }
  return prior.population() != nullptr;
}

MapLayout lay_out_map(std::span<const models::Inspection> inspections, const models::Prior& prior,
                      const Execution& execution, const LayoutChoices& choices) {
  if (!is_map(inspections)) {
    MapLayout layout;
    add_samples(inspections, choices, layout);
    if (layout.sampled > 0) add_unpositioned(inspections, prior, choices, layout);
    return layout;
  }
  std::vector<PlacedSurvey> surveys;
  for (std::uint32_t i = 0; i < inspections.size(); ++i) {
    if (inspections[i].mapped) surveys.push_back({i, &inspections[i], survey_grid(inspections[i])});
  }
  require_overlap(surveys);
  const GridLines x_lines = element_lines(surveys, &SurveyGrid::x);
  const GridLines y_lines = element_lines(surveys, &SurveyGrid::y);
  std::vector<PlacedReading> placed;
  for (const auto& survey : surveys) place_readings(survey, x_lines, y_lines, execution, placed);
  std::stable_sort(placed.begin(), placed.end(), [](const auto& a, const auto& b) {
    return std::tie(a.x, a.y) < std::tie(b.x, b.y);
  });

  MapLayout layout{.spacing_x = x_lines.spacing, .spacing_y = y_lines.spacing};
  for (const PlacedReading& reading : placed) {
    if (layout.x.empty() || layout.x.back() != reading.x || layout.y.back() != reading.y) {
      layout.x.push_back(reading.x);
      layout.y.push_back(reading.y);
      layout.elements.emplace_back();
    }
    layout.elements.back().readings.push_back(reading.index);
  }
  for (const PlacedSurvey& survey : surveys) warn_of_placement(survey, surveys, layout);
  if (choices.fill_gaps) fill_gaps(layout, choices.taken);
  add_unpositioned(inspections, prior, choices, layout);
  add_samples(inspections, choices, layout);
  if (layout.sampled == 0 || shares_scores(prior)) return layout;
  layout.warnings.push_back(
      {"sample_beside_map",
       inspections[choices.samples[0]].name +
           ": its readings have no positions, and as no parameter has a correlation they change "
           "nothing "
           "on the map; give them as a map, or give the doubtful parameters a correlation"});
  return layout;
}

}  // namespace brine
