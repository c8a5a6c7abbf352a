#include "field/chain_schedule.hpp"

#include <algorithm>
#include <cmath>

namespace brine::cpt {

ChainSchedule::ChainSchedule(const FieldNetwork& network, const Tolerance& tolerance) {
  // The default tolerance gives 0.004, at which no element of a thousand errs by 0.02.
  constexpr double errors_in_tolerance = 4;
  // With fewer elements each is worth more work: a thousand take about 2 s on two cores.
  constexpr double sweeps_of_a_thousand = 9000;
  constexpr double most_sweeps = 120000;
  constexpr double fewest_sweeps = 360;
  // An open element takes as long as this many others.
  constexpr double open_cost = 30;
  // Each chain must first forget its start, so a large map has only enough to compare.
  constexpr double large_map = 5000;
  target = errors_in_tolerance * tolerance.absolute;
  const double size = static_cast<double>(network.tabled.size()) +
                      open_cost * static_cast<double>(network.open.size());
  // A loose tolerance may add noise, but a chain that remembers its start would add a bias.
  constexpr double least_effort = 0.15;
  const double effort =
      std::clamp(std::pow(Tolerance().absolute / tolerance.absolute, 2), least_effort, 1e3);
  const double sweeps = std::max(
      std::min(sweeps_of_a_thousand * std::sqrt(1000 / size), most_sweeps) * effort, fewest_sweeps);
  // A small map whose answers are still rough may take as long as one of this size would.
  constexpr double quick_size = 250;
  constexpr double most_overtime = 4;
  overtime_batches = static_cast<std::size_t>(
      most_batches *
      std::clamp(quick_size / static_cast<double>(network.elements()), 1.0, most_overtime));
  chains = size > large_map ? 2 : 4;
  const double each = sweeps / static_cast<double>(chains);
  // The steps of each shared unknown take some dozens of sweeps to learn.
  const double to_learn = 120 + 40 * static_cast<double>(network.layers.unknowns());
  warm_up = static_cast<std::size_t>(std::max(std::min(to_learn, each / 3), each / 16));
  batch = static_cast<std::size_t>(each - static_cast<double>(warm_up)) /
          (most_batches * sweeps_a_record);
}

}  // namespace brine::cpt
