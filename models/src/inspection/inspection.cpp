#include "brine/models/inspection.hpp"

#include <fmt/core.h>

#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/inspection_kind.hpp"

namespace brine::models {
namespace {

void check_method(const InspectionMethod& method) {
  if (const auto model = ReadingModel::of(method)) model->validate();
  if (const auto model = StateModel::of(method)) model->validate();
  if (const RateModel* model = rate_model(method)) model->validate();
  const Bound* range = exact_range(method);
  if (range != nullptr && !(range->min < range->max)) {
    throw InputError("above must be less than below");
  }
}

void check_reading(const InspectionMethod& method, const Reading& reading) {
  if (!std::isfinite(reading.value + reading.time + reading.depth + reading.thickness)) {
    throw InputError("a reading is not a finite number");
  }
  if (reading.time < 0) throw InputError("the time is negative");
  if (reading.thickness < 0 || reading.depth < 0.499 * reading.thickness) {
    throw InputError("the depth is negative");
  }
  if (reading.below && reading.above) throw InputError("a reading is both below and above a limit");
  if ((reading.below || reading.above) && StateModel::of(method)) {
    throw InputError("a reading is a limit; indications and potentials cannot be");
  }
  kind_of(method).check(reading);
}

}  // namespace

void validate(const Inspection& inspection) {
  try {
    check_method(inspection.method);
    if (inspection.readings.empty()) throw InputError("it has no readings");
    for (const Reading& reading : inspection.readings) check_reading(inspection.method, reading);
  } catch (const InputError& error) {
    const std::string name = inspection.name.empty() ? "an inspection" : inspection.name;
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
}

std::string kind_name(const InspectionMethod& method) { return std::string(kind_of(method).name); }

bool sees_state(const InspectionMethod& method) { return target_of(method) == Target::state; }

std::optional<ReadingModel> ReadingModel::of(const InspectionMethod& method) {
  return kind_of(method).reading_model(method);
}

std::optional<StateModel> StateModel::of(const InspectionMethod& method) {
  return kind_of(method).state_model(method);
}

StateLogLikelihood state_log_likelihood(const InspectionMethod& method, const Reading& reading) {
  const auto model = StateModel::of(method);
  if (!model) throw InputError(kind_name(method) + " readings do not see the state of the steel");
  return model->log_likelihood(reading);
}

double reading_log_likelihood(const Distribution& error, const Reading& reading, double truth) {
  return ReadingModel(error, 0).log_likelihood(reading, truth);
}

}  // namespace brine::models
