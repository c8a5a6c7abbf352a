#pragma once

#include "study/section.hpp"
#include "tables/surveys/stated_electrode.hpp"

namespace brine::io {

/// The volts that an inspection's electrode adds to its potentials.
double read_electrode(const Section& section);

/// A table must not say otherwise than the study, whose electrode adds `offset`.
void check_electrode(const Entry& electrode, double offset, const StatedElectrode& stated,
                     Warnings& warnings);

}  // namespace brine::io
