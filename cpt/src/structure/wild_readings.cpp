#include "structure/wild_readings.hpp"

#include <algorithm>
#include <cmath>

namespace brine::cpt {
namespace {

/// On a smaller map, one reading is too much of the evidence to set aside.
constexpr std::size_t least_tolerant_map = 4;
/// More wild readings than one in so many are no slips, but a wrong unit or a wrong prior.
constexpr std::size_t readings_a_slip = 20;

}  // namespace

WildReadings::WildReadings(const Structure& structure)
    : tolerant_(structure.mapped >= least_tolerant_map) {}

void WildReadings::screen(const models::Distribution& cover,
                          std::span<const Observation> readings) {
  // In normal scores. A tail probability needs only the order of its size.
  constexpr double cell_width = 0.25;
  // Products with a smaller likelihood would underflow.
  constexpr double least_log_likelihood = -300;
  for (const Observation& observed : readings) {
    const std::tuple<const void*, const void*, int> key{&cover, observed.inspection,
                                                        models::censored_side(*observed.reading)};
    auto known = credible_.find(key);
    if (known == credible_.end()) {
      const CoverCells cells(cover, cell_width);
      known =
          credible_.emplace(key, Credible{cells, cells.spread().probability, HUGE_VAL, -HUGE_VAL})
              .first;
    }
    auto& [cells, prior, low, high] = known->second;
    const double value = observed.reading->value;
    if ((value >= low && value <= high) || is_wild(observed.reading)) continue;
    if (cells.tail_probability(observed, prior) >= least_credible_tail) {
      low = std::min(low, value);
      high = std::max(high, value);
      continue;
    }
    // To pass over a very thin cover would hide the likeliest place of corrosion.
    add({&observed, 1}, readings.size() == 1 && std::ranges::max(cells.log_likelihood(readings)) >
                                                    least_log_likelihood);
  }
}

void WildReadings::leave_out(std::span<const Observation> readings) { add(readings, false); }

bool WildReadings::is_left_out(const models::Reading* reading) const {
  return is_wild(reading) && !kept_.at(reading);
}

void WildReadings::add(std::span<const Observation> readings, bool kept) {
  const models::Inspection& inspection = *readings.front().inspection;
  const std::size_t most = std::max<std::size_t>(1, inspection.readings.size() / readings_a_slip);
  if (!tolerant_ || !inspection.mapped || ++counts_[&inspection] > most)
    refuse_as_impossible(readings);
  for (const Observation& observed : readings) kept_[observed.reading] = kept;
  warnings_.push_back(
      {"wild_reading",
       std::string(ImpossibleReadings(readings).what()) +
           (kept ? ". It informs its own element as far as the prior allows, and no other; check it"
                 : ". The map was solved without it; check it")});
}

}  // namespace brine::cpt
