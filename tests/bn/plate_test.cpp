#include "brine/bn/internal/plate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>

#include "brine/base/execution.hpp"
#include "brine/bn/junction_tree.hpp"
#include "support/catch.hpp"

namespace brine::test {
namespace {

using Numbers = std::vector<double>;
constexpr double log_of_zero = -std::numeric_limits<double>::infinity();

struct PlateShape {
  std::size_t states = 1;
  std::size_t members = 1;
  std::size_t sides = 1;
  std::size_t targets = 2;
  /// The share of the joint tables' entries that are 0.
  double zeros = 0;
};

/// A seeded plate, its tables by way of both sums, and the same thing as an ordinary network.
class RandomPlate {
 public:
  static constexpr std::size_t parameters = 50;
  static constexpr std::size_t slices = 5;

  RandomPlate(std::uint64_t seed, const PlateShape& shape) : random_(seed), shape_(shape) {
    for (std::size_t y = 0; y < parameters; ++y) rows_.push_back(draw(width(), shape.zeros));
    for (std::size_t s = 0; s < shape.states; ++s)
      priors_.push_back(draw_prior(1 + random_() % 49));
    for (std::size_t k = 0; k < slices; ++k) {
      const std::size_t first = random_() % shape.sides;
      bands_.push_back({first, draw(1 + random_() % (shape.sides - first), 0)});
    }
    std::vector<bn::Plate::Member> members(shape.members);
    Numbers likelihoods;
    for (bn::Plate::Member& member : members) {
      member = {static_cast<std::uint32_t>(random_() % slices),
                static_cast<std::uint32_t>(random_() % slices),
                static_cast<double>(random_() % 3) * 0.3,
                random_() % 2 == 0 ? 1 : static_cast<double>(random_() % 4)};
      for (const double value : draw(shape.targets, shape.zeros / 3)) likelihoods.push_back(value);
    }
    plate = bn::Plate(slices, shape.targets, members, likelihoods);
    fill_tables();
  }

  /// Node 0 is the shared one. Each member has a parameter, a side and a target node as often as
  /// it counts, and `listener` has them once more.
  bn::Posterior unrolled(const Numbers& prior, std::optional<std::size_t> listener = {}) const {
    bn::Network network;
    bn::Evidence evidence;
    network.add_numbered_variable("shared", shape_.states);
    network.add_factor({0}, prior);
    if (listener) add_member(network, evidence, *listener);
    for (std::size_t m = 0; m < shape_.members; ++m) {
      const int copies = static_cast<int>(plate.members()[m].count) - (m == listener ? 1 : 0);
      for (int copy = 0; copy < copies; ++copy) add_member(network, evidence, m);
    }
    return bn::compile(network).query(evidence, {.marginals = {{0}}});
  }

  /// That of the listener, or else of the first member that counts.
  static constexpr bn::VariableId first_target = 3;

  Numbers draw(std::size_t size, double zeros) {
    Numbers values(size);
    for (double& value : values) {
      const bool zero = static_cast<double>(random_() % 1000) < 1000 * zeros;
      value = zero ? 0 : static_cast<double>(1 + random_() % 1000) / 500;
    }
    return values;
  }

  bn::Plate plate;
  std::vector<const double*> tables;

 private:
  std::size_t width() const { return shape_.sides * shape_.targets; }

  bn::SparsePrior draw_prior(std::size_t span) {
    bn::SparsePrior prior;
    const std::size_t first = random_() % (parameters - span);
    for (std::size_t y = first; y < first + span; y += 1 + random_() % 2) {
      prior.rows.push_back(static_cast<std::uint32_t>(y));
    }
    prior.probabilities = draw(prior.rows.size(), 0);
    return prior;
  }

  void fill_tables() {
    std::vector<const double*> rows;
    for (const Numbers& row : rows_) rows.push_back(row.data());
    std::vector<Numbers> joints(shape_.states, Numbers(width(), -1));
    std::vector<double*> out;
    out.reserve(joints.size());
    for (Numbers& joint : joints) out.push_back(joint.data());
    bn::sum_out_parameter(rows, width(), priors_, out);
    std::vector<const bn::BandedLikelihood*> bands;
    for (const bn::BandedLikelihood& band : bands_) bands.push_back(&band);
    for (const Numbers& joint : joints) {
      Numbers& table = storage_.emplace_back(slices * shape_.targets, -1);
      bn::sum_out_side(joint, shape_.targets, bands, table);
      tables.push_back(table.data());
    }
  }

