// Cases of all the parameters, for what no node of the network holds.
#include <algorithm>
#include <map>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "structure/element_view.hpp"

namespace brine::cpt {
namespace {

/// Elements at even quantiles of their probabilities, and how many quantiles each stands for.
std::vector<std::pair<std::size_t, double>> typical_elements(const Solution& solution) {
  constexpr std::size_t quantiles = 256;
  const Structure& structure = solution.space->structure();
  const std::size_t times = solution.layout.asked.size();
  const auto severities = row_sums(solution.probabilities, times);
  std::vector<std::size_t> order(structure.mapped > 0 ? structure.mapped
                                                      : structure.elements.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t element) { return severities[element]; });
  double total = 0;
  for (const std::size_t element : order)
    total += static_cast<double>(structure.elements[element].count);
  // A few elements all count, each for itself.
  const bool takes_all = order.size() <= quantiles;
  std::map<std::size_t, std::pair<std::size_t, double>> by_member;
  double passed = 0;
  for (const std::size_t element : order) {
    const double share = quantiles * static_cast<double>(structure.elements[element].count) / total;
    const double weight = takes_all ? share : std::round(passed + share) - std::round(passed);
    passed += share;
    if (weight > 0)
      by_member.try_emplace(solution.layout.element_members[element], element, 0)
          .first->second.second += weight;
  }
  std::vector<std::pair<std::size_t, double>> chosen;
  chosen.reserve(by_member.size());
  for (const auto& [member, element] : by_member) chosen.push_back(element);
  return chosen;
}

}  // namespace

models::WeightedValues Posterior::cases() const {
  // Fewer points might all miss what an element's readings say.
  constexpr std::size_t least_points = 512;
  constexpr std::size_t points_a_law = 128;
  const auto elements = typical_elements(*solution_);
  const std::size_t points = std::max(ElementView::usual_points / elements.size(), least_points);
  std::vector<Particles> parts(elements.size());
  parallel_for(parts.size(), [&](std::size_t i) {
    const ElementView view(*solution_, elements[i].first, points / points_a_law);
    parts[i] = view.particles(view.evidence(), points, Covers::drawn);
    parts[i].time_weights = {};
  });
  models::WeightedValues all;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    for (const double weight : parts[i].weights) all.weights.push_back(weight * elements[i].second);
  }
  all.values.resize(parts[0].values.columns(), all.weights.size());
  for (std::size_t column = 0; column < all.values.columns(); ++column) {
    auto next = all.values[column].begin();
    for (const Particles& part : parts) next = std::ranges::copy(part.values[column], next).out;
  }
  return all;
}

}  // namespace brine::cpt
