#include "field/site_readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::cpt {
namespace {

void map_scores(const models::ScoreMap& map, std::span<const double> scores,
                std::span<double> values) {
  // As far out as ParameterSpace goes.
  constexpr double outermost = 8.4;
  for (std::size_t i = 0; i < scores.size(); ++i)
    values[i] = std::min(std::max(scores[i], -outermost), outermost);
  map.apply(values, values);
}

}  // namespace

SiteReadings::Density::Density(const models::MeanSd& normal)
    : mean(normal.mean),
      per_sd(1 / normal.sd),
      log_height(std::log(models::normal_pdf(0) * per_sd)) {}

SiteReadings::Density::Density(const models::Distribution& distribution) : other(&distribution) {
  if (distribution.family() == "normal" && !distribution.is_truncated())
    *this = Density(models::MeanSd{distribution.mean(), distribution.sd()});
}

SiteReadings::SiteReadings(const Structure& structure, const Layers& layers)
    : structure_(&structure), layers_(&layers), maps_{models::ScoreMap(layers.space().cover())} {
  add_surveys();
  constexpr std::size_t most = std::numeric_limits<std::uint16_t>::max();
  if (std::max(surveys_.size(), seen_.edges()) > most) {
    throw InputError(fmt::format(
        "with fields or offsets, the limit is {} inspections, and as many times of them", most));
  }
  for (const Element& element : structure.elements) add_element(element);
  add_cover_hints();
}

void SiteReadings::add_surveys() {
  StageTimes times;
  for (std::size_t i = 0; i < structure_->inspections.size(); ++i) {
    const models::Inspection& inspection = structure_->inspections[i];
    const models::SharedErrors& errors = layers_->linkage().errors[i];
    Survey& survey = surveys_.emplace_back(Survey{&inspection});
    if (errors.offset) {
      survey.offset_column = maps_.size();
      maps_.emplace_back(errors.offset->distribution);
    }
    survey.is_cover = models::target_of(inspection.method) == models::Target::cover;
    if (errors.fitted) {
      survey.fitted = fitted_surveys_.size();
      fitted_surveys_.push_back(i);
    }
    const auto test = models::ReadingModel::of(inspection.method);
    if (survey.is_cover && test && !test->grows()) survey.densities = {Density(test->error())};
    const auto state = models::StateModel::of(inspection.method);
    if (!state) continue;
    if (errors.offset || errors.fitted) {
      survey.densities = {Density(state->active_density()), Density(state->passive_density())};
      has_state_entries_ = true;
    }
    for (const models::Reading& reading : inspection.readings)
      times.add(models::kind_of(inspection.method).stage, reading.time);
  }
  seen_ = TimeNode(Stage::depassivation, times);
}

void SiteReadings::add_element(const Element& element) {
  std::vector<Observation> fixed;
  for (const ReadingIndex& index : element.readings) {
    const Survey& survey = surveys_[index.inspection];
    const models::Reading& reading = survey.inspection->readings[index.reading];
    if (survey.is_cover || survey.densities) {
      const std::size_t mark =
          survey.is_cover ? std::abs(models::censored_side(reading)) : seen_.edge_of(reading.time);
      entries_.push_back({reading.value, index.reading,
                          static_cast<std::uint16_t>(index.inspection),
                          static_cast<std::uint16_t>(mark)});
    } else if (models::sees_state(survey.inspection->method)) {
      fixed.push_back({survey.inspection, &reading});
    }
  }
  first_entry_.push_back(entries_.size());
  auto states = seen_.log_likelihood(fixed);
  const double largest = std::ranges::max(states);
  if (std::isinf(largest)) refuse_as_impossible(fixed);
  for (const double state : states) fixed_states_.push_back(std::exp(state - largest));
}

