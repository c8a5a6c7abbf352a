#include "brine/models/internal/rate_model.hpp"

#include <fmt/core.h>

#include <cmath>

#include "brine/base/diagnostics.hpp"

namespace brine::models {

void RateModel::validate() const {
  constexpr double most_negative = 0.05;
  for (const auto& [name, part] :
       {std::pair{"error_factor", &error_factor}, {"passive", &passive}}) {
    if (part->is_fixed())
      throw InputError(fmt::format("{} is a fixed value; it must be a distribution", name));
    if (part->cdf(0) <= most_negative) continue;
    throw InputError(fmt::format(
        "{} cannot be negative, but {:.2g} % of its distribution is; use a lognormal one", name,
        100 * part->cdf(0)));
  }
}

double RateModel::cdf(double value, double truth) const {
  return truth > 0 ? error_factor.cdf(value / truth) : passive.cdf(value);
}

double RateModel::survival(double value, double truth) const {
  return truth > 0 ? error_factor.survival(value / truth) : passive.survival(value);
}

double RateModel::log_likelihood(const Reading& reading, double truth) const {
  if (reading.below) return std::log(cdf(reading.value, truth));
  if (reading.above) return std::log(survival(reading.value, truth));
  const double drawn = truth > 0 ? reading.value / truth : reading.value;
  return (truth > 0 ? error_factor : passive).log_pdf(drawn) + std::log(drawn);
}

}  // namespace brine::models
