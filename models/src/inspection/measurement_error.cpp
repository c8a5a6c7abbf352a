#include "brine/models/internal/measurement_error.hpp"

#include <cmath>

namespace brine::models {

BonnetError BonnetError::in(const ChlorideBasis& basis) {
  const double scale = conversion("kg/kg concrete", Dimension::chloride, basis).scale;
  return {-8.4e-5 * scale, 9.3e-5 * scale, 0.016, -3.7e-4 * scale};
}

std::vector<double> round_margins(MeanSd error) {
  // The rows of a short table.
  constexpr int most_steps = 8;
  const double rough = (std::abs(error.mean) + 3 * error.sd) / most_steps;
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  const double step = decade * (rough < 2 * decade ? 2 : rough < 5 * decade ? 5 : 10);
  std::vector<double> margins;
  for (int i = 0; (i - 1) * step < most_steps * rough; ++i) margins.push_back(i * step);
  return margins;
}

}  // namespace brine::models
