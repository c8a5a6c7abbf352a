#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "study/section.hpp"

namespace brine::io {
namespace {

using models::Distribution;

/// The numbers of a distribution stay in the unit they were written in, so that messages show them.
double written_number(const Entry& entry) {
  if (entry.is_text()) {
    entry.reject("write a plain number here, and the unit once, as in unit = \"mm\"");
  }
  return entry.number();
}

models::MeanSd read_moments(const Section& keys) {
  const double mean = written_number(keys.require("mean"));
  const Entry spread = keys.require_one({"sd", "cov"});
  const double value = written_number(spread);
  if (value <= 0) {
    spread.fail(fmt::format("the {} of {} is {}; it must be positive{}", spread.key(),
                            keys.entry().key(), spread.written(),
                            value == 0 ? " (write a known value without dist)" : ""));
  }
  if (spread.key() == "sd") return {mean, value};
  if (mean == 0) spread.reject("the mean is 0, so give sd");
  return {mean, value * std::abs(mean)};
}

/// A beta or gamma that is narrow beside the distance to its end takes very long to evaluate.
void check_width(const Section& keys, const models::MeanSd& moments, double to_end) {
  if (moments.sd >= 1e-4 * to_end) return;
  keys.require_one({"sd", "cov"})
      .reject("that is too narrow for this distribution; write a known value without dist");
}

std::vector<std::string> family_keys(const std::string& family) {
  if (family == "uniform") return {};
  if (family == "gev") return {"location", "scale", "shape"};
  if (family == "student") return {"mean", "sd", "cov", "dof"};
  return {"mean", "sd", "cov"};
}

Distribution read_family(const std::string& family, const Section& keys) {
  const auto number = [&](const char* key) { return written_number(keys.require(key)); };
  if (family == "uniform") return Distribution::uniform(number("min"), number("max"));
  if (family == "gev") {
    return Distribution::gev(number("location"), number("scale"), number("shape"));
  }
  const models::MeanSd moments = read_moments(keys);
  if (family == "beta")
    check_width(keys, moments,
                std::min(moments.mean - number("min"), number("max") - moments.mean));
  if (family == "gamma") check_width(keys, moments, moments.mean);
  if (family == "beta") return Distribution::beta(moments, number("min"), number("max"));
  if (family == "student") return Distribution::student(moments, number("dof"));
  if (family == "lognormal") return Distribution::lognormal(moments);
  if (family == "gamma") return Distribution::gamma(moments);
  if (family == "weibull") return Distribution::weibull(moments);
  if (family == "gumbel") return Distribution::gumbel(moments);
  return Distribution::normal(moments);
}

Distribution with_bounds(const Distribution& whole, const Section& keys) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const auto min = keys.find("min");
  const auto max = keys.find("max");
  return whole.truncated(min ? written_number(*min) : -infinity,
                         max ? written_number(*max) : infinity);
}

Distribution computable(const std::string& family, const Section& keys) try {
  Distribution distribution = with_bounds(read_family(family, keys), keys);
  for (const double probability : {0.1, 0.5, 0.9}) distribution.quantile(probability);
  return distribution;
} catch (const InputError&) {
  throw;
} catch (const std::exception&) {
  throw InputError(
      fmt::format("a {} distribution cannot be computed with numbers so extreme", family));
}

}  // namespace

Distribution Entry::distribution(models::Dimension dimension, const models::ChlorideBasis& basis,
                                 const std::vector<std::string>& other_keys) const {
  if (!is_section()) return Distribution::fixed(quantity(dimension, basis));
  const Section keys = section();
  const auto allow = [&](std::vector<std::string> known) {
    known.insert(known.end(), {"dist", "unit", "min", "max"});
    known.insert(known.end(), other_keys.begin(), other_keys.end());
    keys.allow_only(known);
  };
  if (!keys.has("dist")) allow({"mean", "sd", "cov", "dof", "location", "scale", "shape"});
  const std::vector<std::string> families{"normal", "lognormal", "gamma",   "weibull", "gumbel",
                                          "beta",   "student",   "uniform", "gev"};
  const std::string& family = families[keys.require("dist").choice(families)];
  allow(family_keys(family));

  return checked([&] {
    const Distribution as_written = computable(family, keys);
    const auto unit = keys.find("unit");
    const auto to_library = models::conversion(unit ? unit->text() : "", dimension, basis);
    return as_written.scaled(to_library.scale, to_library.offset);
  });
}

}  // namespace brine::io
