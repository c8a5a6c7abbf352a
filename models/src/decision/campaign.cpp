#include "brine/models/campaign.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/content_prior.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/slice.hpp"
#include "brine/models/internal/sobol.hpp"

namespace brine::models {
namespace {

void check_campaign(const Campaign& campaign) {
  if (campaign.batches.empty() || campaign.depths.empty()) {
    throw InputError("a campaign needs at least one age and one depth");
  }
  for (const CoreBatch& batch : campaign.batches) {
    if (!(batch.time > 0 && batch.equivalent_time.value_or(1) > 0) || batch.cores == 0) {
      throw InputError("each age of a campaign needs a positive time and at least one core");
    }
  }
  if (!(campaign.thickness >= 0 && campaign.relative_error >= 0)) {
    throw InputError("a campaign's slice thickness and relative error cannot be negative");
  }
  const double shallowest = std::ranges::min(campaign.depths);
  if (!(shallowest >= 0.499 * campaign.thickness)) {
    throw InputError(fmt::format("a slice at {:g} mm lies partly outside the concrete",
                                 shallowest / millimetre));
  }
}

std::vector<double> slice_means(const Model& model, const Columns& values, double time,
                                double depth, double thickness) {
  std::vector<double> means(values.cases());
  Columns content;
  for (const DepthWeight& point : slice_quadrature(depth, thickness)) {
    model.content(values, time, {&point.depth, 1}, content);
    for (std::size_t i = 0; i < means.size(); ++i) means[i] += point.weight * content[0][i];
  }
  return means;
}

}  // namespace

std::vector<Profile> simulate_campaign(const Prior& truth, const Campaign& campaign,
                                       std::uint64_t seed) {
  check_campaign(campaign);
  const ScoreSpace space(content_prior(truth));
  std::uint64_t stream = 0;
  const auto next_scores = [&](std::size_t count) {
    std::vector<double> scores(count);
    random_scores(mix_keys(seed, stream++), 0, scores);
    return scores;
  };
  const auto shared = next_scores(space.axes().size());
  std::vector<double> depths = campaign.depths;
  std::ranges::sort(depths);

  std::vector<Profile> profiles;
  for (const CoreBatch& batch : campaign.batches) {
    Columns scores(shared.size(), batch.cores);
    for (std::size_t axis = 0; axis < shared.size(); ++axis) {
      const double r = space.axes()[axis].correlation;
      const auto own = next_scores(batch.cores);
      for (std::size_t i = 0; i < batch.cores; ++i) {
        scores[axis][i] = std::sqrt(r) * shared[axis] + std::sqrt(1 - r) * own[i];
      }
    }
    Columns values;
    space.to_values(scores, values);
    const std::size_t first = profiles.size();
    const bool accelerated = batch.equivalent_time.has_value();
    // A specimen in a test meets its whole surface content at once.
    if (const auto build_up = truth.model().find_parameter("build_up_time");
        build_up && accelerated)
      std::ranges::fill(values[*build_up], 0.0);
    for (std::size_t i = 0; i < batch.cores; ++i) {
      profiles.push_back(
          {fmt::format("{}{}", accelerated ? 'A' : 'N', first + i + 1), batch.time, accelerated});
    }
    const double exposure = batch.equivalent_time.value_or(batch.time);
    for (const double depth : depths) {
      const auto contents = slice_means(truth.model(), values, exposure, depth, campaign.thickness);
      const auto noise = next_scores(2 * batch.cores);
      for (std::size_t i = 0; i < batch.cores; ++i) {
        double reading = contents[i] * (1 + campaign.relative_error * noise[2 * i]);
        reading += campaign.error.from_score(noise[2 * i + 1]);
        profiles[first + i].readings.push_back({reading, batch.time, depth, campaign.thickness});
      }
    }
  }
  return profiles;
}

}  // namespace brine::models
