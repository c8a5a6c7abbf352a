#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <set>

#include "brine/bn/internal/gibbs.hpp"
#include "brine/bn/internal/interpolated_table.hpp"
#include "support/catch.hpp"
#include "support/kriging.hpp"

namespace brine::test {
namespace {

/// Sites half a metre apart, each moved at random by up to `jitter`.
struct Sites {
  std::vector<double> x;
  std::vector<double> y;

  Sites(int columns, int rows, double jitter) {
    std::mt19937_64 random(7);
    std::uniform_real_distribution<double> shift(0, jitter);
    for (int column = 0; column < columns; ++column) {
      for (int row = 0; row < rows; ++row) {
        x.push_back(0.5 * column + shift(random));
        y.push_back(0.5 * row + shift(random));
      }
    }
  }

  JointNormal field(double length, double nugget) const {
    return {x.size(), [&](std::size_t i, std::size_t j) {
              const double distance = std::hypot(x[i] - x[j], y[i] - y[j]);
              return i == j ? 1 : (1 - nugget) * std::exp(-distance / length);
            }};
  }
};

/// A field is linear in its innovations, so one draw for each of them gives its whole covariance.
double covariance_error(const bn::FieldGraph& graph, const std::vector<float>& weights,
                        const JointNormal& exact) {
  auto remainder = exact.covariance;
  for (std::size_t source = 0; source < graph.sites(); ++source) {
    bn::GaussianField field(graph, weights);
    for (const std::uint32_t site : graph.order())
      field.shift(site, field.draw_given_parents(site, site == source ? 1 : 0));
    for (std::size_t i = 0; i < graph.sites(); ++i) {
      for (std::size_t j = 0; j < graph.sites(); ++j) remainder[i][j] -= field[i] * field[j];
    }
  }
  double largest = 0;
  for (const auto& row : remainder) {
    for (const double error : row) largest = std::max(largest, std::abs(error));
  }
  return largest;
}

TEST_CASE("a field whose sites have all their predecessors as parents is exact") {
  const Sites sites(4, 3, 0.3);
  const bn::FieldGraph graph(sites.x, sites.y, 12, 11, {});
  for (const double nugget : {0.0, 0.3, 1.0})
    CHECK(covariance_error(graph, graph.weights(1.5, nugget), sites.field(1.5, nugget)) < 1e-5);
}

TEST_CASE("a few parents give the covariance of a field, on a grid and off it") {
  for (const auto& [parents, allowed] : {std::pair{24, 0.01}, {14, 0.03}}) {
    for (const double jitter : {0.0, 0.3}) {
      const Sites sites(12, 7, jitter);
      const bn::FieldGraph graph(sites.x, sites.y, sites.x.size(), parents, {});
      for (const double length : {0.3, 1.7, 11.0}) {
        INFO(parents << " parents, jitter " << jitter << ", length " << length);
        const JointNormal exact = sites.field(length, 0.05);
        CHECK(covariance_error(graph, graph.weights(length, 0.05), exact) < allowed);
        CHECK(covariance_error(graph, graph.blended_weights(length, 0.05), exact) < allowed + 0.01);
      }
    }
  }
}

TEST_CASE("the sites that move at once share no family, and all sites are among them") {
  const Sites sites(90, 50, 0.2);
  const std::size_t count = sites.x.size();
  const bn::FieldGraph narrow(sites.x, sites.y, count, 8, {});
  const bn::FieldGraph wide(sites.y, sites.x, count, 70, {});
  std::vector<std::size_t> set_of(count);
  std::size_t number = 0;
  std::size_t members = 0;
  for (const auto& set : bn::independent_sets(std::array{&narrow, &wide}, narrow.order())) {
    ++number;
    members += set.size();
    for (const std::uint32_t site : set) set_of[site] = number;
  }
  CHECK(members == count);
  CHECK(std::ranges::min(set_of) == 1);
  std::size_t clashes = 0;
  for (const bn::FieldGraph* graph : {&narrow, &wide}) {
    for (std::size_t site = 0; site < count; ++site) {
      const std::set<std::uint32_t> family(graph->family(site).begin(), graph->family(site).end());
      std::set<std::size_t> sets;
      for (const std::uint32_t member : family) sets.insert(set_of[member]);
      clashes += family.size() - sets.size();
    }
  }
  CHECK(clashes == 0);
}

TEST_CASE("moves of sites and of blocks leave a field at its kriging posterior") {
  const Sites sites(4, 3, 0.2);
  const std::size_t count = sites.x.size();
  const bn::FieldGraph graph(sites.x, sites.y, count, count - 1, {});
  const auto reading = [](std::size_t site) { return 1.5 - 0.3 * static_cast<double>(site); };
  const auto log_likelihoods = [&](bn::Sites some, const double* values, double* out) {
    for (std::size_t i = 0; i < some.size(); ++i)
      out[i] = some[i] % 3 == 0 ? -std::pow(values[i] - reading(some[i]), 2) / (2 * 0.25) : 0.0;
  };
  JointNormal exact = sites.field(1, 0.1);
  for (std::size_t site = 0; site < count; site += 3) exact.observe({site}, reading(site), 0.25);

  bn::FieldSample sample{{{graph, graph.weights(1, 0.1)}}};
  std::vector<std::uint32_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  sample.log_likelihoods.resize(count);
  log_likelihoods(all, std::vector<double>(count).data(), sample.log_likelihoods.data());
  std::mt19937_64 random(3);
  std::vector<double> scores;
  std::vector<double> log_uniforms;
  const auto chances = [&](std::size_t moves) {
    scores.resize(moves);
    log_uniforms.resize(moves);
    for (double& score : scores) score = std::normal_distribution()(random);
    for (double& value : log_uniforms) value = -std::exponential_distribution()(random);
    return bn::Chances{scores, log_uniforms};
  };
  // A wrong hint must cost only time.
  const auto hint = [](bn::Sites some, const double* values, std::size_t, bn::NormalMessage* out) {
    for (std::size_t i = 0; i < some.size(); ++i) out[i] = {0.5, 0.5 * (2 - values[i])};
  };
  const auto sets = bn::independent_sets(std::array{&graph}, all);
  bn::SiteMover mover;
  const bn::BlockPartition blocks(graph, 1.5, 0.3, std::vector<std::uint8_t>(count));
  constexpr int sweeps = 100000;
  std::vector<std::array<double, 2>> moments(count);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    const bn::NormalStep step(std::array{-0.7, 0.0, 0.8}[sweep % 3]);
    for (const auto& set : sets) {
      mover.move(sample, set, std::array<std::size_t, 1>{}, step, chances(set.size()),
                 log_likelihoods, hint);
    }
    bn::move_blocks(sample, blocks, 0, step, chances(blocks.size()), log_likelihoods);
    for (std::size_t site = 0; site < count; ++site) {
      moments[site][0] += sample.fields[0][site] / sweeps;
      moments[site][1] += std::pow(sample.fields[0][site] - exact.mean[site], 2) / sweeps;
    }
  }
  for (std::size_t site = 0; site < count; ++site) {
    CHECK(moments[site][0] == Approx(exact.mean[site]).margin(0.03));
    CHECK(moments[site][1] == Approx(exact.covariance[site][site]).epsilon(0.08));
  }
}

TEST_CASE("an interpolated table keeps a narrow reach narrow between its parents' states") {
  const auto centre = [](double a, double b) { return 40 * std::exp(0.15 * a - 0.1 * b); };
  const std::vector<bn::InterpolatedTable::Parent> parents{{11, 3}, {7, 3}};
  bn::InterpolatedTable table(parents, 2, 20);
  std::vector<double> reaches(200);
  for (std::size_t row = 0; row < 77; ++row) {
    // Even over 6 about the centre, which a step of a parent moves by 4.
    for (std::size_t i = 0; i < reaches.size(); ++i) {
      reaches[i] = centre(parents[0].value(row / 7), parents[1].value(row % 7)) +
                   0.03 * (static_cast<double>(i) - 99.5);
    }
    table.set(row, 0, reaches, 0, 200);
    table.set(row, 1, std::array{-HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL}, 0, 200);
  }
  table.sharpen();
  for (const double distance : {-30.0, -4.0, -1.5, 0.0, 2.0, 4.0, 300.0}) {
    const std::array at{0.3, -0.5};
    std::array<double, 2> found{};
    table.cumulative(at.data(), std::array{centre(at[0], at[1]) + distance}, found.data());
    CHECK(found[0] == Approx(std::clamp(0.5 - distance / 6, 0.0, 1.0)).margin(0.01));
    CHECK(found[1] == Approx(0.75));
    table.coarsened(std::array<std::size_t, 1>{1})
        .cumulative(at.data(), std::array{40.0}, found.data());
    CHECK(found[0] == Approx(0.75));
  }
}

TEST_CASE("the message and the posterior of a node with ordered states follow Bayes's rule") {
  std::array cumulative{0.2, 0.5};
  const std::array likelihood{0.9, 0.4, 0.1};
  CHECK(bn::message_of(cumulative, likelihood.data()) == Approx(0.18 + 0.12 + 0.05));
  bn::to_posterior(cumulative, likelihood.data());
  CHECK(cumulative[0] == Approx(0.18 / 0.35));
  CHECK(cumulative[1] == Approx(0.30 / 0.35));
}

}  // namespace
}  // namespace brine::test
