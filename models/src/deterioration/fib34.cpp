// I(t) = ke D (t0 / t)^a t, with ke = exp(be (1 / Tref - 1 / T)), behind a convection zone:
// the fib Model Code for Service Life Design (bulletin 34). Valid for 0 <= a <= 1.
#include <cmath>

#include "brine/models/internal/vector_math.hpp"
#include "brine/models/model.hpp"

namespace brine::models {
namespace {

class Fib34 final : public IngressModel {
 public:
  explicit Fib34(bool whole_life)
      : IngressModel({{.name = "age_factor", .max = 1},
                      {"reference_age", Dimension::time},
                      {"convection_depth", Dimension::length, 0.0},
                      {"temperature",
                       Dimension::temperature,
                       absent,
                       200,
                       400,
                       {"reference_temperature", "temperature_coefficient"}},
                      {"reference_temperature", Dimension::temperature, absent, 200, 400},
                      {"temperature_coefficient", Dimension::temperature_difference, absent}},
                     whole_life) {}
  std::string name() const override { return "fib34"; }

 private:
  static constexpr double absent = std::numeric_limits<double>::quiet_NaN();
  enum : std::size_t {
    age_factor = first_own_column,
    reference_age,
    convection_depth,
    temperature,
    reference_temperature,
    temperature_coefficient
  };

  void effective_time(const Columns& values, double time, std::span<double> out) const override {
    const auto a = values[age_factor];
    const auto t0 = values[reference_age];
    const double per_time = 1 / time;
    for (std::size_t i = 0; i < out.size(); ++i) out[i] = t0[i] * per_time;
    for (double& ratio : out) ratio = ratio > 1e-200 ? ratio : 1e-200;
    vector_math::log(out);
    for (std::size_t i = 0; i < out.size(); ++i) out[i] *= a[i];
    const auto real = values[temperature];
    if (!out.empty() && !std::isnan(real[0])) {
      const auto reference = values[reference_temperature];
      const auto be = values[temperature_coefficient];
      for (std::size_t i = 0; i < out.size(); ++i) {
        out[i] += be[i] * (real[i] - reference[i]) / (real[i] * reference[i]);
      }
    }
    vector_math::exp(out);
    for (double& value : out) value *= time;
  }
};

}  // namespace

const Model& fib34_model(bool whole_life) {
  static const std::array models{Fib34(false), Fib34(true)};
  return models[whole_life ? 1 : 0];
}

}  // namespace brine::models
