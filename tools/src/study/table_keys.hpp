#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "study/section.hpp"
#include "tables/table.hpp"

/// The keys by which a section names a table and says how to read it.
namespace brine::io {

/// `keys`, and those that read_table_options() reads.
std::vector<std::string> with_table_keys(std::vector<std::string> keys);
/// `names` are the columns that `columns` and `units` may speak of.
TableOptions read_table_options(const Section& section, const std::vector<std::string>& names);
/// What cells may hold: one text or number, or a list of them.
std::vector<std::string> read_cell_texts(const Entry& entry);
/// The path in `entry`, which must be that of a file.
std::filesystem::path existing_file(const Entry& entry);

/// Adds what was read from a table to the study.
void add_input(Study& study, InputRecord record, const Warnings& warnings);

}  // namespace brine::io
