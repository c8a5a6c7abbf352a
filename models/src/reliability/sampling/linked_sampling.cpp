#include "brine/models/internal/linked_sampling.hpp"

#include <fmt/core.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/monte_carlo.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/statistics.hpp"
#include "reliability/sampling/linked_model.hpp"

namespace brine::models {
namespace {

constexpr std::size_t chains_a_group = 16;

/// One axis's own parts over all elements, in one chain.
struct DenseField {
  DenseField(const FieldPrior& prior, std::vector<double> own_scores, const Linkage& linkage,
             std::size_t elements)
      : scores(std::move(own_scores)) {
    const RandomField field = prior.at(scores);
    const auto size = static_cast<long>(elements);
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Identity(size, size);
    for (long i = 0; i < std::ssize(linkage.x); ++i) {
      for (long j = 0; j < i; ++j) {
        const double distance = std::hypot((linkage.x[i] - linkage.x[j]) / field.length_x,
                                           (linkage.y[i] - linkage.y[j]) / field.length_y);
        covariance(i, j) = (1 - prior.own_nugget(field)) * std::exp(-distance);
      }
    }
    factor.compute(covariance);
  }

  void invert() {
    precision = factor.solve(Eigen::MatrixXd::Identity(factor.rows(), factor.rows()));
  }
  double log_density(const Eigen::VectorXd& values) const {
    return -factor.matrixL().solve(values).squaredNorm() / 2 -
           factor.matrixLLT().diagonal().array().log().sum() -
           std::inner_product(scores.begin(), scores.end(), scores.begin(), 0.0) / 2;
  }

  std::vector<double> scores;
  Eigen::LLT<Eigen::MatrixXd> factor;
  Eigen::MatrixXd precision;
};

/// Chains that move in step, so that the model is asked about all of them at once.
class ChainGroup {
 public:
  ChainGroup(const LinkedModel& model, const Linkage& linkage, std::size_t elements,
             std::uint64_t key)
      : model_(model), linkage_(linkage), key_(key) {
    Columns unknowns(model.unknowns(), chains_a_group);
    for (std::size_t k = 0; k < unknowns.columns(); ++k)
      std::ranges::copy(normals(), unknowns[k].begin());
    shared_ = model.shared_at(std::move(unknowns));
    for (const LinkedModel::Axis& axis : model.axes()) {
      own_.emplace_back(Eigen::MatrixXd::Zero(static_cast<long>(elements), chains_a_group));
      auto& fields = fields_.emplace_back();
      if (!axis.field) continue;
      DenseField field(*axis.field, std::vector<double>(axis.field->scores()), linkage, elements);
      field.invert();
      fields.assign(axis.field->scores() > 0 ? chains_a_group : 1, field);
    }
    for (std::size_t i = 0; i < elements; ++i)
      log_likelihoods_.push_back(model.log_likelihood(shared_, i, own_at(i)));
  }

  void sweep(std::size_t number) {
    // From a fresh draw to a step that suits the sharpest readings.
    constexpr std::array memories{0.0, 0.9, 0.0, 0.99, 0.5, 0.999};
    constexpr std::size_t unknowns_a_sweep = 4;
    for (std::size_t axis = 0; axis < own_.size(); ++axis) {
      if (model_.axes()[axis].correlation == 1) continue;
      for (std::size_t i = 0; i < log_likelihoods_.size(); ++i)
        move_score(axis, i, memories[(number + i + axis) % memories.size()]);
      if (model_.axes()[axis].correlation > 0) move_common_part(axis);
      if (fields_[axis].size() > 1 && number % 2 == 0) move_field(axis);
    }
    for (std::size_t k = 0; k < std::min(unknowns_a_sweep, model_.unknowns()); ++k)
      move_unknown(unknown_moves_++ % model_.unknowns());
  }

  Columns values(std::size_t element) const {
    return model_.values(shared_, element, own_at(element));
  }
  bool is_possible() const {
    return std::ranges::all_of(log_likelihoods_, [](const auto& of_chains) {
      return std::isfinite(std::ranges::min(of_chains));
    });
  }

