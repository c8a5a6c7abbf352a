#include "brine/cpt/internal/assessment.hpp"

#include <algorithm>

#include "structure/convergence.hpp"
#include "structure/refinement.hpp"

namespace brine::cpt {

bool Structure::is_calibrated(const ReadingIndex& index) const {
  const auto place = [](const ReadingIndex& one) { return std::pair(one.inspection, one.reading); };
  return std::ranges::binary_search(calibrated, place(index), {}, place);
}

Structure one_spot(models::Prior prior, std::vector<models::Inspection> inspections,
                   std::vector<ReadingIndex> calibrated) {
  Element spot;
  for (std::uint32_t i = 0; i < inspections.size(); ++i) {
    for (std::uint32_t k = 0; k < inspections[i].readings.size(); ++k)
      spot.readings.push_back({i, k});
  }
  return {.priors = {std::move(prior)},
          .inspections = std::move(inspections),
          .elements = {spot},
          .is_spot = true,
          .calibrated = std::move(calibrated)};
}

Assessment::Assessment(Structure structure, Execution execution)
    : space_(std::make_shared<const SharedSpace>(std::move(structure), std::move(execution))) {}

const Structure& Assessment::structure() const { return space_->structure(); }

bool Assessment::is_calibrated() const { return space_->is_calibrated(); }

Posterior Assessment::solve(const Question& question) const {
  auto solution = std::make_shared<const Solution>(space_, question);
  if (has_rare_elements(solution->layout, solution->probabilities)) {
    Question finer = question;
    finer.rare_elements = true;
    solution = std::make_shared<const Solution>(space_, finer);
  }
  return Posterior(std::move(solution));
}

const std::vector<double>& Posterior::times() const { return solution_->layout.question.times; }

const std::vector<double>& Posterior::probabilities() const { return solution_->probabilities; }

const std::vector<double>& Posterior::answer() const { return solution_->answer; }

double Posterior::last_change() const { return solution_->last_change; }

Warnings Posterior::warnings() const {
  Warnings all = solution_->layout.wild.warnings();
  all.insert(all.end(), solution_->warnings.begin(), solution_->warnings.end());
  return all;
}

std::vector<Scenario> Posterior::scenarios() const {
  std::vector<Scenario> scenarios;
  for (std::size_t i = 0; i < solution_->states.size(); ++i) {
    const double weight = solution_->state_probabilities[i];
    if (weight > 0) scenarios.push_back({weight, solution_->states[i].watched});
  }
  return scenarios;
}

}  // namespace brine::cpt
