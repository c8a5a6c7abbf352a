#include "brine/models/internal/content_prior.hpp"

#include <algorithm>

#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/sobol.hpp"

namespace brine::models {

Prior content_prior(Prior prior) {
  for (const char* name : {"cover", "critical_chloride"}) {
    if (prior.model().find_parameter(name)) prior.set(name, Distribution::fixed(1));
  }
  return prior;
}

Columns sample_content_prior(const Prior& prior, std::size_t count, std::uint64_t key,
                             bool scatter) {
  const ScoreSpace space(content_prior(prior));
  Columns scores(space.axes().size(), count);
  sobol_scores(key, scores);
  for (std::size_t axis = 0; !scatter && axis < scores.columns(); ++axis) {
    if (space.axes()[axis].parameter) std::ranges::fill(scores[axis], 0.0);
  }
  Columns values;
  space.to_values(scores, values);
  return values;
}

void stretch_time(const Model& model, std::span<const double> factors, Columns& values) {
  for (std::size_t p = 0; p < values.columns(); ++p) {
    const auto column = values[p];
    const Dimension dimension = model.parameters()[p].dimension;
    if (dimension == Dimension::diffusivity) {
      for (std::size_t i = 0; i < column.size(); ++i) column[i] *= factors[i];
    } else if (dimension == Dimension::time) {
      for (std::size_t i = 0; i < column.size(); ++i) column[i] /= factors[i];
    }
  }
}

}  // namespace brine::models
