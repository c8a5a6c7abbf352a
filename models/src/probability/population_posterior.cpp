#include "brine/models/internal/population_posterior.hpp"

#include <algorithm>
#include <utility>

#include "brine/models/internal/random.hpp"

namespace brine::models {
namespace {

using Source = std::shared_ptr<const PopulationPosterior>;

class DerivedPosterior final : public PopulationPosterior {
 public:
  DerivedPosterior(std::size_t dimensions, std::function<WeightedDraws(const Columns&)> draw)
      : dimensions_(dimensions), draw_(std::move(draw)) {}

  std::size_t dimensions() const override { return dimensions_; }
  WeightedDraws draws(const Columns& scores) const override { return draw_(scores); }

 private:
  std::size_t dimensions_;
  std::function<WeightedDraws(const Columns&)> draw_;
};

WeightedDraws draws_from(const PopulationPosterior& source, const Columns& scores,
                         std::size_t first) {
  Columns own(source.dimensions(), scores.cases());
  for (std::size_t axis = 0; axis < own.columns(); ++axis)
    std::ranges::copy(scores[first + axis], own[axis].begin());
  return source.draws(own);
}

/// Only the first has slopes.
Population::Draw side_by_side(const Population::Draw& first, const Population::Draw& second) {
  const std::size_t split = first.location.size();
  const std::size_t size = split + second.location.size();
  Population::Draw both{first.location, std::vector<double>(size * size)};
  both.location.insert(both.location.end(), second.location.begin(), second.location.end());
  for (std::size_t row = 0; row < size; ++row) {
    const std::size_t start = row < split ? 0 : split;
    const Population::Draw& own = row < split ? first : second;
    const std::size_t width = own.location.size();
    std::ranges::copy(std::span(own.factor).subspan((row - start) * width, width),
                      &both.factor[row * size + start]);
  }
  both.slopes.resize(first.slopes.size() / split * size);
  for (std::size_t entry = 0; entry < first.slopes.size(); ++entry)
    both.slopes[entry / split * size + entry % split] = first.slopes[entry];
  return both;
}

/// `partner` gives the draw of the second that goes with each draw of the first.
template <typename Partner>
Population paired(Population first, const Population& second, const Partner& partner) {
  first.members.insert(first.members.end(), second.members.begin(), second.members.end());
  for (std::size_t i = 0; i < first.draws.size(); ++i)
    first.draws[i] = side_by_side(first.draws[i], second.draws[partner(i)]);
  return first;
}

}  // namespace

Source UncertainPopulation::as_posterior() const {
  if (posterior) return posterior;
  return std::make_shared<DerivedPosterior>(1, [all = population](const Columns& scores) {
    WeightedDraws drawn{{all.members}, std::vector<double>(scores.cases())};
    for (const double score : scores[0]) {
      const auto rank = static_cast<std::size_t>(normal_cdf(score) * all.draws.size());
      drawn.population.draws.push_back(all.draws[std::min(rank, all.draws.size() - 1)]);
    }
    return drawn;
  });
}

UncertainPopulation UncertainPopulation::changed(
    std::function<Population(const Population&)> change) const {
  UncertainPopulation result{change(population)};
  if (!posterior) return result;
  result.posterior = std::make_shared<DerivedPosterior>(
      posterior->dimensions(),
      [source = posterior, change = std::move(change)](const Columns& scores) {
        WeightedDraws drawn = source->draws(scores);
        drawn.population = change(drawn.population);
        return drawn;
      });
  return result;
}

UncertainPopulation UncertainPopulation::joined(const UncertainPopulation& other) const {
  if (other.population.members.empty()) return *this;
  if (population.members.empty()) return other;
  const Source first = as_posterior();
  const Source second = other.as_posterior();
  const auto draw = [first, second](const Columns& scores) {
    WeightedDraws both = draws_from(*first, scores, 0);
    const WeightedDraws more = draws_from(*second, scores, first->dimensions());
    both.population = paired(std::move(both.population), more.population, std::identity());
    std::ranges::transform(both.log_weights, more.log_weights, both.log_weights.begin(),
                           std::plus());
    return both;
  };
  // Either list may be in the order of severity, so they are paired at random.
  const auto shuffled = [&](std::size_t i) {
    return mix_keys(i, 0) % other.population.draws.size();
  };
  return {paired(population, other.population, shuffled),
          std::make_shared<DerivedPosterior>(first->dimensions() + second->dimensions(), draw)};
}

}  // namespace brine::models