  void add_member(bn::Network& network, bn::Evidence& evidence, std::size_t m) const {
    const auto add = [&](std::size_t states) {
      return network.add_numbered_variable("n" + std::to_string(network.size()), states);
    };
    const bn::VariableId parameter = add(parameters);
    const bn::VariableId side = add(shape_.sides);
    const bn::VariableId target = add(shape_.targets);
    Numbers priors(shape_.states * parameters);
    for (std::size_t s = 0; s < shape_.states; ++s) {
      for (std::size_t i = 0; i < priors_[s].rows.size(); ++i) {
        priors[s * parameters + priors_[s].rows[i]] = priors_[s].probabilities[i];
      }
    }
    network.add_factor({0, parameter}, priors);
    Numbers joint;
    for (const Numbers& row : rows_) joint.insert(joint.end(), row.begin(), row.end());
    network.add_factor({parameter, side, target}, joint);
    Numbers on_side(shape_.sides);
    const auto add_band = [&](const bn::BandedLikelihood& band, double share) {
      for (std::size_t i = 0; i < band.values.size(); ++i) {
        on_side[band.first + i] += share * band.values[i];
      }
    };
    const bn::Plate::Member& member = plate.members()[m];
    add_band(bands_[member.lower_slice], 1 - member.upper_share);
    add_band(bands_[member.upper_slice], member.upper_share);
    evidence.observe_likelihood(side, on_side);
    network.add_factor({target}, {plate.likelihood(m).begin(), plate.likelihood(m).end()});
  }

