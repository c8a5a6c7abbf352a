#pragma once

#include <string_view>
#include <vector>

#include "tables/cores/chloride_columns.hpp"

/// Which columns hold chloride, where none has one of the usual headings.
namespace brine::io {

/// Such as "B", "K12", "Pier 2" and "North", unlike "Feuchte".
bool is_label_of_core(std::string_view name);

/// Marks as taken the columns under a spanning heading that is not the chloride's.
void set_other_spans_aside(const Table& table, std::vector<bool>& taken);

/// One that is headed as chloride, or else one for each core. Throws InputError where that is in
/// doubt. `beside_times` is whether other columns are each of a time.
std::vector<ChlorideColumn> columns_of_contents(const Table& table, const std::vector<bool>& taken,
                                                bool beside_times);

std::vector<ChlorideColumn> as_cores(const Table& table, const std::vector<std::size_t>& columns);

/// Throws InputError if the headings or titles of these columns speak of something else.
void refuse_other_contents(const Table& table, const std::vector<ChlorideColumn>& found);

}  // namespace brine::io
