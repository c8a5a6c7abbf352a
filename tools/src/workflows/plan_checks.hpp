#pragma once

#include "brine/tools/study.hpp"

namespace brine {

/// What the study reader checks line by line, for plans that a program fills in. Throws InputError.
void validate(const FieldPlan& field, const Study& study);
void validate(const LaboratoryPlan& laboratory);

}  // namespace brine
