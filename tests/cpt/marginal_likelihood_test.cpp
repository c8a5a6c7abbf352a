#include "calibration/marginal_likelihood.hpp"
#include "brine/models/internal/weights.hpp"

#include <cmath>
#include <numeric>

#include "brine/bn/junction_tree.hpp"
#include "calibration/importance_sampling.hpp"
#include "support/catch.hpp"

namespace brine::cpt {
namespace {

constexpr double core_age = 1e8;

models::Profile core_with(const std::vector<double>& values, double thickness = 0) {
  models::Profile profile{"core", core_age};
  for (std::size_t i = 0; i < values.size(); ++i) {
    // A negative value stands for a detection limit.
    profile.readings.push_back(
        {std::abs(values[i]), core_age, 0.005 + 0.01 * i, thickness, values[i] < 0});
  }
  return profile;
}

double plain_likelihood(const CalibrationProblem& problem, const models::Profile& profile,
                        const HyperValues& values, std::size_t state, double surface,
                        double diffusion) {
  const double initial = values.parameters[models::IngressModel::initial_chloride][state];
  double product = 1;
  for (const models::Reading& reading : profile.readings) {
    const auto share = [&](double side) {
      return std::erfc((reading.depth + side * reading.thickness) /
                       (2 * std::sqrt(diffusion * core_age)));
    };
    const double mean =
        reading.thickness == 0
            ? share(0)
            : (share(-0.5) + 4 * share(-0.25) + 2 * share(0) + 4 * share(0.25) + share(0.5)) / 12;
    const double content = initial + (surface - initial) * mean;
    const double sd =
        std::hypot(values.absolute_error[state], values.relative_error[state] * content);
    const double z = (reading.value - content) / sd;
    if (problem.error) {
      product *= std::exp(reading_log_likelihood(*problem.error, reading, content));
    } else {
      product *= reading.below ? models::normal_cdf(z) : models::normal_pdf(z) / sd;
    }
  }
  return product;
}

/// The same model as a general network: a root of a few states, and on an even grid of scores a
/// node for each core with its likelihood as a factor. Returns the log of P(readings | state).
std::vector<double> by_general_network(const CalibrationProblem& problem,
                                       const HyperValues& values) {
  constexpr std::size_t side = 72;
  const std::size_t states = values.log_prior.size();
  bn::Network network;
  const auto root = network.add_numbered_variable("root", states);
  network.set_table(root, {}, std::vector(states, 1.0 / states));
  for (const models::Profile& profile : problem.profiles) {
    const auto core =
        network.add_numbered_variable("core " + std::to_string(network.size()), side * side);
    std::vector<double> factor;
    for (std::size_t s = 0; s < states; ++s) {
      const double rho = values.correlation[s];
      for (std::size_t i = 0; i < side; ++i) {
        for (std::size_t j = 0; j < side; ++j) {
          const double z1 = 10 * (i + 0.5) / side - 5;
          const double z2 = 10 * (j + 0.5) / side - 5;
          const double surface = std::exp(values.surface.location[s] + values.surface.sd[s] * z1);
          const double diffusion =
              std::exp(values.diffusion.location[s] +
                       values.diffusion.sd[s] * (rho * z1 + std::sqrt(1 - rho * rho) * z2));
          factor.push_back(models::normal_pdf(z1) * models::normal_pdf(z2) * 100 / (side * side) *
                           plain_likelihood(problem, profile, values, s, surface, diffusion));
        }
      }
    }
    network.add_factor({root, core}, factor);
  }
  const auto posterior = bn::compile(network).query();
  auto logs = posterior.marginal(root);
  for (double& value : logs) value = std::log(value * states) + posterior.log_evidence();
  return logs;
}

TEST_CASE("the marginal likelihood agrees with a general network on a fine grid") {
  std::vector<models::Profile> profiles{core_with({2.1, 0.9, 0.3, 0.15}),
                                        core_with({1.4, 0.8, 0.2, 0.1})};
  CalibrationProblem problem{models::Prior(models::find_model("fick"))};
  double scatter = 0.5;
  SECTION("ordinary cores") {}
  SECTION("a flat core and a steep one") {
    profiles = {core_with({1, 1.1, 0.9, 1}), core_with({1.5, 0.2, 0.1, 0.12})};
    scatter = 1.4;  // Or the flat core would lie beyond the even grid.
  }
  SECTION("slices and detection limits") { profiles[1] = core_with({1.4, 0.8, -0.3, -0.3}, 0.01); }
  SECTION("a common surface content") { problem.common = {"surface_chloride", "initial_chloride"}; }
  SECTION("a biased normal error") { problem.error = models::Distribution::normal({-0.1, 0.2}); }
  SECTION("a skewed error") { problem.error = models::Distribution::gev(-0.1, 0.15, -0.1); }
  SECTION("a heavy-tailed error") { problem.error = models::Distribution::student({0, 0.25}, 4); }
  problem.profiles = profiles;
  const Roles roles = assign_roles(problem, true);
  RoughFit rough = rough_fit(problem, roles);
  rough.residual_sd = 0.25;
  rough.v_sd = 0.5;
  rough.u_sd = scatter;
  const Hyperparameters hyper(problem, roles, rough, true, 1);
  PosteriorMode near = first_guess(hyper.start());
  for (std::size_t axis = 0; axis < near.state.size(); ++axis) near.directions[axis][axis] = 0.12;
  const auto states = states_near(near, 3);
  MarginalLikelihood likelihood(problem, rough);
  likelihood.refine(hyper, states);

  const HyperValues values = hyper.decode(states);
  const auto expected = by_general_network(problem, values);
  const auto found = likelihood.log_joint(hyper, states);
  // An error that is the same in every state cancels from the posterior, and may be 0.03 a core.
  const auto gap = [&](std::size_t s) { return found[s] - values.log_prior[s] - expected[s]; };
  CHECK(std::abs(gap(0)) < 0.06);
  CHECK(std::abs(gap(1) - gap(0)) < 0.02);
  CHECK(std::abs(gap(2) - gap(0)) < 0.02);
}

TEST_CASE("importance sampling follows a funnel with a curved ridge") {
  // x is standard normal, y given x has sd exp(x / 2), and z is x^2 / 2 to within 0.3.
  const LogDensity density = [](const models::Columns& states) {
    std::vector<double> logs(states.cases());
    for (std::size_t i = 0; i < logs.size(); ++i) {
      const double x = states[0][i];
      logs[i] = -(x * x + x + std::pow(states[1][i], 2) / std::exp(x) +
                  std::pow((states[2][i] - x * x / 2) / 0.3, 2)) /
                2;
    }
    return logs;
  };
  const PosteriorMode mode =
      maximise(density, first_guess({1, 1, -1}), {.free = {0, 1, 2}, .tolerance = 1e-5});
  CHECK(mode.state[0] == Approx(-0.5).margin(0.02));
  CHECK(mode.state[2] == Approx(0.125).margin(0.02));
  const WeightedStates sample = importance_sample(density, mode, {4000, 1024, 32768, 1});
  CHECK(sample.effective >= 4000);
  const auto x =
      models::weighted_quantiles(sample.states[0], sample.probabilities, {0.05, 0.5, 0.95});
  CHECK(x[0] == Approx(-1.645).margin(0.04));
  CHECK(x[1] == Approx(0).margin(0.02));
  CHECK(x[2] == Approx(1.645).margin(0.04));
  const auto z = sample.states[2];
  CHECK(std::inner_product(z.begin(), z.end(), sample.probabilities.begin(), 0.0) ==
        Approx(0.5).margin(0.02));
}

}  // namespace
}  // namespace brine::cpt
