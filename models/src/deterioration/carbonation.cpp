// x(t) = K (t / 1 year)^n. With n = 0.5 it is the square-root law, which holds for a steady
// climate; rain slows the front, and lowers n.
#include <algorithm>

#include "brine/models/internal/carbonation_model.hpp"

namespace brine::models {
namespace {

class PowerLawCarbonation final : public CarbonationModel {
 public:
  PowerLawCarbonation()
      : CarbonationModel({{"carbonation_rate", Dimension::carbonation_rate},
                          {"time_exponent", Dimension::none, 0.5, 0, 1}}) {}
  std::string name() const override { return "carbonation"; }

  void power_law(const Columns& values, std::span<double> rates,
                 std::span<double> exponents) const override {
    std::ranges::copy(values[first_own_column], rates.begin());
    std::ranges::copy(values[first_own_column + 1], exponents.begin());
  }
};

}  // namespace

const Model& carbonation_model() {
  static const PowerLawCarbonation model;
  return model;
}

}  // namespace brine::models