  std::mt19937_64 random_;
  PlateShape shape_;
  std::vector<Numbers> rows_;
  std::vector<bn::SparsePrior> priors_;
  std::vector<bn::BandedLikelihood> bands_;
  std::vector<Numbers> storage_;
};

void check_plate_row(std::span<const double> found, const Numbers& expected) {
  for (std::size_t i = 0; i < expected.size(); ++i) {
    CHECK(std::abs(found[i] - expected[i]) <= 1e-10 * expected[i]);
  }
}

/// Returns how many shared states the evidence rules out.
std::size_t check_against_unrolled(RandomPlate& made) {
  const bn::Plate& plate = made.plate;
  Numbers prior = made.draw(made.tables.size(), 0.2);
  prior[0] = 1;
  Numbers log_prior;
  for (const double p : prior) log_prior.push_back(std::log(p));
  const Numbers messages = plate.collect(made.tables);
  const Numbers shared = bn::shared_posterior(log_prior, messages);
  const auto ruled_out = static_cast<std::size_t>(std::ranges::count(messages, log_of_zero));
  const auto mode = static_cast<std::size_t>(std::ranges::max_element(shared) - shared.begin());
  if (shared[mode] == 0) {
    CHECK_THROWS_AS(made.unrolled(prior), NoAnswerError);
    return ruled_out;
  }
  const bn::Posterior exact = made.unrolled(prior);
  check_plate_row(shared, exact.marginal(0));
  CHECK(std::abs(log_prior[mode] + messages[mode] - std::log(shared[mode]) - exact.log_evidence()) <
        1e-9);

  const Numbers posteriors = plate.distribute(made.tables, shared);
  for (std::size_t m = 0; m < plate.members().size(); ++m) {
    const auto row = std::span(posteriors).subspan(m * plate.targets(), plate.targets());
    // A member that only listens must not move the shared node, so its message is divided out.
    Numbers weights = prior;
    Numbers scratch(plate.targets());
    for (std::size_t s = 0; s < weights.size() && plate.members()[m].count == 0; ++s) {
      const double message = plate.given(made.tables[s], m, scratch);
      if (message > 0) weights[s] /= message;
    }
    if (std::ranges::max(row) == 0) {
      CHECK_THROWS_AS(made.unrolled(weights, m), NoAnswerError);
    } else {
      check_plate_row(row, made.unrolled(weights, m).marginal(RandomPlate::first_target));
    }
  }
  return ruled_out;
}

}  // namespace

TEST_CASE("plates agree with their unrolled networks") {
  std::size_t ruled_out = 0;
  std::uint64_t seed = 0;
  for (const std::size_t states : {1, 3, 17, 75}) {
    for (const double zeros : {0.0, 0.9}) {
      for (const PlateShape shape : {PlateShape{states, 1, 1, 1, zeros},
                                     {states, 4, 1, 3, zeros},
                                     {states, 5, 2, 2, zeros},
                                     {states, 9, 7, 5, zeros},
                                     {states, 3, 4, 35, zeros}}) {
        CAPTURE(++seed);
        RandomPlate made(seed, shape);
        ruled_out += check_against_unrolled(made);
      }
    }
  }
  CHECK(ruled_out > 50);
}

TEST_CASE("plates average long tables under priors with gaps, or with no rows") {
  constexpr std::size_t length = 1000;
  std::mt19937_64 random(1);
  std::vector<bn::SparsePrior> priors(21);
  for (std::size_t s = 1; s < priors.size(); ++s) {
    for (std::size_t y = random() % 300; y < length; y += random() % 50 == 0 ? 200 : 1 + s % 3) {
      priors[s].rows.push_back(static_cast<std::uint32_t>(y));
      priors[s].probabilities.push_back(static_cast<double>(random() % 64) / 64);
    }
  }
  for (const std::size_t width : {2, 5, 40}) {
    Numbers table(length * width);
    for (double& value : table) value = static_cast<double>(random() % 100);
    Numbers found(priors.size() * width, -1);
    Numbers expected(found.size());
    std::vector<const double*> rows;
    std::vector<double*> out;
    for (std::size_t y = 0; y < length; ++y) rows.push_back(&table[y * width]);
    for (std::size_t s = 0; s < priors.size(); ++s) {
      out.push_back(&found[s * width]);
      for (std::size_t i = 0; i < priors[s].rows.size() * width; ++i) {
        expected[s * width + i % width] +=
            priors[s].probabilities[i / width] * rows[priors[s].rows[i / width]][i % width];
      }
    }
    bn::sum_out_parameter(rows, width, priors, out);
    CHECK(found == expected);
  }
}

TEST_CASE("plates of many members sum each message once, on any number of threads") {
  RandomPlate made(1, {.states = 300, .members = 5000, .sides = 3, .targets = 3});
  const Numbers weights = made.draw(300, 0.5);
  const Numbers messages = made.plate.collect(made.tables);
  const Numbers posteriors = made.plate.distribute(made.tables, weights);
  Numbers expected(posteriors.size());
  Numbers given(3);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (std::size_t s = 0; s < 300; ++s) {
    double sum = 0;
    for (std::size_t m = 0; m < 5000; ++m) {
      sum += made.plate.members()[m].count * std::log(made.plate.given(made.tables[s], m, given));
      for (std::size_t t = 0; t < 3; ++t) expected[3 * m + t] += weights[s] / total * given[t];
    }
    CHECK(std::abs(messages[s] - sum) < 1e-8);
  }
  check_plate_row(posteriors, expected);
  const ThreadLimit one(1);
  CHECK(made.plate.collect(made.tables) == messages);
  CHECK(made.plate.distribute(made.tables, weights) == posteriors);
}

TEST_CASE("plates keep messages at the ends of the range of a double") {
  const Numbers scales{1e-300, 1, 1e300, 0x1p-1060, 0};
  std::vector<Numbers> storage;
  std::vector<const double*> tables;
  for (const double scale : scales) {
    tables.push_back(storage.emplace_back(Numbers{scale, 3 * scale}).data());
  }
  const bn::Plate plate(1, 2, {{}, {}, {}, {.count = 2.5}, {.count = -1}, {.count = 0}},
                        {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0});
  const Numbers messages = plate.collect(tables);
  for (std::size_t s = 0; s < 4; ++s) {
    CHECK(std::abs(messages[s] - 4.5 * std::log(4 * scales[s])) < 1e-10);
  }
  CHECK(messages[4] == log_of_zero);
  CHECK(bn::Plate(1, 2, {{.count = -1}}, {1, 1}).collect(tables)[4] == log_of_zero);
  for (const Numbers& weights :
       {Numbers{1, 0, 0, 0, 0}, {0, 0, 1e-300, 0, 1}, {0, 0.5, 0, 0.5, 0}}) {
    const Numbers posteriors = plate.distribute(tables, weights);
    check_plate_row(std::span(posteriors).last(4), {0.25, 0.75, 0, 0});
  }
  CHECK(bn::shared_posterior(Numbers{0, log_of_zero}, Numbers{log_of_zero, 0}) == Numbers{0, 0});
  CHECK(bn::Plate().collect(tables) == Numbers(5));
}

}  // namespace brine::test
