#include "structure/element_view.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::cpt {
namespace {

/// The chance that the cover lies under a depth and gives its readings.
class CoverMass {
 public:
  CoverMass(const CoverCells& cover, CoverSpread spread, std::span<const double> likelihood)
      : cover_(cover), spread_(std::move(spread)), below_(cover.size() + 1) {
    for (std::size_t cell = 0; cell < cover.size(); ++cell)
      below_[cell + 1] = below_[cell] + spread_.probability[cell] * likelihood[cell];
  }

  double under(double depth) const {
    if (depth >= spread_.exact.value_or(cover_.edges().back())) return below_.back();
    if (spread_.exact || !(depth >= cover_.edges().front())) return 0;
    const std::size_t cell = cover_.locate(depth);
    return std::lerp(below_[cell], below_[cell + 1],
                     spread_.share_below(cell, cover_.fraction(cell, depth)));
  }

  /// The inverse, to within a cell's bend.
  double depth_with(double mass) const {
    if (spread_.exact) return *spread_.exact;
    const auto above = std::upper_bound(below_.begin() + 1, below_.end() - 1, mass);
    const std::size_t cell = above - below_.begin() - 1;
    const double share = *above > above[-1] ? (mass - above[-1]) / (*above - above[-1]) : 0;
    return std::lerp(cover_.edges()[cell], cover_.edges()[cell + 1], share);
  }

 private:
  const CoverCells& cover_;
  CoverSpread spread_;
  std::vector<double> below_;
};

/// The state at which the weights have summed to `sum`, and the share of its own that this takes.
std::pair<std::size_t, double> drawn_state(std::span<const double> weights, double sum) {
  std::size_t state = 0;
  for (; state + 1 < weights.size() && sum >= weights[state]; ++state) sum -= weights[state];
  return {state, weights[state] > sum ? sum / weights[state] : 0};
}

}  // namespace

ElementView::ElementView(const Solution& solution, std::size_t element, std::size_t most_laws)
    : solution_(&solution),
      element_(element),
      most_laws_(most_laws),
      prior_(solution.layout.elements[element].prior),
      sampler_(solution.layout
                   .kinds[solution.layout.member_kinds[solution.layout.element_members[element]]]
                   .sampler.value()) {
  solution.layout.gather(element, PlateLayout::Readings::all, evidence_);
  choose_laws(true);
}

void ElementView::choose_laws(bool take_back_calibrated) {
  using enum PlateLayout::Readings;
  const PlateLayout& layout = solution_->layout;
  const auto& states = solution_->states;
  const bool is_spot = layout.space->structure().is_spot;
  // A spot has no other elements, but the calibration may have seen its cores.
  const auto own = layout.member(element_, is_spot ? calibrated : counted);
  std::vector<double> weights(states.size());
  for (std::size_t i = 0; i < states.size(); ++i) {
    weights[i] = is_spot ? states[i].log_prior : states[i].log_posterior();
    if (own && take_back_calibrated) weights[i] -= log_message(layout, states[i], *own);
    if (!std::isfinite(weights[i])) weights[i] = -HUGE_VAL;
  }
  models::to_shares(weights);
  // Half of the laws follow the posterior, and half serve when some of its readings are withdrawn.
  std::vector<double> chances = solution_->state_probabilities;
  for (std::size_t i = 0; is_spot && !own && i < states.size(); ++i)
    chances[i] = (chances[i] + weights[i]) / 2;
  laws_.clear();
  for (const auto& [state, share] : thinned_states(states, chances, most_laws_)) {
    const std::size_t i = state - states.data();
    for (Gaussian& law : with_independent_cover(state->laws[prior_])) {
      law.weight *= share * weights[i] / chances[i];
      laws_.push_back(std::move(law));
    }
  }
}

ElementView ElementView::with_folded(std::vector<Observation> folded) const {
  ElementView view = *this;
  LocalEvidence calibrated;
  solution_->layout.gather(element_, PlateLayout::Readings::calibrated, calibrated);
  const auto kept = [&](const Observation& observed) {
    return std::ranges::count(folded, observed) > 0;
  };
  if (!std::ranges::all_of(calibrated.folded, kept)) view.choose_laws(false);
  view.sampler_ = solution_->layout.sampler(prior_, folded);
  view.evidence_.folded = std::move(folded);
  return view;
}

std::size_t ElementView::points_a_law(std::size_t points) const {
  return std::max(Proposal::slots, std::bit_floor(points / laws_.size()));
}

std::vector<double> ElementView::joint() const {
  constexpr std::size_t laws_a_task = 32;
  const PlateLayout& layout = solution_->layout;
  const std::vector<double> zeros(cover().cells().size() * layout.states());
  std::vector sums((laws_.size() + laws_a_task - 1) / laws_a_task, zeros);
  parallel_chunks(laws_.size(), laws_a_task, [&](std::size_t begin, std::size_t end) {
    auto& sum = sums[begin / laws_a_task];
    for (std::size_t i = begin; i < end; ++i) {
      const CoverSpread spread = cover().spread(laws_[i]);
      TimeRows rows = sampler_.rows(laws_[i], points_a_law(usual_points),
                                    models::mix_keys(layout.space->execution().seed, i),
                                    {cover().cells(), spread, layout.time});
      std::ranges::transform(joint_of(std::move(rows), spread, laws_[i].weight), sum, sum.begin(),
                             std::plus());
    }
  });
  for (std::size_t i = 1; i < sums.size(); ++i)
    std::ranges::transform(sums[i], sums[0], sums[0].begin(), std::plus());
  return sums[0];
}

