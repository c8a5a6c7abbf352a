// x(t) = sqrt(2 ke kc (kt R + eps) Cs t) (t0 / t)^w, with ke = ((1 - RH^5) / (1 - 0.65^5))^2.5,
// kc = (tc / 7 day)^bc and w = (pSR ToW)^bw / 2: the fib Model Code for Service Life Design
// (bulletin 34). It is for uncracked concrete, and R is from its accelerated test.
#include <algorithm>
#include <cmath>

#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::models {
namespace {

class Fib34Carbonation final : public CarbonationModel {
 public:
  Fib34Carbonation()
      : CarbonationModel({{"inverse_resistance", Dimension::inverse_resistance},
                          {"test_factor"},
                          {"test_offset", Dimension::inverse_resistance},
                          {"co2", Dimension::concentration},
                          {.name = "relative_humidity", .max = 1},
                          {.name = "curing_time", .dimension = Dimension::time, .min = day / 24},
                          {.name = "curing_exponent", .min = -HUGE_VAL, .max = 0},
                          {.name = "time_of_wetness", .max = 1},
                          {.name = "driving_rain", .max = 1},
                          {"wetness_exponent"}}) {}
  std::string name() const override { return "fib34_carbonation"; }

  void power_law(const Columns& values, std::span<double> rates,
                 std::span<double> exponents) const override {
    constexpr double reference_years = 0.0767;
    const double reference_dryness = 1 - std::pow(0.65, 5);
    Columns work(3, values.cases());
    const auto [dryness, curing, wetness] = std::array{work[0], work[1], work[2]};
    for (std::size_t i = 0; i < rates.size(); ++i) {
      const double humidity = values[relative_humidity][i];
      const double squared = humidity * humidity;
      dryness[i] = std::max(1 - squared * squared * humidity, 1e-50) / reference_dryness;
      curing[i] = std::max(values[curing_time][i], 1.0) / (7 * day);
      exponents[i] = std::max(values[driving_rain][i], 0.0) * values[time_of_wetness][i];
      wetness[i] = std::max(exponents[i], 1e-50);
    }
    for (const auto column : {dryness, curing, wetness}) vector_math::log(column);
    for (std::size_t i = 0; i < rates.size(); ++i)
      wetness[i] = std::min(wetness[i] * values[wetness_exponent][i], 0.0);
    vector_math::exp(wetness);
    const double log_reference = std::log(reference_years);
    for (std::size_t i = 0; i < rates.size(); ++i) {
      const double w = exponents[i] > 0 ? wetness[i] / 2 : 0;
      exponents[i] = 0.5 - w;
      rates[i] = 2.5 * dryness[i] + values[curing_exponent][i] * curing[i] + 2 * w * log_reference;
    }
    vector_math::exp(rates);
    for (std::size_t i = 0; i < rates.size(); ++i) {
      const double natural =
          values[test_factor][i] * values[inverse_resistance][i] + values[test_offset][i];
      rates[i] *= 2 * std::max(natural, 0.0) * std::max(values[co2][i], 0.0) * year;
    }
    vector_math::sqrt(rates);
  }

 private:
  enum : std::size_t {
    inverse_resistance = first_own_column,
    test_factor,
    test_offset,
    co2,
    relative_humidity,
    curing_time,
    curing_exponent,
    time_of_wetness,
    driving_rain,
    wetness_exponent
  };
};

}  // namespace

const Model& fib34_carbonation_model() {
  static const Fib34Carbonation model;
  return model;
}

}  // namespace brine::models
