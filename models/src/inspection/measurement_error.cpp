#include "brine/models/internal/measurement_error.hpp"

namespace brine::models {

BonnetError BonnetError::in(const ChlorideBasis& basis) {
  const double scale = conversion("kg/kg concrete", Dimension::chloride, basis).scale;
  return {-8.4e-5 * scale, 9.3e-5 * scale, 0.016, -3.7e-4 * scale};
}

}  // namespace brine::models