std::vector<double> ElementView::posterior(std::vector<double> joint,
                                           const LocalEvidence& evidence) const {
  const auto on_cover = cover().cells().log_likelihood(evidence.cover);
  const auto on_time = solution_->layout.time.log_likelihood(evidence.state);
  for (std::size_t i = 0; i < joint.size(); ++i) {
    joint[i] = std::log(joint[i]) + on_cover[i / on_time.size()] + on_time[i % on_time.size()];
  }
  models::to_shares(joint);
  return joint;
}

std::vector<std::pair<const Gaussian*, WeightedCases>> ElementView::draw(std::size_t points) const {
  const std::size_t each = points_a_law(points);
  const std::size_t size = std::min<std::size_t>(each, 4096);
  const std::size_t runs = each / size;
  std::vector<std::pair<const Gaussian*, WeightedCases>> batches(laws_.size() * runs);
  parallel_for(batches.size(), [&](std::size_t batch) {
    const Gaussian& law = laws_[batch / runs];
    const std::uint64_t key =
        models::mix_keys(~solution_->space->execution().seed + element_, batch / runs);
    batches[batch] = {
        &law, sampler_.draw(law, sampler_.proposal(law), {key, each, batch % runs * size, size})};
    const double log_weight = std::log(law.weight);
    for (double& weight : batches[batch].second.log_weights) weight += log_weight;
  });
  return batches;
}

Particles ElementView::particles(const LocalEvidence& evidence, std::size_t points,
                                 Covers covers) const {
  const TimeNode& node = solution_->layout.time;
  const ElementModel& element = sampler_.element();
  const auto batches = draw(points);
  const std::size_t size = batches[0].second.log_weights.size();
  const std::size_t count = batches.size() * size;
  Particles particles{{model().parameters().size(), count},
                      std::vector<double>(count),
                      {node.times().size() + 1, count}};
  // [readings of the rate that are active][case], flat.
  std::vector<double> sampled((element.rate_readings() + 1) * count);
  parallel_for(sampled.size() / size, [&](std::size_t part) {
    const WeightedCases& cases = batches[part % batches.size()].second;
    const auto own = std::span(sampled).subspan(part * size, size);
    std::ranges::copy(cases.log_weights, own.begin());
    element.weigh_rates(cases.values, part / batches.size(), own);
  });
  auto on_cover = cover().cells().log_likelihood(evidence.cover);
  auto on_time = node.log_likelihood(evidence.state);
  for (auto* logarithms : {&sampled, &on_cover, &on_time}) exponentiate(*logarithms);
  const auto active = element.active_readings(node);

  parallel_for(batches.size(), [&](std::size_t batch) {
    const auto& [law, cases] = batches[batch];
    const std::size_t first = batch * size;
    for (std::size_t column = 0; column < cases.values.columns(); ++column)
      std::ranges::copy(cases.values[column], &particles.values[column][first]);
    const CoverMass mass(cover().cells(), cover().spread(*law), on_cover);
    models::Columns fronts;
    node.fronts(model(), cases.values, fronts);
    std::vector<double> luck(size);
    models::random_uniforms(models::mix_keys(solution_->space->execution().seed, element_), first,
                            luck);
    // The cover's mass before each state, and each state's weight.
    std::vector<double> below(node.states() + 1);
    std::vector<double> weights(node.states());
    for (std::size_t i = 0; i < size; ++i) {
      double& total = particles.weights[first + i];
      for (std::size_t k = 0; k < weights.size(); ++k) {
        below[k + 1] = std::max(below[k], mass.under(k < node.edges() ? fronts[k][i] : HUGE_VAL));
        weights[k] =
            sampled[active[k] * count + first + i] * on_time[k] * (below[k + 1] - below[k]);
        total += weights[k];
      }
      if (covers == Covers::summed) {
        for (std::size_t k = 0; k < weights.size(); ++k)
          particles.time_weights[node.interval(k, node.stage())][first + i] += weights[k];
        continue;
      }
      const auto [k, share] = drawn_state(weights, luck[i] * total);
      particles.time_weights[node.interval(k, node.stage())][first + i] = total;
      // A cover on the wrong side of a front would contradict its own state.
      const double thinnest = k > 0 ? std::nextafter(fronts[k - 1][i], HUGE_VAL) : -HUGE_VAL;
      const double depth = mass.depth_with(std::lerp(below[k], below[k + 1], share));
      particles.values[element.space().cover_parameter()][first + i] =
          total > 0
              ? std::min(std::max(depth, thinnest), k < node.edges() ? fronts[k][i] : HUGE_VAL)
              : depth;
    }
  });
  const double total = std::reduce(particles.weights.begin(), particles.weights.end());
  if (!(total > 0)) return particles;
  for (double& weight : particles.weights) weight /= total;
  for (std::size_t k = 0; k < particles.time_weights.columns(); ++k) {
    for (double& weight : particles.time_weights[k]) weight /= total;
  }
  return particles;
}

std::vector<double> row_sums(std::span<const double> table, std::size_t columns) {
  std::vector<double> sums(table.size() / columns);
  for (std::size_t i = 0; i < table.size(); ++i) sums[i / columns] += table[i];
  return sums;
}

}  // namespace brine::cpt
