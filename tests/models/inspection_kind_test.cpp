#include "brine/models/internal/inspection_kind.hpp"

#include <cmath>

#include "brine/models/internal/prior_predictive.hpp"
#include "brine/models/internal/weighted_sampling.hpp"
#include "support/catch.hpp"
#include "support/cover_prior.hpp"

namespace brine::models {
namespace {

struct RadarSurvey {
  Distribution error;
  double speed = 0;
};

/// A kind that the library does not know: the time that an echo takes from the bar and back.
class RadarKind final : public InspectionKind {
 public:
  RadarKind() : InspectionKind({.name = "radar", .dimension = Dimension::time, .timed = false}) {}

  Target target(const InspectionMethod& /*method*/) const override { return Target::parameters; }

  std::vector<double> true_values(const Model& model, const Columns& values,
                                  const Observation& observation) const override {
    const double speed = added_settings<RadarSurvey>(observation.inspection->method).speed;
    std::vector<double> times;
    for (const double cover : values[model.parameter_index("cover")]) {
      times.push_back(2 * cover / speed);
    }
    return times;
  }

  std::optional<ReadingModel> reading_model(const InspectionMethod& method) const override {
    return ReadingModel(added_settings<RadarSurvey>(method).error, 0);
  }
};

TEST_CASE("a kind of inspection that the library does not know updates a spot and a map") {
  const RadarKind radar;
  // An echo after 0.8 ns with an sd of 0.08 ns is a cover of 40 mm with an sd of 4 mm.
  const auto method = added_method(radar, RadarSurvey{Distribution::normal({0, 8e-11}), 1e8});
  const std::vector<Inspection> inspections{{"the radar", method, {{8e-10}}}};
  CHECK_NOTHROW(validate(inspections[0]));
  CHECK(kind_name(method) == "radar");
  CHECK(exact_range(method) == nullptr);
  CHECK_FALSE(sees_state(method));

  const double gain = 64.0 / (64 + 16);
  const double exact = normal_cdf((40 - (46 + gain * (40 - 46))) / (8 * std::sqrt(1 - gain)));
  const SamplingSettings settings{{10 * year}, 65536};
  const auto observations = all_observations(inspections);
  CHECK(sample_spot(uncertain_cover_alone(), observations, settings, {}).probability[0] ==
        Approx(exact).margin(0.002));
  const std::vector<ElementReadings> elements{{observations}};
  CHECK(sample_map(uncertain_cover_alone(), elements, 1, settings, {}).probability[0] ==
        Approx(exact).margin(0.002));

  const Inspection wild{"the radar", method, {{8e-10}, {15e-10}}};
  const auto unlikely =
      PriorPredictive(uncertain_cover_alone(), 1).check(wild, 0.01, false).readings;
  REQUIRE(unlikely.size() == 1);
  CHECK(unlikely[0].reading == 1);
  CHECK(unlikely[0].tail_probability ==
        Approx(2 * normal_cdf((46 - 75) / std::sqrt(80.0))).epsilon(0.02));
  CHECK_THROWS_WITH(validate({"the radar", added_method(radar, RadarSurvey{}), {{}}}),
                    Says("the radar: error is a fixed value"));
}

TEST_CASE("each kind of inspection says which node it sees") {
  CHECK(target_of(CoverSurvey{}) == Target::cover);
  CHECK(target_of(Bound{"cover"}) == Target::cover);
  CHECK(target_of(Bound{"diffusion"}) == Target::parameters);
  CHECK(target_of(ChlorideTest{}) == Target::parameters);
  CHECK(target_of(Indication{}) == Target::state);
  CHECK(target_of(PotentialThreshold{}) == Target::state);
  CHECK(target_of(PotentialDensities{}) == Target::state);
  CHECK_THROWS_WITH(find_kind("cuver"), Says("cover"));
}

TEST_CASE("the outcomes of a planned potential are those of its threshold or its densities") {
  const auto cut = StateModel::of(PotentialThreshold{-0.3, 0.8, 0.1}).value();
  REQUIRE(cut.outcomes().size() == 2);
  const StateOutcome low = cut.outcomes()[0];
  CHECK(low.value < -0.3);
  CHECK(low.active == 0.8);
  CHECK(low.passive == 0.1);
  CHECK(cut.tail_probability({.value = -0.2}, 0.25) == Approx(0.25 * 0.2 + 0.75 * 0.9));

  const InspectionMethod method =
      PotentialDensities{Distribution::normal({-0.35, 0.07}), Distribution::normal({-0.2, 0.05})};
  const auto densities = StateModel::of(method).value();
  double total = 0;
  double mean = 0;
  for (const StateOutcome& outcome : densities.outcomes()) {
    total += outcome.active;
    mean += outcome.passive * outcome.value;
  }
  CHECK(total == Approx(1));
  CHECK(mean == Approx(-0.2).margin(1e-4));
  CHECK(densities.tail_probability({.value = -0.1}, 0) == Approx(2 * normal_cdf(-2)));
}

}  // namespace
}  // namespace brine::models
