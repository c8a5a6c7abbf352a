// One spot cannot be cored twice, so each core differs a little from the steel's own concrete.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

#include "brine/models/internal/inspection_kind.hpp"
#include "workflows/situation.hpp"

namespace brine {
namespace {

/// The cores of each place, in the order in which they are met.
struct CoreSlots {
  std::vector<std::pair<cpt::ReadingIndex, std::uint32_t>> of_readings;
  std::size_t most = 0;
  bool several_ages = false;

  explicit CoreSlots(const Situation& situation) : inspections_(&situation.evidence.inspections) {
    for (const cpt::Element& element : situation.layout.elements) add_place(element.readings);
    if (!situation.layout.elements.empty()) return;
    std::vector<cpt::ReadingIndex> all;
    for (std::uint32_t i = 0; i < inspections_->size(); ++i) {
      for (std::uint32_t k = 0; k < (*inspections_)[i].readings.size(); ++k) all.push_back({i, k});
    }
    add_place(all);
  }

 private:
  /// Unnamed readings of one day are slices of one core, in however many inspections.
  void add_place(std::span<const cpt::ReadingIndex> readings) {
    std::map<std::tuple<double, std::uint32_t, std::uint32_t>, std::uint32_t> cores;
    for (const cpt::ReadingIndex& index : readings) {
      const models::Inspection& inspection = (*inspections_)[index.inspection];
      if (!std::holds_alternative<models::ChlorideTest>(inspection.method)) continue;
      const models::Reading& reading = inspection.readings[index.reading];
      const std::tuple core(std::round(reading.time / models::day), reading.core,
                            reading.core > 0 ? index.inspection : 0);
      of_readings.emplace_back(index, cores.try_emplace(core, cores.size()).first->second);
    }
    most = std::max(most, cores.size());
    several_ages |=
        cores.size() > 1 && std::get<0>(cores.begin()->first) != std::get<0>(cores.rbegin()->first);
  }

  const std::vector<models::Inspection>* inspections_;
};

double member_variance(const models::Population::Draw& draw, std::size_t member) {
  const auto row =
      std::span(draw.factor).subspan(member * draw.location.size(), draw.location.size());
  return std::inner_product(row.begin(), row.end(), row.begin(), 0.0);
}

std::optional<std::vector<models::CoreScatter>> stated_scatter(const Study& study) {
  const StudyInspection* first = nullptr;
  for (const StudyInspection& given : study.inspections) {
    if (!given.scatter) continue;
    if (first == nullptr) first = &given;
    if (given.scatter == first->scatter) continue;
    throw InputError(
        fmt::format("{}: its scatter differs from that of {}. Scatter belongs to the concrete, and "
                    "holds for all cores; give it once",
                    given.inspection.name, first->inspection.name));
  }
  return first != nullptr ? first->scatter : std::nullopt;
}

std::vector<models::CoreScatter> calibrated_scatter(const models::Population& population) {
  // Cores that lie far apart cannot show how much of their variance is between neighbours. It lies
  // between none and all, and the middle errs least.
  constexpr double local_share = 0.5;
  std::vector<models::CoreScatter> scatter;
  for (std::size_t member = 0; member < population.members.size(); ++member) {
    const std::string& name = population.members[member].parameter;
    if (name != "surface_chloride" && name != "diffusion") continue;
    if (population.members[member].link != models::Population::Link::exponential) continue;
    std::vector<double> variances;
    for (const auto& draw : population.draws) variances.push_back(member_variance(draw, member));
    std::ranges::sort(variances);
    const double median = variances[variances.size() / 2];
    if (median > 0) scatter.push_back({name, std::sqrt(std::expm1(local_share * median))});
  }
  return scatter;
}

void warn_of_ageing_without_scatter(const models::Prior& prior, Warnings& warnings) {
  const auto ageing = prior.model().find_parameter("age_factor");
  if (!ageing || (prior.distribution(*ageing).is_fixed() && !prior.is_calibrated(*ageing))) return;
  warnings.push_back(
      {"ageing_without_scatter",
       "cores of different ages are taken as the very same concrete, so all their difference is "
       "read as ageing, and the life may be far off. One spot cannot be cored twice; add scatter = "
       "{ diffusion = 0.15 }, or your own cov, to the chloride inspection"});
}

}  // namespace

models::Population less_scatter(models::Population population,
                                const std::vector<models::CoreScatter>& scatter) {
  // A draw that scatters less than the cores of one spot still leaves spots this share.
  constexpr double least_share = 0.1;
  const std::size_t size = population.members.size();
  for (std::size_t member = 0; member < size; ++member) {
    const auto& [name, link] = population.members[member];
    const auto own = std::ranges::find(scatter, name, &models::CoreScatter::parameter);
    if (own == scatter.end() || link != models::Population::Link::exponential) continue;
    const double local = std::log1p(own->cov * own->cov);
    for (models::Population::Draw& draw : population.draws) {
      const double share = std::max(1 - local / member_variance(draw, member), least_share);
      for (double& factor : std::span(draw.factor).subspan(member * size, size))
        factor *= std::sqrt(share);
      draw.location[member] += local / 2;
    }
  }
  return population;
}

void separate_cores(const Study& study, const models::Population& population,
                    std::size_t planned_cores, Situation& situation) {
  // Each is a dimension of the tables' integrals, beside those of the model.
  constexpr std::size_t most_unknowns = 16;
  const CoreSlots slots(situation);
  const std::size_t cores = std::max<std::size_t>(slots.most + planned_cores, 1);
  std::map<std::size_t, models::SurveyOffset> offsets;
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const StudyInspection& given = study.inspections[i];
    if (given.offset && models::kind_of(given.inspection.method).cored)
      offsets.emplace(i, *given.offset);
  }
  const auto stated = stated_scatter(study);
  auto& scatter = situation.scatter;
  scatter = stated ? *stated : slots.most > 1 ? calibrated_scatter(population) : scatter;
  if ((cores + 1) * scatter.size() + offsets.size() > most_unknowns) {
    const std::string fault = fmt::format(
        "one place has {} cores, which is too many for each to have a scatter of its own; give "
        "them positions, or leave them to [calibrate]",
        slots.most);
    if (stated || scatter.empty()) throw InputError(fault);
    situation.warnings.push_back({"scatter_left_out", fault});
    scatter.clear();
  }
  if (!stated && scatter.empty() && slots.several_ages)
    warn_of_ageing_without_scatter(situation.before, situation.warnings);
  if (scatter.empty() && offsets.empty()) return;
  situation.cored_model =
      std::make_shared<const models::CoredModel>(study.prior.model(), scatter, cores, offsets);
  auto& inspections = situation.evidence.inspections;
  for (const auto& [index, slot] : slots.of_readings)
    inspections[index.inspection].readings[index.reading].core = slot;
  for (std::size_t i = 0; i < inspections.size(); ++i) {
    if (std::holds_alternative<models::ChlorideTest>(inspections[i].method))
      inspections[i].method = situation.cored_model->method_of(inspections[i].method, i);
  }
}

}  // namespace brine
