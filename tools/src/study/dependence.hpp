#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brine/tools/study.hpp"
#include "study/section.hpp"

/// The keys that say how values at different places, or in different readings, go together.
namespace brine::io {

struct Dependence {
  double correlation = 0;
  std::optional<models::RandomField> field;
};

/// Those that read_dependence() reads, beside the keys of a distribution.
std::vector<std::string> dependence_keys();
Dependence read_dependence(const Entry& entry);

/// `sample`, `offset` and `scatter`, of an inspection whose method and readings have been read.
void read_sharing(const Section& section, const Study& study, StudyInspection& result);

}  // namespace brine::io
