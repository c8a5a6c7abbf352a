// Forward selection by Gram-Schmidt: each step takes the term that lowers the error most.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/statistics.hpp"
#include "reliability/expansion.hpp"

namespace brine::models {
namespace {

constexpr std::size_t regression_folds = 10;

double sum_of_products(std::span<const double> a, std::span<const double> b) {
  // Separate sums let the compiler use vector instructions.
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= a.size(); i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  return std::inner_product(a.begin() + i, a.end(), b.begin() + i,
                            std::reduce(sums.begin(), sums.end()));
}

void subtract_multiple(std::span<double> from, double factor, std::span<const double> what) {
  for (std::size_t i = 0; i < from.size(); ++i) from[i] -= factor * what[i];
}

/// Runs that are held out take no part in any sum, but their residuals are carried along.
class ForwardSelection {
 public:
  /// A `fold` of regression_folds holds out nothing.
  ForwardSelection(const Columns& basis, const Columns& responses, std::size_t fold)
      : basis_(basis),
        fold_(fold),
        residuals_(responses),
        matches_(basis.columns(), responses.columns()),
        norms_(basis.columns()),
        leverages_(basis.cases()) {
    for (std::size_t r = 0; r < responses.columns(); ++r) {
      const double variance = variance_of(responses[r]);
      const double floor = 1e-20 * sum_of_products(responses[r], responses[r]);
      weights_.push_back(variance > floor ? 1 / variance : 0);
    }
    for (std::size_t term = 0; term < basis.columns(); ++term) {
      const auto used = in_use(basis[term]);
      norms_[term] = sum_of_products(used, used);
      for (std::size_t r = 0; r < responses.columns(); ++r) {
        matches_[term][r] = sum_of_products(used, responses[r]);
      }
    }
    take(0);
  }

  /// It does nothing once the terms are used up.
  void take_best() {
    constexpr double least_norm = 1e-6;
    std::size_t best = 0;
    double best_gain = 0;
    for (std::size_t term = 1; term < norms_.size(); ++term) {
      if (norms_[term] < least_norm) continue;
      double gain = 0;
      for (std::size_t r = 0; r < weights_.size(); ++r) {
        gain += weights_[r] * matches_[term][r] * matches_[term][r] / norms_[term];
      }
      if (gain > best_gain) best = term;
      best_gain = std::max(best_gain, gain);
    }
    if (best > 0) take(best);
  }

  double held_out_error() const {
    double sum = 0;
    for (std::size_t r = 0; r < weights_.size(); ++r) {
      for (std::size_t i = fold_; i < basis_.cases(); i += regression_folds) {
        sum += weights_[r] * residuals_[r][i] * residuals_[r][i];
      }
    }
    return sum;
  }

  const Columns& residuals() const { return residuals_; }
  const std::vector<double>& leverages() const { return leverages_; }

  Expansion expansion(const std::vector<ChaosTerm>& candidates) const {
    Expansion result{{}, Columns(weights_.size(), steps_.size())};
    for (const Step& step : steps_) result.terms.push_back(candidates[step.term]);
    for (std::size_t r = 0; r < weights_.size(); ++r) {
      const auto solved = result.coefficients[r];
      for (std::size_t k = steps_.size(); k-- > 0;) {
        solved[k] = (solved[k] + steps_[k].explained[r]) / steps_[k].overlaps[k];
        subtract_multiple(solved.first(k), solved[k], steps_[k].overlaps);
      }
    }
    return result;
  }

 private:
  struct Step {
    std::size_t term;
    std::vector<double> unit;       ///< The term's part that is orthogonal to those before.
    std::vector<double> overlaps;   ///< Of the term with each unit up to its own.
    std::vector<double> explained;  ///< Of each response, by the unit.
  };

  std::vector<double> in_use(std::span<const double> column) const {
    std::vector<double> used(column.begin(), column.end());
    if (fold_ == regression_folds) return used;
    for (std::size_t i = fold_; i < used.size(); i += regression_folds) used[i] = 0;
    return used;
  }

  void take(std::size_t term) {
    Step step{term, {basis_[term].begin(), basis_[term].end()}};
    for (const Step& earlier : steps_) {
      step.overlaps.push_back(sum_of_products(in_use(step.unit), earlier.unit));
      subtract_multiple(step.unit, step.overlaps.back(), earlier.unit);
    }
    step.overlaps.push_back(std::sqrt(sum_of_products(in_use(step.unit), step.unit)));
    for (double& value : step.unit) value /= step.overlaps.back();
    const auto used = in_use(step.unit);
    for (std::size_t i = 0; i < used.size(); ++i) leverages_[i] += used[i] * used[i];
    for (std::size_t r = 0; r < weights_.size(); ++r) {
      step.explained.push_back(sum_of_products(used, residuals_[r]));
      subtract_multiple(residuals_[r], step.explained.back(), step.unit);
    }
    for (std::size_t other = 0; other < norms_.size(); ++other) {
      const double overlap = sum_of_products(used, basis_[other]);
      norms_[other] -= overlap * overlap;
      subtract_multiple(matches_[other], overlap, step.explained);
    }
    norms_[term] = 0;
    steps_.push_back(std::move(step));
  }

  const Columns& basis_;
  std::size_t fold_;
  Columns residuals_;
  /// The product of each term with each residual, and the square of what is left of each term.
  Columns matches_;
  std::vector<double> norms_;
  std::vector<double> leverages_;
  std::vector<double> weights_;
  std::vector<Step> steps_;
};

ForwardSelection select_terms(const Columns& basis, const Columns& responses, std::size_t fold,
                              std::size_t terms) {
  ForwardSelection selection(basis, responses, fold);
  for (std::size_t taken = 1; taken < terms; ++taken) selection.take_best();
  return selection;
}

std::size_t best_term_count(const Columns& basis, const Columns& responses) {
  constexpr std::size_t most_terms = 200;
  const std::size_t limit = std::min({basis.columns(), basis.cases() * 2 / 5, most_terms});
  Columns errors(regression_folds, limit);
  parallel_for(regression_folds, [&](std::size_t fold) {
    ForwardSelection selection(basis, responses, fold);
    for (double& error : errors[fold]) {
      error = selection.held_out_error();
      selection.take_best();
    }
  });
  for (std::size_t fold = 1; fold < regression_folds; ++fold) {
    subtract_multiple(errors[0], -1, errors[fold]);
  }
  return std::ranges::min_element(errors[0]) - errors[0].begin() + 1;
}

}  // namespace

RegressionFit fit_by_regression(const Columns& scores, const Columns& responses,
                                const std::vector<ChaosTerm>& candidates) {
  const Columns basis = term_values(candidates, scores);
  const std::size_t terms = best_term_count(basis, responses);
  const ForwardSelection whole = select_terms(basis, responses, regression_folds, terms);
  RegressionFit fit{whole.expansion(candidates), responses, responses};
  parallel_for(regression_folds, [&](std::size_t fold) {
    const ForwardSelection part = select_terms(basis, responses, fold, terms);
    for (std::size_t r = 0; r < responses.columns(); ++r) {
      for (std::size_t i = fold; i < scores.cases(); i += regression_folds) {
        fit.held_out[r][i] -= part.residuals()[r][i];
        fit.leave_one_out[r][i] -= whole.residuals()[r][i] / (1 - whole.leverages()[i]);
      }
    }
  });
  return fit;
}

}  // namespace brine::models
