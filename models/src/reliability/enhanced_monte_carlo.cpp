#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/system_sampling.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/internal/weights.hpp"
#include "reliability/component_draws.hpp"
#include "reliability/tail_fit.hpp"

namespace brine::models {
namespace {

/// A margin of one kind of component, of its limit state or of an observation, that can be scaled.
struct ScaledMargin {
  std::function<void(const Columns&, std::span<double>)> evaluate;
  /// Whether it grows exponentially, and so is scaled in its inverse sinh.
  bool steep = false;
  /// An observation's likelihoods on the two sides, over the greater of them.
  double if_failed = 0;
  double if_safe = 1;
  /// The median, which a heavy tail does not upset. It is 0 if there is nothing to scale.
  double centre = 0;

  std::vector<double> of(const Columns& values) const {
    std::vector<double> margins(values.cases());
    evaluate(values, margins);
    return margins;
  }
  void set_centre(const Columns& trial) {
    auto margins = of(trial);
    const auto middle = margins.begin() + margins.size() / 2;
    std::ranges::nth_element(margins, middle);
    centre = *middle > 0 && *middle < 1e50 ? *middle : 0;
  }
  double threshold(double scale) const {
    return steep ? std::sinh((1 - scale) * std::asinh(centre)) : (1 - scale) * centre;
  }
  void weigh(std::span<const double> margins, double scale, std::span<double> weights) const {
    const double limit = threshold(scale);
    const double failed = if_failed;
    const double safe = if_safe;
    for (std::size_t i = 0; i < weights.size(); ++i)
      weights[i] *= margins[i] <= limit ? failed : safe;
  }
};

ScaledMargin scaled_stage_margin(const Model& model, Stage stage, double time) {
  return {[&model, stage, time](const Columns& values, auto out) {
            stage_margin(model, stage, values, time, out);
          },
          true};
}

ScaledMargin bound_margin(std::size_t parameter, double limit, double side) {
  const double past_limit = std::nextafter(limit, side * HUGE_VAL);
  return {[=](const Columns& values, std::span<double> out) {
    for (std::size_t i = 0; i < out.size(); ++i)
      out[i] = side * (past_limit - values[parameter][i]);
  }};
}

struct ScaledKind {
  ScaledMargin failure;
  std::vector<ScaledMargin> observed;
  /// Covers and contents are read as values, and so have no margin to scale.
  std::vector<Observation> measured;
};

ScaledKind scaled_kind(const ComponentDraws& draws, std::size_t kind, double time) {
  const Model& model = draws.model(kind);
  ScaledKind scaled{scaled_stage_margin(model, stage_of(model), time)};
  for (const Observation& observation : draws.observations(kind)) {
    const InspectionMethod& method = observation.inspection->method;
    if (const Bound* bound = exact_range(method)) {
      const std::size_t parameter = model.parameter_index(bound->parameter);
      if (std::isfinite(bound->max))
        scaled.observed.push_back(bound_margin(parameter, bound->max, 1));
      if (std::isfinite(bound->min))
        scaled.observed.push_back(bound_margin(parameter, bound->min, -1));
    } else if (sees_state(method)) {
      const auto [active, passive] = state_log_likelihood(method, *observation.reading);
      auto& seen = scaled.observed.emplace_back(
          scaled_stage_margin(model, kind_of(method).stage, observation.reading->time));
      seen.if_failed = std::exp(active - std::max(active, passive));
      seen.if_safe = std::exp(passive - std::max(active, passive));
    } else {
      scaled.measured.push_back(observation);
    }
  }
  const Columns trial = draws.trial_values(kind);
  scaled.failure.set_centre(trial);
  for (ScaledMargin& margin : scaled.observed) margin.set_centre(trial);
  return scaled;
}

/// The likelihoods of some candidates at any scale, over exp(log_factor).
class ScaledLikelihood {
 public:
  ScaledLikelihood(const Model& model, const ScaledKind& kind, const Columns& values)
      : kind_(kind), measured_(values.cases()) {
    add_log_likelihood(model, values, kind.measured, measured_);
    log_factor_ = std::max(std::ranges::max(measured_), -1e300);
    for (double& value : measured_) value -= log_factor_;
    vector_math::exp(measured_);
    for (const ScaledMargin& margin : kind.observed) margins_.push_back(margin.of(values));
  }

  double log_factor() const { return log_factor_; }
  void at(double scale, std::vector<double>& weights) const {
    weights = measured_;
    for (std::size_t i = 0; i < margins_.size(); ++i)
      kind_.observed[i].weigh(margins_[i], scale, weights);
  }

 private:
  const ScaledKind& kind_;
  std::vector<double> measured_;
  std::vector<std::vector<double>> margins_;
  double log_factor_ = 0;
};

/// A column for each scale, with a row for each sample.
struct ScaledSamples {
  Columns weights;
  Columns failures;
  double least_effective = HUGE_VAL;
};

class ScaledSampler {
 public:
  ScaledSampler(const ComponentSystem& system, double time, std::uint64_t key)
      : draws_(system, key) {
    for (std::size_t kind = 0; kind < system.kinds.size(); ++kind) {
      kinds_.push_back(scaled_kind(draws_, kind, time));
    }
  }

  /// The draws for one sample, as a multiple of the components.
  double plan_candidates(double scale, const ComponentSystem& system) {
    draws_.plan_candidates([&](std::size_t kind, const Columns& values) {
      std::vector<double> weights;
      ScaledLikelihood(draws_.model(kind), kinds_[kind], values).at(scale, weights);
      vector_math::log(weights);
      return weights;
    });
    double total = 0;
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
      total += system.kinds[kind].count * draws_.candidates(kind);
    }
    return total;
  }

