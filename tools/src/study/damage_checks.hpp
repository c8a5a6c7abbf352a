#pragma once

#include "brine/tools/study.hpp"
#include "study/section.hpp"

namespace brine::io {

/// Warns of slips in a survey of damage, which was read from `section` and is not yet in the study.
void check_damage_survey(const Section& section, const StudyInspection& survey, Study& study);

}  // namespace brine::io
