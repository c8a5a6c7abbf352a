// The error that a study gives its readings.
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/measurement_error.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "study/inspection.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// Whether an error with `relative_sd` has no constant scatter.
bool is_purely_proportional(const Section& keys) {
  const auto family = keys.find("dist");
  if (family && lower_case(family->text()) != "normal") return false;
  const auto sd = keys.find("sd");
  return sd ? sd->is_number() && sd->number() == 0 : !keys.has("cov");
}

/// The `mean` of such an error.
models::Distribution read_bias(const Section& keys, Dimension dimension,
                               const models::ChlorideBasis& basis) {
  keys.allow_only({"relative_sd", "dist", "mean", "sd", "unit"});
  const auto mean = keys.find("mean");
  const auto unit = keys.find("unit");
  const double bias = mean ? mean->number() : 0;
  if (bias == 0 && !unit) return {};
  return models::Distribution::fixed(keys.entry().checked(
      [&] { return bias * models::conversion(unit ? unit->text() : "", dimension, basis).scale; }));
}

}  // namespace

StatedError read_error(const Entry& entry, Dimension dimension,
                       const models::ChlorideBasis& basis) {
  if (entry.is_text() && dimension == Dimension::chloride) {
    entry.choice({"bonnet"});
    return {entry.checked([&] { return models::BonnetError::in(basis).with_bias(); })};
  }
  if (!entry.is_section()) {
    entry.reject(R"(it must be a distribution, such as { dist = "normal", mean = 0, sd = ... })");
  }
  const Section keys = entry.section();
  const auto relative = keys.find("relative_sd");
  if (!relative) return {entry.distribution(dimension, basis, {"relative_sd"})};
  const bool proportional = is_purely_proportional(keys);
  if (!relative->is_number() || relative->number() < 0 || relative->number() > 1) {
    relative->reject("it must be a share from 0 to 1, such as 0.08 for 8 %");
  }
  if (proportional && relative->number() == 0) relative->reject("with no sd it must be positive");
  StatedError error{proportional ? read_bias(keys, dimension, basis)
                                 : entry.distribution(dimension, basis, {"relative_sd"}),
                    relative->number()};
  entry.checked([&] { models::ReadingModel(error.constant, error.relative).validate(); });
  return error;
}

}  // namespace brine::io