  /// `scales` are increasing.
  ScaledSamples sample(std::span<const double> scales, std::size_t samples) const {
    ScaledSamples all{Columns(scales.size(), samples), Columns(scales.size(), samples)};
    parallel_chunks(samples, ComponentDraws::run_length, [&](std::size_t begin, std::size_t end) {
      for (std::size_t j = 0; j < scales.size(); ++j) {
        draws_.add_draw_weights(begin, all.weights[j].subspan(begin, end - begin));
      }
      draws_.for_each_component(begin, end - begin, [&](const DrawnComponent& component) {
        add_component(component, scales, begin, all);
      });
    });
    for (std::size_t j = 0; j < scales.size(); ++j) {
      all.least_effective = std::min(all.least_effective, to_shares(all.weights[j]));
    }
    return all;
  }

 private:
  void add_component(const DrawnComponent& component, std::span<const double> scales,
                     std::size_t first, ScaledSamples& all) const {
    const ScaledKind& kind = kinds_[component.kind];
    const auto margins = kind.failure.of(component.values);
    // Few components fail at any scale, and none that is safe at the first.
    const double widest = kind.failure.threshold(scales[0]);
    std::vector<std::size_t> weak;
    for (std::size_t i = 0; i < margins.size(); ++i) {
      if (margins[i] <= widest) weak.push_back(i);
    }
    if (component.lots.empty()) {
      for (std::size_t j = 0; j < scales.size(); ++j) {
        const double limit = kind.failure.threshold(scales[j]);
        for (const std::size_t i : weak) all.failures[j][first + i] += margins[i] <= limit ? 1 : 0;
      }
      return;
    }
    const std::size_t samples = component.lots.size();
    const ScaledLikelihood likelihood(draws_.model(component.kind), kind, component.values);
    std::vector<double> weights;
    std::vector<double> total;
    std::vector<double> failed;
    for (std::size_t j = 0; j < scales.size(); ++j) {
      const double limit = kind.failure.threshold(scales[j]);
      likelihood.at(scales[j], weights);
      total.assign(samples, 0);
      failed.assign(samples, 0);
      for (std::size_t start = 0; start < weights.size(); start += samples) {
        for (std::size_t i = 0; i < samples; ++i) total[i] += weights[start + i];
      }
      std::erase_if(weak, [&](std::size_t i) { return margins[i] > limit; });
      for (const std::size_t i : weak) failed[i % samples] += weights[i];
      for (std::size_t i = 0; i < samples; ++i) {
        all.failures[j][first + i] += component.lots[i] * total[i] < failed[i] ? 1.0 : 0.0;
      }
      vector_math::log(total);
      for (std::size_t i = 0; i < samples; ++i)
        all.weights[j][first + i] += likelihood.log_factor() + total[i];
    }
  }

  ComponentDraws draws_;
  std::vector<ScaledKind> kinds_;
};

ScaledBatches batches_of(const ScaledSamples& samples, const std::vector<double>& scales,
                         std::size_t fails_when, std::size_t batches) {
  ScaledBatches sums{scales, Columns(batches, scales.size()), Columns(batches, scales.size())};
  for (std::size_t j = 0; j < scales.size(); ++j) {
    for (std::size_t i = 0; i < samples.weights.cases(); ++i) {
      sums.weight[i % batches][j] += samples.weights[j][i];
      if (samples.failures[j][i] >= fails_when)
        sums.failed_weight[i % batches][j] += samples.weights[j][i];
    }
  }
  return sums;
}

/// Where the tail begins: the least scale at which failure is rare and sampling is still efficient.
double first_tail_scale(ScaledSampler& sampler, const ComponentSystem& system) {
  constexpr std::size_t trials = 512;
  constexpr double most_probability = 0.8;
  constexpr double most_extra_work = 6;
  const double plain_work = sampler.plan_candidates(1, system);
  double low = 0;
  double high = 1;
  for (int halving = 0; halving < 14 && high - low > (1 - high) / 16; ++halving) {
    const double scale = (low + high) / 2;
    bool in_tail = sampler.plan_candidates(scale, system) <= most_extra_work * plain_work;
    if (in_tail) {
      const ScaledSamples trial = sampler.sample({&scale, 1}, trials);
      const double failed = batches_of(trial, {scale}, system.fails_when, 1).failed_weight[0][0];
      in_tail = failed <= most_probability && trial.least_effective >= 0.05 * trials;
    }
    (in_tail ? high : low) = scale;
  }
  return high;
}

}  // namespace

std::optional<ExtrapolatedFailure> extrapolate_failure(const ComponentSystem& system, double time,
                                                       std::size_t samples,
                                                       const Execution& execution) {
  constexpr std::size_t scale_count = 16;
  constexpr std::size_t batch_count = 100;
  constexpr double least_failures = 100;
  require_sample_memory(samples, 16 * scale_count, execution);
  ScaledSampler sampler(system, time, mix_keys(execution.seed, scale_count));
  const double first = first_tail_scale(sampler, system);
  if (first == 1) return std::nullopt;
  std::vector<double> scales(scale_count);
  for (std::size_t j = 0; j < scale_count; ++j)
    scales[j] = std::lerp(first, 1.0, j / (scale_count - 1.0));
  sampler.plan_candidates(first, system);
  const ScaledSamples all = sampler.sample(scales, samples);
  const ScaledBatches batches = batches_of(all, scales, system.fails_when, batch_count);
  // A fit needs many failures at the first scale, and some well along the tail.
  const Columns whole = batches_of(all, scales, system.fails_when, 1).failed_weight;
  if (whole[0][0] * all.least_effective < least_failures || whole[0][3] == 0) return std::nullopt;
  return fit_tail(batches, execution.seed);
}

}  // namespace brine::models