 private:
  std::vector<double> uniforms() {
    std::vector<double> numbers(chains_a_group);
    random_uniforms(key_, chains_a_group * taken_++, numbers);
    return numbers;
  }
  std::vector<double> normals() {
    std::vector<double> numbers(chains_a_group);
    random_scores(key_, chains_a_group * taken_++, numbers);
    return numbers;
  }
  /// Steps of every size from 1 down to a thirtieth, since none is tuned.
  std::vector<double> steps() {
    constexpr double least = 1.0 / 30;
    auto all = normals();
    std::ranges::transform(all, uniforms(), all.begin(), [&](double score, double size) {
      return score * std::pow(least, size);
    });
    return all;
  }
  Columns own_at(std::size_t element) const {
    Columns own(own_.size(), chains_a_group);
    for (std::size_t axis = 0; axis < own_.size(); ++axis) {
      for (std::size_t chain = 0; chain < chains_a_group; ++chain)
        own[axis][chain] = own_[axis](static_cast<long>(element), static_cast<long>(chain));
    }
    return own;
  }
  const DenseField* field_of(std::size_t axis, std::size_t chain) const {
    return fields_[axis].empty() ? nullptr : &fields_[axis][chain % fields_[axis].size()];
  }

  void move_score(std::size_t axis, std::size_t element, double memory) {
    const auto site = static_cast<long>(element);
    Columns own = own_at(element);
    const auto noise = normals();
    for (std::size_t chain = 0; chain < chains_a_group; ++chain) {
      double& value = own[axis][chain];
      const DenseField* field = field_of(axis, chain);
      const double precision = field != nullptr ? field->precision(site, site) : 1;
      const double pull =
          field != nullptr
              ? field->precision.col(site).dot(own_[axis].col(static_cast<long>(chain)))
              : value;
      value += noise[chain] * std::sqrt((1 - memory * memory) / precision) -
               (1 - memory) * pull / precision;
    }
    const auto proposed = model_.log_likelihood(shared_, element, own);
    const auto luck = uniforms();
    for (std::size_t chain = 0; chain < chains_a_group; ++chain) {
      double& present = log_likelihoods_[element][chain];
      if (proposed[chain] - present < std::log(luck[chain])) continue;
      present = proposed[chain];
      own_[axis](site, static_cast<long>(chain)) = own[axis][chain];
    }
  }

  /// Trades the common part against the own parts, so that no score changes.
  void move_common_part(std::size_t axis) {
    const double correlation = model_.axes()[axis].correlation;
    const double trade = std::sqrt(correlation / (1 - correlation));
    const auto noise = normals();
    for (std::size_t chain = 0; chain < chains_a_group; ++chain) {
      auto values = own_[axis].col(static_cast<long>(chain));
      const DenseField* field = field_of(axis, chain);
      Eigen::VectorXd sums = Eigen::VectorXd::Ones(values.size());
      if (field != nullptr) sums = field->precision.rowwise().sum();
      double& common = shared_.unknowns[model_.axes()[axis].common][chain];
      const double precision = 1 + trade * trade * sums.sum();
      const double change =
          (trade * sums.dot(values) - common) / precision + noise[chain] / std::sqrt(precision);
      common += change;
      values.array() -= trade * change;
    }
  }

  void move_field(std::size_t axis) {
    const std::array changes{steps(), steps()};
    const auto luck = uniforms();
    for (std::size_t chain = 0; chain < chains_a_group; ++chain) {
      DenseField& present = fields_[axis][chain];
      std::vector<double> scores = present.scores;
      for (std::size_t k = 0; k < scores.size(); ++k) scores[k] += changes[k][chain];
      DenseField proposed(model_.axes()[axis].field.value(), scores, linkage_,
                          log_likelihoods_.size());
      const Eigen::VectorXd values = own_[axis].col(static_cast<long>(chain));
      if (!(proposed.log_density(values) - present.log_density(values) > std::log(luck[chain])))
        continue;
      proposed.invert();
      present = std::move(proposed);
    }
  }

  void move_unknown(std::size_t unknown) {
    Columns moved = shared_.unknowns;
    std::ranges::transform(moved[unknown], steps(), moved[unknown].begin(), std::plus());
    const LinkedModel::Shared proposed = model_.shared_at(std::move(moved));
    std::vector<std::vector<double>> after;
    for (std::size_t i = 0; i < log_likelihoods_.size(); ++i)
      after.push_back(model_.log_likelihood(proposed, i, own_at(i)));
    const auto luck = uniforms();
    for (std::size_t chain = 0; chain < chains_a_group; ++chain) {
      const auto log_prior = [&](const LinkedModel::Shared& shared) {
        return shared.drawn.log_weights[chain] - std::pow(shared.unknowns[unknown][chain], 2) / 2;
      };
      double gain = log_prior(proposed) - log_prior(shared_);
      for (std::size_t i = 0; i < after.size(); ++i)
        gain += after[i][chain] - log_likelihoods_[i][chain];
      if (!(gain > std::log(luck[chain]))) continue;
      shared_.unknowns[unknown][chain] = proposed.unknowns[unknown][chain];
      shared_.drawn.log_weights[chain] = proposed.drawn.log_weights[chain];
      if (linkage_.population)
        shared_.drawn.population.draws[chain] = proposed.drawn.population.draws[chain];
      for (std::size_t i = 0; i < after.size(); ++i) log_likelihoods_[i][chain] = after[i][chain];
    }
  }

