#include "brine/models/internal/curve.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/distribution.hpp"
#include "brine/models/units.hpp"
#include "report/forecast_blocks.hpp"
#include "support/catch.hpp"

namespace brine {
namespace {

ProbabilityCurve curve_of(const std::function<double(double)>& of_years) {
  return settled_curve(curve_times({50 * models::year}), 1.3, [&](std::vector<double> times) {
    for (double& time : times) time = of_years(time / models::year);
    return times;
  });
}

}  // namespace

TEST_CASE("curve: the service life is within 0.5 % wherever it falls") {
  const double limit = models::normal_cdf(-1.3);
  for (int step = 0; step < 40; ++step) {
    const double life = 0.02 * std::pow(1.29, step);
    const auto life_of = [](const auto& law) {
      return service_life(curve_of(law), 1.3).value_or(0) / models::year;
    };
    for (const double shape : {0.5, 1.0, 4.0}) {
      // A Weibull time for 60 % of the steel, and never for the rest.
      const auto defective = [&](double t) {
        return -0.6 * std::expm1(std::log1p(-limit / 0.6) * std::pow(t / life, shape));
      };
      CHECK(life_of(defective) == Approx(life).epsilon(0.005));
    }
    CHECK(life_of([&](double t) { return t >= life ? 1.0 : 0.0; }) == Approx(life).epsilon(0.005));
  }
}

TEST_CASE("curve: a target that is never crossed, or crossed from the start, is stated") {
  const ProbabilityCurve low = curve_of([](double) { return 0.01; });
  CHECK_FALSE(service_life(low, 1.3));
  CHECK(service_life(low, 3) == 0.0);
  const Study study{.times = {50 * models::year}};
  CHECK(report::forecast_answer("depassivation", {{0.01}, {}, low}, study) ==
        "The probability of depassivation stays under its limit of about 10 % (a reliability index "
        "of 1.3) for at least 500 years. The probability is 1 % at 50 years.");
  CHECK_THAT(report::forecast_answer("it", {{0.01}, {}, low, 0.0}, study), Says("from the start"));
}

TEST_CASE("curve: about 30 increasing times hold the study's own") {
  const std::vector<double> own{47 * models::year, 10 * models::year};
  const auto times = curve_times(own);
  CHECK(times.size() == Approx(30).margin(4));
  CHECK(std::ranges::is_sorted(times));
  CHECK(probabilities_at({times, times}, own) == own);
}

}  // namespace brine
