#pragma once

#include <vector>

#include "brine/tools/update.hpp"

namespace brine {

/// Throws InputError for settings that are out of range, or a stage that `prior` does not allow.
void check_repair(const Study& study, const models::Prior& prior);

/// The times beside the study's own that a map must be solved for, to say what is due when.
std::vector<double> further_repair_times(const Study& study);

/// `solved` is a map at `times`, which start with the study's. There is nothing if its stage has no
/// answer.
std::optional<Repair> find_repair(const Study& study, const std::vector<double>& times,
                                  const Update& solved, Warnings& warnings);

}  // namespace brine
