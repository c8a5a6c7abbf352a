#include "element/parameter_nodes.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numbers>
#include <numeric>

#include "brine/models/internal/vector_math.hpp"
#include "element/sensitivity.hpp"

namespace brine::cpt {
namespace {

constexpr std::size_t first_varying = most_parameter_nodes;
/// In a kernel's sds. When kernels take at most half of a law's variance, their mixture then
/// ripples by under 0.4 % around its density, and by far less in any probability.
constexpr double kernel_spacing = 1.25;
/// Narrower kernels would seldom serve two laws.
constexpr double narrowest_kernel = 0.06;
constexpr int lowest_level = -3;
/// A sum over so many states costs about as much as sampling the law.
constexpr std::size_t most_box_states = 10000;
/// Readings confine a coordinate if they leave it under half of its prior sd.
constexpr double confining_sd = 0.5;
/// In sds. A kernel so far from what the readings allow has under 1e-6 of their best likelihood.
constexpr double confined_reach = 5.5;
/// Of a common node, in its own sds. With the widest, two states serve nearly every law. With the
/// narrowest, the states are so many that few of them would serve twice.
constexpr double widest_spacing = 12;
constexpr double narrowest_spacing = 0.1;

}  // namespace

std::size_t NodeBox::size() const { return number(last) + 1; }

NodeIndex NodeBox::index(std::size_t number) const {
  NodeIndex index{};
  for (std::size_t node = index.size(); node-- > 0;) {
    const std::size_t states = last[node] - first[node] + 1;
    index[node] = first[node] + static_cast<int>(number % states);
    number /= states;
  }
  return index;
}

std::size_t NodeBox::number(const NodeIndex& index) const {
  std::size_t number = 0;
  for (std::size_t node = 0; node < index.size(); ++node)
    number = number * (last[node] - first[node] + 1) + (index[node] - first[node]);
  return number;
}

void NodeBox::include(const NodeBox& other) {
  for (std::size_t node = 0; node < first.size(); ++node) {
    first[node] = std::min(first[node], other.first[node]);
    last[node] = std::max(last[node], other.last[node]);
  }
}

ParameterNodes::ParameterNodes(const ElementSampler& sampler, const TimeNode& time, double reach,
                               int refinements)
    : dimensions_(sampler.element().dimensions() + 1), reach_(reach) {
  const ParameterSpace& space = sampler.element().space();
  for (const std::size_t coordinate : space.nodes()) {
    const bool is_cover = coordinate == space.dimensions();
    if (space.is_common(coordinate)) {
      // Interpolation errs with the square of the spacing, so each refinement halves its error.
      const double spacing = is_cover ? 0 : linear_range(sampler, coordinate, time);
      common_.push_back(
          {coordinate, std::min(spacing, widest_spacing) * std::pow(0.5, refinements / 2.0)});
      usable_ = usable_ && spacing > narrowest_spacing;
      continue;
    }
    const std::size_t parameter = is_cover ? space.cover_parameter() : space.parameter(coordinate);
    // A correlation leaves the same variance in every state, which level 0 then fits exactly.
    Varying& node =
        varying_.emplace_back(Varying{coordinate, std::sqrt((1 - space.correlation(parameter)) / 2),
                                      space.prior().is_calibrated(parameter)});
    usable_ = usable_ && node.sd > narrowest_kernel;
    if (is_cover || sampler.posterior().sd(coordinate) > confining_sd) continue;
    node.confined = {sampler.posterior().mean[coordinate], sampler.posterior().sd(coordinate)};
    confined_ = true;
  }
  usable_ = usable_ && !space.nodes().empty() &&
            std::max(varying_.size(), common_.size()) <= most_parameter_nodes;
  if (!confined_) return;
  double widest = 0;
  for (const Varying& node : varying_) {
    if (!node.confined) return;
    widest = std::max(widest, node.confined->sd / node.sd);
  }
  highest_level_ = std::max(std::ilogb(widest), lowest_level);
}

bool ParameterNodes::is_small() const {
  // In sds of a common node: the range of its shared states.
  constexpr double range = 6;
  // Each has a table of its own. With more, a row for each law costs less.
  constexpr double most_common_states = 12;
  double states = 1;
  for (const Common& node : common_) states *= 1 + range / node.spacing;
  return highest_level_ && states <= most_common_states;
}

double ParameterNodes::kernel_sd(std::size_t node, int level) const {
  return std::ldexp(varying_[node].sd, varying_[node].levelled ? level : 0);
}

/// The Cholesky factor of the covariance of the kernels' centres, which is the law's less the
/// kernels' own. Nothing if the lattice is too coarse to resolve it.
std::optional<ParameterNodes::Factor> ParameterNodes::centres(const Gaussian& law,
                                                              int level) const {
  constexpr double rounding = 1e-9;
  Factor factor{};
  for (std::size_t a = 0; a < factor.size(); ++a) factor[a][a] = 1;
  for (std::size_t a = 0; a < varying_.size(); ++a) {
    const double sd = kernel_sd(a, level);
    for (std::size_t b = 0; b <= a; ++b) {
      double rest = law.covariance(varying_[a].coordinate, varying_[b].coordinate);
      for (std::size_t c = 0; c < b; ++c) rest -= factor[a][c] * factor[b][c];
      factor[a][b] = b < a ? rest / factor[b][b] : std::sqrt(rest - sd * sd);
    }
    if (!(factor[a][a] > sd * (1 - rounding))) return std::nullopt;
  }
  return factor;
}

std::optional<NodeBox> ParameterNodes::box(const Gaussian& law) const {
  // In sds of the prior. Indices beyond it could overflow.
  constexpr double farthest = 1000;
  if (!usable_) return std::nullopt;
  double narrowest = HUGE_VAL;
  for (std::size_t a = 0; a < dimensions_; ++a) {
    if (!(std::abs(law.mean[a]) + law.sd(a) < farthest)) return std::nullopt;
  }
  for (const Varying& node : varying_) {
    if (node.levelled) narrowest = std::min(narrowest, law.sd(node.coordinate) / node.sd);
  }
  NodeBox box;
  if (std::isfinite(narrowest)) {
    box.level = std::clamp(std::ilogb(narrowest), lowest_level, highest_level_.value_or(INT_MAX));
  }
  auto factor = centres(law, box.level);
  while (!factor && box.level > lowest_level) factor = centres(law, --box.level);
  if (!factor) return std::nullopt;

  for (std::size_t a = 0; a < common_.size(); ++a) {
    box.first[a] =
        static_cast<int>(std::lround(law.mean[common_[a].coordinate] / common_[a].spacing)) - 1;
    box.last[a] = box.first[a] + 1;
  }
  for (std::size_t a = 0; a < varying_.size(); ++a) {
    const double sd = kernel_sd(a, box.level);
    const auto& [coordinate, base, levelled, confined] = varying_[a];
    const auto& row = (*factor)[a];
    const double centre = confined ? confined->mean : law.mean[coordinate];
    const double radius = confined ? confined_reach * std::hypot(confined->sd, sd)
                                   : reach_ * std::hypot(row[0], row[1], row[2]);
    if (radius > most_box_states * sd / 2) return std::nullopt;
    box.first[first_varying + a] =
        static_cast<int>(std::ceil((centre - radius) / (kernel_spacing * sd)));
    box.last[first_varying + a] =
        static_cast<int>(std::floor((centre + radius) / (kernel_spacing * sd)));
  }
  return box.size() <= most_box_states ? std::optional(box) : std::nullopt;
}

/// In the first state of each common node.
bn::SparsePrior ParameterNodes::varying_prior(const Gaussian& law, const NodeBox& own,
                                              const NodeBox& whole) const {
  const Factor factor = centres(law, own.level).value();
  std::array<double, most_parameter_nodes> steps{};
  std::array<double, most_parameter_nodes> mean{};
  double scale = 1;
  for (std::size_t a = 0; a < varying_.size(); ++a) {
    steps[a] = kernel_spacing * kernel_sd(a, own.level);
    mean[a] = law.mean[varying_[a].coordinate];
    scale *= steps[a] / (factor[a][a] * std::sqrt(2 * std::numbers::pi));
  }
  const std::array inverse{1 / factor[0][0], 1 / factor[1][1], 1 / factor[2][2]};
  // Readings may lie any distance from a law, short of where its density is no longer a number.
  const double farthest_squared = confined_ ? 1200 : reach_ * reach_;
  const auto first = std::span(own.first).subspan(first_varying);
  const auto last = std::span(own.last).subspan(first_varying);
  const std::size_t line = whole.last.back() - whole.first.back() + 1;
  bn::SparsePrior prior;
  prior.rows.reserve(own.size());
  prior.probabilities.reserve(own.size());
  for (NodeIndex at = own.first; at[first_varying] <= last[0]; ++at[first_varying]) {
    const double x = (at[first_varying] * steps[0] - mean[0]) * inverse[0];
    std::size_t start = whole.number(at);
    for (int j = first[1]; j <= last[1]; ++j, start += line) {
      const double y = (j * steps[1] - mean[1] - factor[1][0] * x) * inverse[1];
      for (int k = first[2]; k <= last[2]; ++k) {
        const double z =
            (k * steps[2] - mean[2] - factor[2][0] * x - factor[2][1] * y) * inverse[2];
        const double squared = x * x + y * y + z * z;
        if (squared > farthest_squared) continue;
        prior.rows.push_back(start + k - first[2]);
        prior.probabilities.push_back(-squared / 2);
      }
    }
  }
  models::vector_math::exp(prior.probabilities);
  // A million elements would raise the least error in the sum to the millionth power.
  if (!confined_) scale = 1 / std::reduce(prior.probabilities.begin(), prior.probabilities.end());
  for (double& probability : prior.probabilities) probability *= scale;
  return prior;
}

bn::SparsePrior ParameterNodes::prior(const Gaussian& law, const NodeBox& own,
                                      const NodeBox& whole) const {
  bn::SparsePrior prior = varying_prior(law, own, whole);
  for (std::size_t a = common_.size(); a-- > 0;) {
    NodeIndex next = whole.first;
    ++next[a];
    const std::size_t stride = whole.number(next);
    const double share =
        law.mean[common_[a].coordinate] / common_[a].spacing - (own.first[a] + 0.5);
    const std::size_t count = prior.rows.size();
    prior.rows.resize(2 * count);
    prior.probabilities.resize(2 * count);
    for (std::size_t i = 0; i < count; ++i) {
      prior.rows[count + i] = prior.rows[i] + stride;
      prior.probabilities[count + i] = prior.probabilities[i] * share;
      prior.probabilities[i] *= 1 - share;
    }
  }
  return prior;
}

Gaussian ParameterNodes::kernel(int level, const NodeIndex& index) const {
  Gaussian law = Gaussian::round(dimensions_);
  const auto set = [&](std::size_t coordinate, double mean, double sd) {
    law.mean[coordinate] = mean;
    law.factor[coordinate * (dimensions_ + 1)] = sd;
  };
  for (std::size_t a = 0; a < common_.size(); ++a)
    set(common_[a].coordinate, (index[a] + 0.5) * common_[a].spacing, 0);
  for (std::size_t a = 0; a < varying_.size(); ++a) {
    const double sd = kernel_sd(a, level);
    set(varying_[a].coordinate, index[first_varying + a] * kernel_spacing * sd, sd);
  }
  return law;
}

double ParameterNodes::importance(int level, const NodeIndex& index, bool tails) const {
  // The best share would be the state's weight, exp(-squared / 2). These fall more slowly, since
  // the shared states move the weight about.
  constexpr double confined_fall = 5;
  constexpr double open_fall = 10;
  // Few laws need the finer levels.
  double exponent = std::numbers::ln2 * std::min(level - highest_level_.value_or(-1), 0);
  for (std::size_t a = 0; a < varying_.size(); ++a) {
    const double sd = kernel_sd(a, level);
    const double centre = index[first_varying + a] * kernel_spacing * sd;
    if (const auto& confined = varying_[a].confined) {
      exponent -=
          std::pow((centre - confined->mean) / std::hypot(confined->sd, sd), 2) / confined_fall;
    } else if (!tails) {
      exponent -= centre * centre / open_fall;
    }
  }
  return std::exp(exponent);
}

}  // namespace brine::cpt
