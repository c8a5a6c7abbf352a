#pragma once

#include <cmath>
#include <string>
#include <vector>

/// Ranks options whose scores were simulated. Two within two standard errors are tied.
namespace brine::models {

struct Contender {
  std::string name;
  double cost = 0;
  /// What the cost buys, and what options are compared by: more is better.
  double merit = 0;
  double score = 0;
  double standard_error = 0;
};

inline double noise_between(const Contender& a, const Contender& b) {
  return 2 * std::hypot(a.standard_error, b.standard_error);
}

inline bool are_tied(const Contender& a, const Contender& b) {
  const double rounding = 1e-12 * (a.cost + b.cost);
  return std::abs(a.score - b.score) <= noise_between(a, b) + rounding;
}

/// In Pareto's sense.
inline bool dominates(const Contender& a, const Contender& b) {
  return (a.cost <= b.cost && a.merit > b.merit + noise_between(a, b)) ||
         (a.cost < b.cost && a.merit >= b.merit);
}

/// Fills in the `standing` of options that are already in order.
template <typename Option, typename AsContender>
void set_standings(std::vector<Option>& options, const AsContender& contender_of) {
  std::size_t leader = 0;
  for (std::size_t i = 0; i < options.size(); ++i) {
    const Contender own = contender_of(options[i]);
    if (!are_tied(own, contender_of(options[leader]))) leader = i;
    auto& standing = options[i].standing;
    standing.rank = leader + 1;
    for (std::size_t j = 0; j < options.size(); ++j) {
      if (j == i) continue;
      const Contender other = contender_of(options[j]);
      if (are_tied(own, other)) standing.tied_with.push_back(other.name);
      if (dominates(other, own)) standing.efficient = false;
    }
  }
}

}  // namespace brine::models
