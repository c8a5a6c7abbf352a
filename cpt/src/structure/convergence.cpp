#include "structure/convergence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace brine::cpt {
namespace {

/// Each of a map's few elements is read by itself, and costs little.
constexpr std::size_t few_elements = 32;
constexpr double floor_of_few = 0.001;

/// Multiples of the study's tolerance, and the floor. The table in docs/methods.md lists them.
struct Allowance {
  double absolute;
  double relative;
  double floor;
};

Allowance allowance_for(const PlateLayout& layout) {
  const bool sampled_node = layout.space->needs_sampled_node();
  // A calibration's far tails rest on its priors, and say little below this.
  constexpr double sampled_floor = 1e-6;
  if (layout.question.outcome) {
    if (sampled_node) return {3, 2, sampled_floor};
    // Without a shared node one table gives the answer, and may agree with the last by chance.
    return {3, layout.space->dimensions() > 0 ? 2 : 0.5, 1e-10};
  }
  constexpr double inspected_floor = 1e-5;
  // Readings magnify a table's error, and their own errors are seldom known to a few percent.
  if (!layout.space->structure().is_spot) {
    if (layout.seeks_rare_events()) return {3, 4, inspected_floor};
    const bool few_differ = layout.plate.members().size() <= few_elements;
    return {3, 4, few_differ && !sampled_node ? floor_of_few : 0.02};
  }
  // A sample exceeds its standard error more often than a table exceeds its last change.
  if (layout.has_readings) return {3, sampled_node ? 2.5 : 4, inspected_floor};
  return sampled_node ? Allowance{1.3, 1.3, sampled_floor} : Allowance{0.4, 1, 1e-9};
}

}  // namespace

bool has_rare_elements(const PlateLayout& layout, std::span<const double> probabilities) {
  return !layout.seeks_rare_events() && layout.elements.size() <= few_elements &&
         !layout.space->needs_sampled_node() && !layout.is_rough() &&
         std::ranges::any_of(probabilities, [&](double probability) {
           return std::max(probability, layout.question.floor) < floor_of_few;
         });
}

Criterion::Criterion(const PlateLayout& layout) : tolerance(layout.question.tolerance) {
  if (!(tolerance.absolute > 0 && tolerance.relative > 0)) {
    throw InputError(
        fmt::format("the tolerance is {} absolute and {} relative; both must be positive",
                    tolerance.absolute, tolerance.relative));
  }
  const Allowance allowance = allowance_for(layout);
  tolerance = {allowance.absolute * tolerance.absolute, allowance.relative * tolerance.relative};
  floor = std::max(allowance.floor, layout.question.floor);
}

double Criterion::allowed(double probability) const {
  return std::min(tolerance.absolute, tolerance.relative * std::max(floor, probability));
}

Movement Criterion::compare(std::span<const double> before, std::span<const double> after) const {
  Movement movement;
  for (std::size_t k = 0; k < after.size(); ++k) {
    const double change = std::isnan(after[k] - before[k]) ? 1 : std::abs(after[k] - before[k]);
    const double excess = change / allowed(after[k]);
    const double largest = std::max(movement.largest, change);
    if (k == 0 || excess > movement.excess) movement = {0, excess, k, after[k], change};
    movement.largest = largest;
  }
  return movement;
}

Warnings Criterion::verdict(const Movement& movement, double largest,
                            const std::string& what) const {
  // Twice what the validation allows an updated probability.
  constexpr double largest_usable = 0.02;
  if (movement.converged()) return {};
  std::string doubt = fmt::format("{}, {:.3g}, is in doubt by about {:.2g}", what,
                                  movement.worst_probability, movement.worst_change);
  if (movement.too_few_states) {
    doubt += fmt::format(
        ", and perhaps by much more, as all the answers rest on about {:.0f} of the states that "
        "the elements may share",
        *movement.too_few_states);
  }
  if (largest > std::max(largest_usable, 2 * tolerance.absolute)) {
    throw NoAnswerError(fmt::format(
        "the network reached brine's limit on work while a probability still moved by {:.2g}: {}. "
        "A looser tolerance under [predict] accepts that, and the method mc may do better",
        largest, doubt));
  }
  return {{"not_converged", "the network reached brine's limit on work before its tolerance: " +
                                doubt + "; allow for that, or check the answer with --method mc"}};
}

void doubt_few_states(const std::vector<SharedState>& states, double least_effective,
                      Movement& movement) {
  const double effective = effective_states(states);
  if (effective >= least_effective) return;
  movement.excess += 2;
  movement.too_few_states = effective;
}

}  // namespace brine::cpt
