#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/weights.hpp"
#include "sampling/posterior_fit.hpp"
#include "sampling/transport_map.hpp"
#include "structure/shared_node.hpp"

namespace brine::cpt {
namespace {

/// Independent sets of states, whose scatter gives the error. More would spoil the even spread of
/// each set's Sobol points, and fewer would too often agree by chance.
constexpr unsigned replicates = 8;
/// Under this, an answer comes from a minority of the states.
constexpr double rare = 0.02;
/// Enough to fit a proposal in a dozen dimensions.
constexpr std::size_t first_states = 1024;

template <typename ScoresOf>
models::Columns as_columns(std::size_t cases, const ScoresOf& scores_of) {
  models::Columns columns(scores_of(0).size(), cases);
  for (std::size_t i = 0; i < cases; ++i) {
    for (std::size_t axis = 0; axis < columns.columns(); ++axis)
      columns[axis][i] = scores_of(i)[axis];
  }
  return columns;
}

double efficiency_of(const std::vector<SharedState>& states) {
  return effective_states(states) / states.size();
}

/// A mixture for `count` more states, fitted to the states so far. A part's weight is its states.
std::vector<Gaussian> fitted_sources(const models::Columns& scores,
                                     std::span<const double> log_weights, std::size_t count) {
  // A mean of so many states is good to a fifth of an sd, and a part's covariance needs more.
  constexpr double least_effective = 30;
  constexpr double effective_a_part = 80;
  constexpr double most_parts = 6;
  // Of the sds. A source that is too wide costs a little, and one that is too narrow costs much.
  constexpr double margin = 1.15;
  // Where few states have weight, the fit leans on a fifth of this sd's variance, which is about 1.
  constexpr double first_sd = 2.2;
  const auto weights = tempered_weights(log_weights, least_effective);
  const double parts =
      std::clamp(models::effective_size(weights) / effective_a_part, 1.0, most_parts);
  PosteriorFit fit{Gaussian::round(scores.columns(), first_sd)};
  refit(scores, weights, static_cast<std::size_t>(parts), fit);
  double total = 0;
  for (const Gaussian& part : fit.parts) total += part.weight;
  double below = 0;
  for (Gaussian& part : fit.parts) {
    const double before = std::round(below);
    below += count * part.weight / total;
    part.weight = std::round(below) - before;
    for (double& entry : part.factor) entry *= margin;
  }
  std::erase_if(fit.parts, [](const Gaussian& part) { return part.weight == 0; });
  return fit.parts;
}

/// The standard error of each watched probability.
Movement sampling_error(const Criterion& criterion, const std::vector<SharedState>& states) {
  constexpr double least_effective = 50;
  const auto whole = watched_mean(states);
  const auto weights = state_probabilities(states);
  models::Columns deviations(replicates, whole.size());
  for (std::size_t i = 0; i < states.size(); ++i) {
    const auto own = deviations[states[i].subset];
    for (std::size_t k = 0; weights[i] > 0 && k < own.size(); ++k)
      own[k] += weights[i] * (states[i].watched[k] - whole[k]);
  }
  std::vector<double> moved = whole;
  for (std::size_t k = 0; k < moved.size(); ++k) {
    double squares = 0;
    for (unsigned set = 0; set < replicates; ++set) squares += std::pow(deviations[set][k], 2);
    moved[k] += std::sqrt(squares * replicates / (replicates - 1));
  }
  Movement movement = criterion.compare(moved, whole);
  doubt_few_states(states, least_effective, movement);
  return movement;
}

/// Adaptive multiple importance sampling (Cornuet and others, 2012): each state is weighed against
/// the mixture of all the sources so far, so that none is wasted when a later one is aimed better.
class SampledNode final : public SharedNode {
 public:
  explicit SampledNode(const PlateLayout& layout) : layout_(layout) {}

  bool is_sampled() const override { return true; }

  Movement error(const Criterion& criterion, const std::vector<SharedState>& states) override {
    answers_ = watched_mean(states);
    allowed_ = answers_;
    for (double& value : allowed_) value = criterion.allowed(value);
    error_ = sampling_error(criterion, states);
    // A small sample that has missed where a rare answer comes from agrees with itself.
    constexpr std::size_t least_for_rare = 4 * first_states;
    if (!layout_.is_relative() || layout_.is_rough() || states.size() >= least_for_rare)
      return error_;
    for (const double answer : answers_) {
      if (error_.excess < 2 && answer < rare && answer > criterion.floor / 10) {
        error_.excess = 2;
        error_.worst_probability = answer;
      }
    }
    return error_;
  }