  const LinkedModel& model_;
  const Linkage& linkage_;
  std::uint64_t key_;
  std::uint64_t taken_ = 0;
  std::size_t unknown_moves_ = 0;
  LinkedModel::Shared shared_;
  /// For each axis: (element, chain), and its field in each chain, or one for all, or none.
  std::vector<Eigen::MatrixXd> own_;
  std::vector<std::vector<DenseField>> fields_;
  std::vector<std::vector<double>> log_likelihoods_;
};

/// 1 where the limit state has been reached: [chain][element][time].
Columns reached_in(const ChainGroup& group, const Model& model, std::size_t elements,
                   const std::vector<double>& times) {
  Columns states(chains_a_group, elements * times.size());
  for (std::size_t element = 0; element < elements; ++element) {
    const auto onsets = failure_onsets(model, group.values(element), times);
    for (std::size_t chain = 0; chain < chains_a_group; ++chain)
      std::ranges::fill(
          states[chain].subspan(element * times.size(), times.size()).subspan(onsets[chain]), 1.0);
  }
  return states;
}

}  // namespace

SampledMap sample_linked(const Prior& prior, std::span<const Inspection> inspections,
                         std::span<const ElementReadings> elements, std::size_t counted,
                         const Linkage& linkage, const SamplingSettings& settings,
                         const Execution& execution) {
  // A sweep's work grows with their square, and a fitted length's with their cube.
  constexpr std::size_t most_elements = 400;
  constexpr std::size_t groups = 2;
  // Neighbouring sweeps are much alike, and the margins at all times cost as much as several.
  constexpr std::size_t sweeps_a_record = 6;
  constexpr std::size_t counted_records = 32;
  if (elements.size() > most_elements) {
    throw InputError(fmt::format(
        "with fields or shared errors, sampling checks up to {} elements, and there are {}; use "
        "the method bn",
        most_elements, elements.size()));
  }
  const LinkedModel model(prior, inspections, elements, linkage);
  const std::size_t times = settings.times.size();
  const double each = settings.samples / std::sqrt(1.0 * elements.size());
  const std::size_t records =
      std::max<std::size_t>(each / (groups * chains_a_group * sweeps_a_record), counted_records);
  Columns shares(groups * chains_a_group, elements.size() * times);
  std::array<std::vector<CountInState>, groups> counts;
  parallel_for(groups, [&](std::size_t number) {
    ChainGroup group(model, linkage, elements.size(), mix_keys(execution.seed, number));
    std::size_t sweep = 0;
    while (3 * sweep < records * sweeps_a_record) group.sweep(sweep++);
    if (!group.is_possible())
      throw NoAnswerError("no sample can produce the readings; use the method bn");
    for (std::size_t record = 0; record < records; ++record) {
      for (std::size_t k = 0; k < sweeps_a_record; ++k) group.sweep(sweep++);
      const Columns states = reached_in(group, prior.model(), elements.size(), settings.times);
      for (std::size_t chain = 0; chain < chains_a_group; ++chain) {
        const auto sums = shares[number * chains_a_group + chain];
        std::ranges::transform(sums, states[chain], sums.begin(), std::plus());
        if (record % (records / counted_records) == 0)
          counts[number].push_back(
              {1, count_elements(states[chain].first(counted * times), times)});
      }
    }
  });
  SampledMap sampled{{.samples = records * shares.columns()}};
  sampled.effective_samples = static_cast<double>(sampled.samples);
  std::vector<double> of_chains(shares.columns());
  for (std::size_t i = 0; i < shares.cases(); ++i) {
    for (std::size_t chain = 0; chain < of_chains.size(); ++chain)
      of_chains[chain] = shares[chain][i] / static_cast<double>(records);
    const auto [mean, sd] = sample_moments(of_chains);
    const double error = sd / std::sqrt(static_cast<double>(of_chains.size()));
    sampled.probability.push_back(mean);
    sampled.standard_error.push_back(error);
    if (error > 0)
      sampled.effective_samples =
          std::min(sampled.effective_samples, mean * (1 - mean) / (error * error));
  }
  for (auto& some : counts) std::ranges::move(some, std::back_inserter(sampled.counts));
  return sampled;
}

}  // namespace brine::models
