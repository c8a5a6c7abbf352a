#include "workflows/error_sources.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "brine/models/internal/variance_components.hpp"

namespace brine {
namespace {

/// The level of each test, numbered in order of first appearance, so that two sources which group
/// the tests alike get equal lists.
std::vector<std::size_t> number_levels(const std::vector<RepeatTest>& tests,
                                       std::string RepeatTest::*name, ErrorPart& part) {
  std::map<std::string, std::size_t> known;
  std::vector<std::size_t> levels;
  levels.reserve(tests.size());
  for (const RepeatTest& test : tests) {
    const auto [place, added] = known.try_emplace(test.*name, known.size());
    if (added) part.levels.push_back({test.*name});
    LevelBias& level = part.levels[place->second];
    level.bias += (test.measured - test.reference - level.bias) / ++level.tests;
    levels.push_back(place->second);
  }
  return levels;
}

std::string reason_to_leave_out(const ErrorPart& part, std::size_t tests) {
  // The fit is cubic in their number.
  constexpr std::size_t most_levels = 200;
  if (part.levels.size() == 1) return "there is only one";
  if (part.levels.size() == tests) return "none has more than one test";
  if (std::ranges::any_of(part.levels, &std::string::empty, &LevelBias::name)) {
    return "some tests do not name one";
  }
  if (part.levels.size() > most_levels) return fmt::format("there are over {}", most_levels);
  return {};
}

}  // namespace

void add_error_parts(const std::vector<RepeatTest>& tests, ErrorModel& model) {
  std::vector<std::vector<std::size_t>> factors;
  std::vector<std::size_t> fitted;
  for (const auto& [source, name] :
       {std::pair{"operator", &RepeatTest::operator_name}, std::pair{"sample", &RepeatTest::sample},
        std::pair{"laboratory", &RepeatTest::laboratory}}) {
    if (std::ranges::all_of(tests, &std::string::empty, name)) continue;
    ErrorPart& part = model.parts.emplace_back(ErrorPart{source});
    auto levels = number_levels(tests, name, part);
    part.reason = reason_to_leave_out(part, tests.size());
    if (const auto twin = std::ranges::find(factors, levels); twin != factors.end()) {
      part.reason = fmt::format("it cannot be told from the {}, whose part includes it",
                                model.parts[fitted[twin - factors.begin()]].source);
    }
    if (!part.reason.empty()) continue;
    factors.push_back(std::move(levels));
    fitted.push_back(model.parts.size() - 1);
  }
  if (factors.empty()) return;
  models::VarianceComponents components;
  try {
    components = models::variance_components(model.errors, factors);
  } catch (const NoAnswerError& error) {
    for (const std::size_t part : fitted) model.parts[part].reason = error.what();
    return;
  }
  model.protocol_sd = components.residual_sd;
  model.bias_standard_error = components.mean_standard_error;
  for (std::size_t i = 0; i < fitted.size(); ++i)
    model.parts[fitted[i]].sd = components.factor_sds[i];
}

}  // namespace brine
