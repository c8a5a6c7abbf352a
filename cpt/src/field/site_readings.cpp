#include "field/site_readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "brine/models/internal/inspection_kind.hpp"

namespace brine::cpt {
namespace {

double value_at(const models::ScoreMap& map, double score) {
  // As far out as ParameterSpace goes.
  constexpr double outermost_score = 8.4;
  double value = std::min(std::max(score, -outermost_score), outermost_score);
  map.apply({&value, 1}, {&value, 1});
  return value;
}

double half_square(double value, const models::MeanSd& normal) {
  const double score = (value - normal.mean) / normal.sd;
  return score * score / 2;
}

}  // namespace

SiteReadings::Density::Density(const models::Distribution& distribution) {
  if (distribution.family() != "normal" || distribution.is_truncated()) {
    other = &distribution;
    return;
  }
  normal = {distribution.mean(), distribution.sd()};
  log_sd = -distribution.log_pdf(normal.mean);
}

double SiteReadings::Density::log_at(double value) const {
  return other != nullptr ? other->log_pdf(value) : -half_square(value, normal) - log_sd;
}

double SiteReadings::Survey::offset_at(const double* nodes) const {
  return offset ? value_at(*offset, nodes[offset_node]) : 0;
}

SiteReadings::SiteReadings(const Structure& structure, const Layers& layers)
    : structure_(&structure), layers_(&layers), cover_map_(layers.space().cover()) {
  add_surveys();
  constexpr std::size_t most = std::numeric_limits<std::uint16_t>::max();
  if (std::max(surveys_.size(), seen_times_.size()) > most) {
    throw InputError(fmt::format(
        "with fields or offsets, the limit is {} inspections, and as many times of them", most));
  }
  for (const Element& element : structure.elements) add_element(element);
  add_cover_hints();
}

void SiteReadings::add_surveys() {
  std::set<double> times;
  for (std::size_t i = 0; i < structure_->inspections.size(); ++i) {
    const models::Inspection& inspection = structure_->inspections[i];
    const models::SharedErrors& errors = layers_->linkage().errors[i];
    Survey& survey = surveys_.emplace_back(Survey{&inspection});
    if (errors.offset) survey.offset.emplace(errors.offset->distribution);
    survey.offset_node = layers_->offset_node(i).value_or(0);
    survey.is_cover = models::target_of(inspection.method) == models::Target::cover;
    survey.is_fitted = errors.fitted.has_value();
    const auto test = models::ReadingModel::of(inspection.method);
    if (survey.is_cover && test && !test->grows()) survey.densities = {Density(test->error())};
    const auto state = models::StateModel::of(inspection.method);
    if (!state) continue;
    if (survey.offset || survey.is_fitted)
      survey.densities = {Density(state->active_density()), Density(state->passive_density())};
    for (const models::Reading& reading : inspection.readings) times.insert(reading.time);
  }
  seen_times_ = merged_times({times.begin(), times.end()}, {});
}

void SiteReadings::add_element(const Element& element) {
  std::vector<Observation> fixed;
  for (const ReadingIndex& index : element.readings) {
    const Survey& survey = surveys_[index.inspection];
    const models::Reading& reading = survey.inspection->readings[index.reading];
    if (survey.is_cover || survey.densities) {
      const std::size_t mark = survey.is_cover ? std::abs(models::censored_side(reading))
                                               : time_index(seen_times_, reading.time);
      entries_.push_back({reading.value, index.reading,
                          static_cast<std::uint16_t>(index.inspection),
                          static_cast<std::uint16_t>(mark)});
    } else if (models::sees_state(survey.inspection->method)) {
      fixed.push_back({survey.inspection, &reading});
    }
  }
  first_entry_.push_back(entries_.size());
  auto states = time_log_likelihood(fixed, seen_times_);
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
  for (int i = 0; i <= steps; ++i)
    covers.push_back(value_at(cover_map_, reach * (2.0 * i / steps - 1)));
  std::vector<std::array<double, 3>> errors(surveys_.size());
  for (std::size_t i = 0; i < surveys_.size(); ++i) {
    const auto test = models::ReadingModel::of(surveys_[i].inspection->method);
    if (test) errors[i] = {test->error().quantile(0.5), test->width(0), test->relative_width()};
  }
  for (std::size_t element = 0; element < hints_.size(); ++element) {
    double precision = 0;
    double sum = 0;
    for (const Entry& entry : entries_of(element)) {
      const auto [bias, width, relative] = errors[entry.survey];
      const double variance = width * width + std::pow(relative * entry.value, 2);
      if (!surveys_[entry.survey].is_cover || entry.mark != 0 || variance == 0) continue;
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
                       static_cast<float>(1 / slope)};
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
  const Survey& survey = surveys_[entry.survey];
  if (survey.densities && entry.mark == 0)
    return survey.densities->front().log_at(entry.value - cover);
  double sum = 0;
  models::add_log_likelihood({survey.inspection, &survey.inspection->readings[entry.reading]},
                             {&cover, 1}, {&sum, 1});
  return sum;
}

double SiteReadings::cover_at(const double* nodes) const {
  return value_at(cover_map_, nodes[layers_->cover_node()]);
}

double SiteReadings::weigh(const SharedValues& shared, std::size_t element, const double* nodes,
                           double cover, double* states) const {
  const std::size_t count = seen_times_.size() + 1;
  for (std::size_t k = 0; k < count; ++k) states[k] = fixed_states_[element * count + k];
  double sum = 0;
  for (const Entry& entry : entries_of(element)) {
    const Survey& survey = surveys_[entry.survey];
    const double offset = survey.offset_at(nodes);
    if (survey.is_cover) {
      sum += cover_log_likelihood(entry, cover + offset);
      continue;
    }
    const double value = entry.value - offset;
    const auto& [fitted_active, fitted_passive] = shared.populations[entry.survey];
    const auto& given = survey.densities.value();
    const double active =
        survey.is_fitted ? -half_square(value, fitted_active) : given[0].log_at(value);
    const double passive =
        survey.is_fitted ? -half_square(value, fitted_passive) : given[1].log_at(value);
    const double larger = std::max(active, passive);
    if (std::isinf(larger)) return larger;
    const double lesser = std::exp(-std::abs(active - passive));
    double if_active = active > passive ? 1 : lesser;
    double if_passive = active > passive ? lesser : 1;
    if (survey.is_fitted) {
      // In a unit that keeps the products of many readings in range.
      constexpr double usual_sd = 50 * models::millivolt;
      if_active *= usual_sd / fitted_active.sd;
      if_passive *= usual_sd / fitted_passive.sd;
    }
    for (std::size_t k = 0; k < count; ++k) states[k] *= k <= entry.mark ? if_active : if_passive;
    sum += larger;
  }
  return sum;
}

bn::NormalMessage SiteReadings::cover_hint(std::size_t element, const double* nodes) const {
  const CoverHint& hint = hints_[element];
  double score = hint.score;
  for (const Entry& entry : entries_of(element)) {
    if (!surveys_[entry.survey].is_cover) continue;
    score -= surveys_[entry.survey].offset_at(nodes) * hint.per_length;
    break;
  }
  return {hint.precision, hint.precision * score};
}

}  // namespace brine::cpt
