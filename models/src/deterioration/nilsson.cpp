// I(t) is the integral of D (t0 / age)^a over the exposure, which starts at the age tex (Nilsson
// and Carcasses, 2004). Valid for any a when tex is positive, and for a < 1 when it is 0.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "brine/models/internal/ingress_kernels.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/model.hpp"

namespace brine::models {
namespace {

bool is_constant(std::span<const double> values) {
  return values.size() < 2 ||
         std::memcmp(std::as_bytes(values).data(), std::as_bytes(values.subspan(1)).data(),
                     values.size_bytes() - sizeof(double)) == 0;
}

class Nilsson final : public IngressModel {
 public:
  explicit Nilsson(bool whole_life)
      : IngressModel({{.name = "age_factor", .max = 2},
                      {"reference_age", Dimension::time},
                      {"exposure_start", Dimension::time}},
                     whole_life) {}
  std::string name() const override { return "nilsson"; }

 private:
  enum : std::size_t { age_factor = first_own_column, reference_age, exposure_start };

  /// With the final age e = t + tex and L = log(e / tex), the integral over D is
  /// e (t0 / e)^a (1 - exp(-(1 - a) L)) / (1 - a), whose last factor tends to L at a = 1.
  void effective_time(const Columns& values, double time, std::span<double> out) const override {
    const auto a = values[age_factor];
    const auto t0 = values[reference_age];
    const auto start = values[exposure_start];
    // The two ages are nearly always the same in every case, and then so are their logarithms.
    const bool constant = is_constant(start) && is_constant(t0);
    Columns ages(3, constant ? std::min<std::size_t>(1, out.size()) : out.size());
    const auto span = ages[0];
    const auto youth = ages[1];
    const auto scale = ages[2];
    for (std::size_t i = 0; i < ages.cases(); ++i) {
      const double tex = std::max(start[i], 1e-200);
      span[i] = 1 + time / tex;
      youth[i] = std::max(t0[i] / (time + tex), 1e-200);
      scale[i] = time + tex;
    }
    vector_math::log(span);
    vector_math::log(youth);
    for (std::size_t i = 0; i < ages.cases(); ++i) scale[i] *= span[i];
    vector_math::aged_integral(a, span, youth, scale, out);
  }
};

}  // namespace

const Model& nilsson_model(bool whole_life) {
  static const std::array models{Nilsson(false), Nilsson(true)};
  return models[whole_life ? 1 : 0];
}

}  // namespace brine::models
