#pragma once

#include <cstddef>
#include <vector>

#include "tables/table.hpp"

/// What a table of profiles says of each core as a whole: its position, zone and covariates.
namespace brine::io {

/// `rows` has those of each of `result.profiles`. A core need state a fact in only one of them.
void read_core_facts(Table& table, const std::vector<std::vector<std::size_t>>& rows,
                     const ProfileOptions& options, ProfileTable& result,
                     std::vector<UsedColumn>& used);

}  // namespace brine::io
