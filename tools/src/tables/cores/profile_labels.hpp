#pragma once

#include <span>
#include <vector>

#include "brine/models/internal/specimen_checks.hpp"
#include "brine/models/profile.hpp"

namespace brine::io {

class Table;

/// From the table that the profiles were read from.
std::vector<models::ProfileLabels> read_profile_labels(const Table& table,
                                                       std::span<const models::Profile> profiles);

}  // namespace brine::io
