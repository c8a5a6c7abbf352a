#include "brine/cpt/internal/beliefs.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "brine/cpt/internal/field_posterior.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/stages.hpp"

namespace brine::cpt {
namespace {

constexpr std::size_t most_map_cases = 4000;

std::vector<double> states_of_curve(std::span<const double> curve) {
  std::vector<double> states(curve.size() + 1);
  double before = 0;
  for (std::size_t k = 0; k < states.size(); ++k) {
    const double by_then = k < curve.size() ? std::clamp(curve[k], before, 1.0) : 1;
    states[k] = by_then - std::exchange(before, by_then);
  }
  return states;
}

struct Groups {
  std::vector<std::uint32_t> of_item;
  std::vector<std::vector<std::uint32_t>> members;
  bool exact = true;
};

/// Items with equal keys are grouped. `key(item, step)` rounds to `step`, which is 0 at first and
/// grows until there are few enough groups or nothing more can be merged.
Groups group_alike(std::size_t items, std::size_t most,
                   const std::function<std::uint64_t(std::size_t, double)>& key) {
  for (double step = 0;; step = std::max(1.25 * step, 0.01)) {
    Groups groups{std::vector<std::uint32_t>(items), {}, step == 0};
    std::unordered_map<std::uint64_t, std::uint32_t> numbers;
    std::size_t item = 0;
    for (; item < items && (numbers.size() <= most || step > 10); ++item) {
      const auto [entry, is_new] = numbers.try_emplace(key(item, step), numbers.size());
      if (is_new) groups.members.emplace_back();
      groups.members[entry->second].push_back(item);
      groups.of_item[item] = entry->second;
    }
    if (item == items) return groups;
  }
}

std::uint64_t add_to_key(std::uint64_t key, double value, double step) {
  return models::mix_keys(
      key, std::bit_cast<std::uint64_t>((step == 0 ? value : std::round(value / step)) + 0.0));
}

/// The evidence of an element that says more than whether it has reached the asked stage.
class OwnEvidence {
 public:
  OwnEvidence(const Structure& structure, const std::optional<models::Linkage>& linkage)
      : inspections_(structure.inspections),
        elements_(structure.elements),
        stage_(models::stage_of(structure.priors[0].model())),
        spreads_(inspections_.size()) {
    for (std::size_t i = 0; i < inspections_.size(); ++i) {
      if (inspections_[i].readings.empty()) continue;
      const auto [least, most] =
          std::ranges::minmax(inspections_[i].readings, {}, &models::Reading::value);
      spreads_[i] = most.value > least.value ? most.value - least.value : 1;
    }
    if (linkage) measure_remoteness(*linkage);
  }

  /// Cored elements are grouped apart, so that they do not coarsen the groups of the others.
  Groups groups(std::size_t places, std::size_t most_groups) const {
    const auto among = [&](bool cored, std::size_t most) {
      return group_alike(places, most + 1, [&](std::size_t place, double step) {
        return is_cored(place) == cored ? key(place, step) : 0;
      });
    };
    const Groups plain = among(false, most_groups);
    const Groups cored = among(true, most_groups / 2);
    Groups both = group_alike(places, places, [&](std::size_t place, double) {
      return std::uint64_t{plain.of_item[place]} << 32U | cored.of_item[place];
    });
    both.exact = plain.exact && cored.exact;
    return both;
  }

  /// The member that lies at `quantile` among a group, by the sum of its readings.
  std::size_t typical(std::vector<std::uint32_t> members, double quantile) const {
    const auto chosen = members.begin() + static_cast<std::ptrdiff_t>(quantile * members.size());
    std::ranges::nth_element(members, chosen, {}, [&](std::uint32_t element) {
      double sum = 0;
      for (const ReadingIndex& index : elements_[element].readings) {
        const models::Inspection& whole = inspections_[index.inspection];
        if (!models::sees_stage(whole.method, stage_))
          sum += whole.readings[index.reading].value / spreads_[index.inspection];
      }
      return sum;
    });
    return *chosen;
  }

 private:
  /// In a field, a core also says much of its neighbours, and leaves less to be learnt there.
  void measure_remoteness(const models::Linkage& linkage) {
    std::vector<std::size_t> cores;
    for (std::size_t place = 0; place < linkage.x.size(); ++place) {
      if (is_cored(place)) cores.push_back(place);
    }
    for (std::size_t place = 0; !cores.empty() && place < linkage.x.size(); ++place) {
      double nearest = HUGE_VAL;
      for (const std::size_t core : cores) {
        const double dx = linkage.x[core] - linkage.x[place];
        const double dy = linkage.y[core] - linkage.y[place];
        nearest = std::min(nearest, dx * dx + dy * dy);
      }
      remoteness_.push_back(nearest > 0 ? std::round(std::log2(nearest) / 2) : 0);
    }
  }

  bool is_cored(std::size_t element) const {
    return std::ranges::any_of(elements_[element].readings, [&](const ReadingIndex& index) {
      return models::kind_of(inspections_[index.inspection].method).pointwise;
    });
  }

  std::uint64_t key(std::size_t element, double step) const {
    std::uint64_t key = remoteness_.empty() ? 0 : add_to_key(0, remoteness_[element], 0);
    for (const ReadingIndex& index : elements_[element].readings) {
      if (models::sees_stage(inspections_[index.inspection].method, stage_)) continue;
      const models::Reading& reading = inspections_[index.inspection].readings[index.reading];
      key = add_to_key(models::mix_keys(key, index.inspection),
                       reading.value / spreads_[index.inspection], step);
      for (const double detail :
           {reading.depth, reading.time, 1.0 * models::censored_side(reading)})
        key = add_to_key(key, detail, 0);
    }
    return key;
  }