  std::vector<SharedState> place(Messages& messages) override {
    std::vector<SharedState> states;
    restart(messages, states);
    adapt(messages, states);
    return states;
  }

  void resend(Messages& messages, const std::vector<bool>& kinds,
              std::vector<SharedState>& states) override {
    const double before = efficiency_of(states);
    messages.send(states, kinds);
    // Under many readings, finer tables may move the posterior by more than its own width.
    if (efficiency_of(states) < before / 2) adapt(messages, states);
  }

  void refine(Messages& messages, std::vector<SharedState>& states) override {
    // Evenly spread states that have not converged by now have a few heavy weights among them.
    constexpr std::size_t most_unaimed = 8 * first_states;
    // So small an excess needs less than twice the states.
    constexpr double slight = 1.25;
    const std::size_t count =
        std::bit_floor(states.size() / (error_.excess < slight ? 2 : 1)) / replicates;
    const bool is_aimed =
        layout_.is_relative() && (error_.worst_probability < rare || states.size() > most_unaimed);
    const auto weights = state_probabilities(states);
    // So many teach a mixture as well as more. An odd stride keeps Sobol points spread.
    constexpr std::size_t most_teaching = 4096;
    const std::size_t stride = states.size() / most_teaching | 1U;
    const auto scores = as_columns(states.size() / stride,
                                   [&](std::size_t j) { return std::span(unmapped_[j * stride]); });
    std::vector<std::vector<Gaussian>> sources(replicates, {standard_source(count)});
    parallel_for(is_aimed || frame_ ? replicates : 0, [&](std::size_t set) {
      // States that chose their own density would be biased, so each replicate learns from the
      // rest.
      std::vector<double> target(scores.cases(), -HUGE_VAL);
      for (std::size_t j = 0; j < target.size(); ++j) {
        const std::size_t i = j * stride;
        if (states[i].subset == set || weights[i] == 0) continue;
        target[j] = std::log(weights[i] * (is_aimed ? deviation(states[i]) : 1));
      }
      if (std::isfinite(std::ranges::max(target)))
        sources[set] = fitted_sources(scores, target, count);
    });
    add(messages, sources, states);
  }

 private:
  /// Of a state's answers from the mean, in tolerances. Sampling in proportion to it errs least.
  double deviation(const SharedState& state) const {
    double squares = 0;
    for (std::size_t k = 0; k < answers_.size(); ++k)
      squares += std::pow((state.watched[k] - answers_[k]) / allowed_[k], 2);
    return std::sqrt(squares);
  }

  /// A source's weight is the number of its states.
  Gaussian standard_source(std::size_t count) const {
    return Gaussian::round(layout_.space->dimensions(), 1, count);
  }

  void restart(Messages& messages, std::vector<SharedState>& states) {
    states.clear();
    unmapped_.clear();
    log_densities_.clear();
    sources_.assign(replicates, {standard_source(0)});
    add(messages, {replicates, {standard_source(first_states / replicates)}}, states);
  }

  /// With some `sources` for each replicate.
  void add(Messages& messages, const std::vector<std::vector<Gaussian>>& sources,
           std::vector<SharedState>& states) {
    const std::size_t first = states.size();
    for (unsigned set = 0; set < replicates; ++set) {
      for (const Gaussian& source : sources[set]) draw(source, set, states);
    }
    check_states_fit(layout_, states.size());
    parallel_for(replicates, [&](std::size_t set) { reweigh(set, states); });
    layout_.space->complete(std::span(states).subspan(first));
    messages.send(std::span(states).subspan(first));
  }

  void draw(const Gaussian& source, unsigned set, std::vector<SharedState>& states) {
    auto& known = sources_[set];
    // The standard source goes on with its own Sobol points.
    const bool is_standard = source.mean == known[0].mean && source.factor == known[0].factor;
    const std::uint64_t key = models::mix_keys(
        models::mix_keys(layout_.space->execution().seed, replicates * fits_ + set),
        is_standard ? 0 : known.size());
    models::Columns scores(source.dimensions(), static_cast<std::size_t>(source.weight));
    models::sobol_scores(key, scores, is_standard ? static_cast<std::size_t>(known[0].weight) : 0);
    source.transform(scores);
    if (is_standard) {
      known[0].weight += source.weight;
    } else {
      known.push_back(source);
    }
    std::vector<double> log_weights(scores.cases());
    const models::Columns placed = frame_ ? frame_->apply(scores, log_weights) : scores;
    for (std::size_t i = 0; i < scores.cases(); ++i) {
      states.push_back({{}, log_weights[i], set});
      unmapped_.emplace_back();
      log_densities_.push_back(0);
      for (std::size_t axis = 0; axis < scores.columns(); ++axis) {
        states.back().scores.push_back(placed[axis][i]);
        unmapped_.back().push_back(scores[axis][i]);
        log_densities_.back() -= scores[axis][i] * scores[axis][i] / 2;
      }
    }
  }

