#include "brine/models/inspection.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/reading_model.hpp"

namespace brine::models {
namespace {

void check_method(const Indication& method) {
  for (const auto& [name, value] : {std::pair{"pod", method.pod}, std::pair{"pfa", method.pfa}}) {
    if (!(value >= 0 && value <= 1)) {
      throw InputError(fmt::format("{} is {}; it must lie from 0 to 1", name, value));
    }
  }
}

void check_density(const char* name, const Distribution& distribution) {
  if (distribution.is_fixed()) {
    throw InputError(fmt::format("{} is a fixed value; it must be a distribution", name));
  }
}

void check_method(const CoverSurvey& method) {
  ReadingModel(method.error, method.relative_error).validate();
}

void check_method(const ChlorideTest& method) {
  ReadingModel(method.error, method.relative_error).validate();
}

void check_method(const PotentialThreshold& method) {
  check_method(Indication{method.pod, method.pfa});
  if (!std::isfinite(method.threshold)) throw InputError("the threshold must be finite");
}

void check_method(const PotentialDensities& method) {
  check_density("active", method.active);
  check_density("passive", method.passive);
}

void check_method(const Bound& method) {
  if (!(method.min < method.max)) throw InputError("above must be less than below");
}

void check_reading(const Inspection& inspection, const Reading& reading) {
  if (!std::isfinite(reading.value + reading.time + reading.depth + reading.thickness)) {
    throw InputError("a reading is not a finite number");
  }
  if (reading.time < 0) throw InputError("the time is negative");
  if (reading.thickness < 0 || reading.depth < 0.499 * reading.thickness) {
    throw InputError("the depth is negative");
  }
  if (reading.below && reading.above) throw InputError("a reading is both below and above a limit");
  if ((reading.below || reading.above) && sees_state(inspection.method)) {
    throw InputError("a reading is a limit; only covers and chloride contents may be");
  }
  if (std::holds_alternative<Indication>(inspection.method) && reading.value != 0 &&
      reading.value != 1) {
    throw InputError(fmt::format("an indication is {}; it must be 0 or 1", reading.value));
  }
}

StateLogLikelihood outcome_log_likelihood(bool indicated, double pod, double pfa) {
  if (indicated) return {std::log(pod), std::log(pfa)};
  return {std::log1p(-pod), std::log1p(-pfa)};
}

}  // namespace

void validate(const Inspection& inspection) {
  try {
    std::visit([](const auto& method) { check_method(method); }, inspection.method);
    if (inspection.readings.empty()) throw InputError("it has no readings");
    for (const Reading& reading : inspection.readings) check_reading(inspection, reading);
  } catch (const InputError& error) {
    const std::string name = inspection.name.empty() ? "an inspection" : inspection.name;
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
}

std::string kind_name(const InspectionMethod& method) {
  constexpr std::array names{"cover", "chloride", "indication", "potential", "potential", "bound"};
  static_assert(names.size() == std::variant_size_v<InspectionMethod>);
  return names[method.index()];
}

bool sees_state(const InspectionMethod& method) {
  return std::holds_alternative<Indication>(method) ||
         std::holds_alternative<PotentialThreshold>(method) ||
         std::holds_alternative<PotentialDensities>(method);
}

StateLogLikelihood state_log_likelihood(const InspectionMethod& method, const Reading& reading) {
  if (const auto* indication = std::get_if<Indication>(&method)) {
    return outcome_log_likelihood(reading.value != 0, indication->pod, indication->pfa);
  }
  if (const auto* test = std::get_if<PotentialThreshold>(&method)) {
    // A reading at the threshold must fall on one side whatever unit each was written in.
    constexpr double rounding = 1e-9;
    return outcome_log_likelihood(reading.value < test->threshold - rounding, test->pod, test->pfa);
  }
  const auto& densities = std::get<PotentialDensities>(method);
  return {densities.active.log_pdf(reading.value), densities.passive.log_pdf(reading.value)};
}

double reading_log_likelihood(const Distribution& error, const Reading& reading, double truth) {
  return ReadingModel(error, 0).log_likelihood(reading, truth);
}

}  // namespace brine::models