  const std::vector<models::Inspection>& inspections_;
  const std::vector<Element>& elements_;
  models::Stage stage_;
  std::vector<double> spreads_;
  /// How often the distance to the nearest core can be halved.
  std::vector<double> remoteness_;
};

/// `typical` has the element that stands for each of the `spots`.
template <typename Solved>
Beliefs beliefs_from(const Solved& posterior, const Groups& spots,
                     const std::vector<std::size_t>& typical,
                     std::span<const PlannedReading> options, const Execution& execution) {
  const std::size_t places = spots.of_item.size();
  Beliefs beliefs{.edges = posterior.times(), .warnings = posterior.warnings()};
  for (const std::size_t element : typical) {
    if (execution.progress && places > 1)
      execution.progress("Foreseeing readings", 1.0 * beliefs.outcomes.size() / typical.size());
    beliefs.outcomes.push_back(posterior.outcomes(element, options));
  }

  const auto curve_at = [&](std::size_t place) {
    return std::span(posterior.probabilities())
        .subspan(place * beliefs.edges.size(), beliefs.edges.size());
  };
  Groups cases = group_alike(places, most_map_cases, [&](std::size_t place, double step) {
    std::uint64_t key = spots.of_item[place];
    for (const double probability : curve_at(place)) {
      key = add_to_key(key, std::log((probability + 1e-6) / (1 + 1e-6 - probability)), step);
    }
    return key;
  });
  beliefs.cases.reserve(cases.members.size());
  for (const auto& members : cases.members) {
    std::vector<double> mean(beliefs.edges.size());
    for (const std::size_t place : members)
      std::ranges::transform(mean, curve_at(place), mean.begin(), std::plus());
    for (double& probability : mean) probability /= members.size();
    beliefs.cases.push_back({spots.of_item[members[0]], states_of_curve(mean)});
  }
  beliefs.case_of_place = std::move(cases.of_item);
  beliefs.grouped = !spots.exact || !cases.exact;
  return beliefs;
}

/// Over all places, whose states have the probabilities `mean`. A place whose outcomes have other
/// bins than the `usual` ones is taken to have those.
void mix_outcomes(const Beliefs& beliefs, std::size_t option, const std::vector<double>& mean,
                  OutcomeModel& usual) {
  auto mixed = usual.given_state;
  for (const std::uint32_t place : beliefs.case_of_place) {
    const auto& [group, probabilities] = beliefs.cases[place];
    const OutcomeModel& own = beliefs.outcomes[group][option];
    for (std::size_t row = 0; own.values == usual.values && row < mixed.size(); ++row) {
      for (std::size_t k = 0; k < mean.size(); ++k) {
        const double share =
            mean[k] > 0 ? probabilities[k] / mean[k] / beliefs.case_of_place.size() : 0;
        mixed[row][k] += share * (own.given_state[row][k] - usual.given_state[row][k]);
      }
    }
  }
  usual.given_state = std::move(mixed);
}

}  // namespace

Beliefs beliefs_of(Structure structure, const std::optional<models::Linkage>& linkage,
                   Question question, std::span<const PlannedReading> options,
                   const Grouping& grouping, const Execution& execution) {
  for (const models::Inspection& inspection : structure.inspections) {
    if (!models::depends_on_stage(inspection.method)) continue;
    for (const models::Reading& reading : inspection.readings)
      question.times.push_back(reading.time);
  }
  const std::size_t places = std::max<std::size_t>(structure.mapped, 1);
  const OwnEvidence own(structure, linkage);
  const bool states_suffice = std::ranges::all_of(options, [&](const PlannedReading& option) {
    return models::sees_stage(option.method, models::stage_of(structure.priors[0].model()));
  });
  const Groups spots = states_suffice ? Groups{std::vector<std::uint32_t>(places), {{0}}}
                                      : own.groups(places, grouping.most_groups);
  std::vector<std::size_t> typical;
  for (const auto& members : spots.members)
    typical.push_back(own.typical(members, grouping.quantile));
  if (!linkage) {
    return beliefs_from(Assessment(std::move(structure), execution).solve(question), spots, typical,
                        options, execution);
  }
  Beliefs beliefs =
      beliefs_from(FieldPosterior(std::move(structure), *linkage, question, execution, typical),
                   spots, typical, options, execution);
  // Elements with equal readings still differ in their neighbours.
  beliefs.grouped = beliefs.grouped || (!states_suffice && typical.size() < places);
  return beliefs;
}

Beliefs at_any_place(Beliefs beliefs) {
  std::vector<double> mean(beliefs.edges.size() + 1);
  for (const std::uint32_t own : beliefs.case_of_place)
    std::ranges::transform(mean, beliefs.cases[own].probabilities, mean.begin(), std::plus());
  for (double& probability : mean) probability /= static_cast<double>(beliefs.case_of_place.size());
  std::vector<double> places(beliefs.outcomes.size());
  for (const std::uint32_t own : beliefs.case_of_place) ++places[beliefs.cases[own].outcomes];
  std::vector<OutcomeModel> usual =
      beliefs.outcomes[std::ranges::max_element(places) - places.begin()];
  for (std::size_t option = 0; places.size() > 1 && option < usual.size(); ++option)
    mix_outcomes(beliefs, option, mean, usual[option]);
  beliefs.outcomes = {std::move(usual)};
  beliefs.cases = {{0, std::move(mean)}};
  beliefs.case_of_place = {0};
  return beliefs;
}

}  // namespace brine::cpt
