#pragma once

#include <optional>
#include <string_view>

namespace brine::io {

/// The volts to add to a potential read against `electrode`, to have it against copper sulfate.
/// Throws InputError for an unknown electrode, and for Ag/AgCl without its electrolyte.
double offset_to_copper_sulfate(std::string_view electrode);

/// As that, with nothing in place of the error.
std::optional<double> known_offset_to_copper_sulfate(std::string_view electrode);

/// Whether what a table says, such as "SCE", "Ag/AgCl" or "zinc", rules out the electrode `known`.
bool electrodes_differ(std::string_view stated, std::string_view known);

}  // namespace brine::io
