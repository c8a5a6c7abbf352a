// Life-365 (version 2). In month k, from 0, the coefficient is D max(k, 1)^-a until hydration ends,
// and it follows the temperature by Arrhenius's law. A month is reference_age, and I(t) is the sum
// over the months by the midpoint rule. Valid for 0 <= a <= 0.6.
#include <algorithm>
#include <cmath>

#include "brine/models/internal/ingress_kernels.hpp"
#include "brine/models/internal/life365.hpp"
#include "brine/models/internal/statistics.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/model.hpp"

namespace brine::models {
namespace {

/// An activation energy of 35 kJ/mol over the gas constant.
constexpr double life365_activation = 35000 / 8.314;
/// The program's 293 K is 20 degC, as it takes 0 degC to be 273 K.
constexpr double life365_reference = 293.15;

double log_arrhenius_factor(double temperature) {
  return life365_activation * (1 / life365_reference - 1 / temperature);
}

class Life365 final : public IngressModel {
 public:
  Life365()
      : IngressModel({{.name = "age_factor", .max = 1},
                      {"reference_age", Dimension::time, year / 12},
                      {"hydration_time", Dimension::time, 25 * year, year / 12},
                      {"temperature", Dimension::temperature, std::nullopt, 200, 400}},
                     true) {}
  std::string name() const override { return "life365"; }

 private:
  enum : std::size_t { age_factor = first_own_column, reference_age, hydration_time, temperature };

  void effective_time(const Columns& values, double time, std::span<double> out) const override {
    const auto a = values[age_factor];
    const auto month = values[reference_age];
    const auto end = values[hydration_time];
    Columns work(5, out.size());
    const auto [span, youth, scale, matured, warmth] =
        std::array{work[0], work[1], work[2], work[3], work[4]};
    for (std::size_t i = 0; i < out.size(); ++i) {
      // The months from the third on age, each as at its start.
      scale[i] = std::max(std::min(time - month[i], end[i]), month[i]) + month[i] / 2;
      span[i] = scale[i] / (1.5 * month[i]);
      youth[i] = month[i] / scale[i];
      matured[i] = month[i] / std::max(end[i], month[i]);
      warmth[i] = log_arrhenius_factor(values[temperature][i]);
    }
    for (const auto column : {span, youth, matured}) vector_math::log(column);
    for (std::size_t i = 0; i < out.size(); ++i) {
      scale[i] *= span[i];
      matured[i] *= a[i];
    }
    vector_math::aged_integral(a, span, youth, scale, out);
    for (const auto column : {matured, warmth}) vector_math::exp(column);
    for (std::size_t i = 0; i < out.size(); ++i) {
      const double afterwards = std::max(time - std::max(end[i], month[i]) - month[i], 0.0);
      out[i] = warmth[i] * (std::min(time, 2 * month[i]) + out[i] + afterwards * matured[i]);
    }
  }
};

}  // namespace

double life365_temperature(std::span<const double> temperatures) {
  std::vector<double> factors;
  factors.reserve(temperatures.size());
  for (const double temperature : temperatures)
    factors.push_back(std::exp(log_arrhenius_factor(temperature)));
  return 1 / (1 / life365_reference - std::log(mean_of(factors)) / life365_activation);
}

double Life365Mix::diffusion() const {
  return std::pow(10, -12.06 + 2.40 * water_binder) * std::exp(-0.165 * silica_fume);
}

double Life365Mix::age_factor() const {
  return std::min(0.6, 0.2 + 0.4 * (fly_ash / 50 + slag / 70));
}

const Model& life365_model() {
  static const Life365 model;
  return model;
}

}  // namespace brine::models