void SiteReadings::add_cover_hints() {
  // A hint that is too sharp would leave the tails of a likelihood unvisited.
  constexpr double widening = 1.2;
  constexpr int steps = 192;
  constexpr double reach = 6;
  hints_.resize(structure_->elements.size());
  if (layers_->space().cover().is_fixed()) return;
  std::vector<double> covers;
  for (int i = 0; i <= steps; ++i) covers.push_back(reach * (2.0 * i / steps - 1));
  maps_[0].apply(covers, covers);
  std::vector<std::array<double, 3>> errors(surveys_.size());
  for (std::size_t i = 0; i < surveys_.size(); ++i) {
    const auto test = models::ReadingModel::of(surveys_[i].inspection->method);
    if (test) errors[i] = {test->error().quantile(0.5), test->width(0), test->relative_width()};
  }
  for (std::size_t element = 0; element < hints_.size(); ++element) {
    double precision = 0;
    double sum = 0;
    std::size_t offset_node = 0;
    for (const Entry& entry : entries_of(element)) {
      const auto [bias, width, relative] = errors[entry.survey];
      const double variance = width * width + std::pow(relative * entry.value, 2);
      if (!surveys_[entry.survey].is_cover || entry.mark != 0 || variance == 0) continue;
      if (precision == 0) offset_node = layers_->offset_node(entry.survey).value_or(0);
      precision += 1 / variance;
      sum += (entry.value - bias) / variance;
    }
    if (precision == 0) continue;
    const double cover = std::clamp(sum / precision, covers.front(), covers.back());
    const auto above = std::upper_bound(covers.begin() + 1, covers.end() - 1, cover);
    const double slope = (*above - above[-1]) * steps / (2 * reach);
    if (!(slope > 0)) continue;
    const double score =
        reach * (2.0 * (above - covers.begin()) / steps - 1) - (*above - cover) / slope;
    hints_[element] = {static_cast<float>(score),
                       static_cast<float>(precision * slope * slope / widening),
                       static_cast<float>(1 / slope), static_cast<std::uint32_t>(offset_node)};
  }
}

LocalEvidence SiteReadings::evidence(std::size_t element) const {
  LocalEvidence evidence;
  for (const ReadingIndex& index : structure_->elements[element].readings) {
    const models::Inspection& inspection = structure_->inspections[index.inspection];
    evidence.add({&inspection, &inspection.readings[index.reading]});
  }
  return evidence;
}

double SiteReadings::cover_log_likelihood(const Entry& entry, double cover) const {
  const models::Inspection* inspection = surveys_[entry.survey].inspection;
  double sum = 0;
  models::add_log_likelihood({inspection, &inspection->readings[entry.reading]}, {&cover, 1},
                             {&sum, 1});
  return sum;
}

double SiteReadings::offset_at(std::size_t node, double score) const {
  map_scores(maps_[node - layers_->cover_node()], {&score, 1}, {&score, 1});
  return score;
}

/// It leaves the logarithms of the states' likelihoods.
void SiteReadings::add_entries(const SharedValues& shared, bn::Sites elements,
                               WeighedElements& batch) const {
  const std::size_t count = seen_.states();
  std::vector<std::array<Density, 2>> fitted;
  for (const std::size_t i : fitted_surveys_)
    fitted.push_back({Density(shared.populations[i][0]), Density(shared.populations[i][1])});
  for (std::size_t i = 0; i < elements.size(); ++i) {
    for (const Entry& entry : entries_of(elements[i])) {
      const Survey& survey = surveys_[entry.survey];
      const double offset = survey.offset_column > 0 ? batch.values[survey.offset_column][i] : 0;
      if (survey.is_cover) {
        const double cover = batch.values[0][i] + offset;
        batch.log_scales[i] += survey.densities && entry.mark == 0
                                   ? survey.densities->front().log_at(entry.value - cover)
                                   : cover_log_likelihood(entry, cover);
        continue;
      }
      const auto& densities = survey.fitted ? fitted[*survey.fitted] : survey.densities.value();
      const double active = densities[0].log_at(entry.value - offset);
      const double passive = densities[1].log_at(entry.value - offset);
      for (std::size_t k = 0; k < count; ++k)
        batch.states[i * count + k] += k <= entry.mark ? active : passive;
    }
  }
}

void SiteReadings::weigh(const SharedValues& shared, bn::Sites elements,
                         WeighedElements& batch) const {
  const std::size_t count = seen_.states();
  batch.values.resize(maps_.size(), elements.size());
  for (std::size_t k = 0; k < maps_.size(); ++k)
    map_scores(maps_[k], batch.nodes[layers_->cover_node() + k], batch.values[k]);
  batch.states.assign(elements.size() * count, has_state_entries_ ? 0 : 1);
  batch.log_scales.assign(elements.size(), 0);
  add_entries(shared, elements, batch);
  if (has_state_entries_) {
    for (std::size_t i = 0; i < elements.size(); ++i) {
      const auto states = std::span(batch.states).subspan(i * count, count);
      double largest = states[0];
      for (const double state : states.subspan(1)) largest = std::max(largest, state);
      batch.log_scales[i] += largest;
      for (double& state : states) state = std::isinf(largest) ? 0 : state - largest;
    }
    models::vector_math::exp(batch.states);
  }
  for (std::size_t i = 0; i < elements.size(); ++i) {
    for (std::size_t k = 0; k < count; ++k)
      batch.states[i * count + k] *= fixed_states_[elements[i] * count + k];
  }
}

}  // namespace brine::cpt