  void reweigh(std::size_t set, std::vector<SharedState>& states) {
    std::vector<std::size_t> own;
    for (std::size_t i = 0; i < states.size(); ++i) {
      if (states[i].subset == set) own.push_back(i);
    }
    const auto densities = log_mixture_density(
        sources_[set],
        as_columns(own.size(), [&](std::size_t j) { return std::span(unmapped_[own[j]]); }));
    for (std::size_t j = 0; j < own.size(); ++j)
      states[own[j]].log_prior +=
          std::exchange(log_densities_[own[j]], densities[j]) - densities[j];
  }

  /// Refits the frame to its own weighted states, tempered while few of them hold all the weight.
  void adapt(Messages& messages, std::vector<SharedState>& states) {
    constexpr int most_fits = 40;
    // Without a frame the states spread most evenly, so one is made only if much is wasted. Once it
    // has come near, mixtures learn the rest more cheaply than further frames.
    constexpr double unframed_efficiency = 0.3;
    constexpr double framed_efficiency = 0.08;
    // Less is asked after each fit, since an awkward posterior may have no good frame.
    constexpr double patience = 0.95;
    // Several for each coefficient of the frame.
    constexpr double tempered_states = 150;
    for (int fit = 0; fit < most_fits; ++fit) {
      const double efficiency = efficiency_of(states);
      if (efficiency == 0 ||
          efficiency > (frame_ ? framed_efficiency : unframed_efficiency) * std::pow(patience, fit))
        break;
      const auto scores =
          as_columns(states.size(), [&](std::size_t i) { return std::span(states[i].scores); });
      std::vector<double> log_weights(states.size());
      std::ranges::transform(states, log_weights.begin(), &SharedState::log_posterior);
      frame_.emplace(scores, tempered_weights(log_weights, tempered_states));
      ++fits_;
      restart(messages, states);
    }
  }

  const PlateLayout& layout_;
  /// From the latest error(): the watched answers, their tolerances and the worst of them.
  std::vector<double> answers_;
  std::vector<double> allowed_;
  Movement error_;
  std::optional<RotatedMap> frame_;
  std::size_t fits_ = 0;
  /// For each replicate, over the scores before the frame. The first is standard normal.
  std::vector<std::vector<Gaussian>> sources_;
  /// For each state: those scores, and the density that its weight is divided by.
  std::vector<std::vector<double>> unmapped_;
  std::vector<double> log_densities_;
};

class ListedNode final : public SharedNode {
 public:
  ListedNode(const PlateLayout& layout, std::vector<SharedState> states)
      : layout_(layout), states_(std::move(states)) {
    for (std::size_t i = 0; i < states_.size(); ++i) states_[i].subset = i % replicates;
  }

  /// A long list is a sample of some posterior, and has an error. A short one is the prior itself.
  bool is_sampled() const override { return states_.size() >= first_states / 2; }
  Movement error(const Criterion& criterion, const std::vector<SharedState>& states) override {
    return is_sampled() ? sampling_error(criterion, states) : Movement();
  }

  std::vector<SharedState> place(Messages& messages) override {
    check_states_fit(layout_, states_.size());
    auto states = states_;
    layout_.space->complete(states);
    messages.send(states);
    return states;
  }
  void resend(Messages& messages, const std::vector<bool>& kinds,
              std::vector<SharedState>& states) override {
    messages.send(states, kinds);
  }
  void refine(Messages& /*messages*/, std::vector<SharedState>& /*states*/) override {}
  bool can_grow() const override { return false; }

 private:
  const PlateLayout& layout_;
  std::vector<SharedState> states_;
};

}  // namespace

std::unique_ptr<SharedNode> sampled_node(const PlateLayout& layout) {
  auto listed = layout.space->listed_states();
  if (listed.empty()) return std::make_unique<SampledNode>(layout);
  return std::make_unique<ListedNode>(layout, std::move(listed));
}

}  // namespace brine::cpt
