#pragma once

#include "structure/plate_layout.hpp"

/// The points that a network starts with, and the memory that it may take.
namespace brine::cpt {

/// Each refinement of a table takes so many times the points, and about a third of the error.
inline constexpr std::size_t table_growth = 4;

/// For each kind of element.
std::vector<TableSettings> first_settings(const PlateLayout& layout, bool sampled_node);

/// Whether so many states fit in memory. The second form throws InputError if they do not.
bool states_fit(const PlateLayout& layout, std::size_t states);
void check_states_fit(const PlateLayout& layout, std::size_t states);

}  // namespace brine::cpt
