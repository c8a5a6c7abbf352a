#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace brine::io {

/// The place of `text` among the names of zones or the like, to which it is added if it is new.
/// Throws InputError, starting with `place`, if it is only another spelling of one of them.
std::size_t level_number(std::vector<std::string>& levels, std::string_view text,
                         const std::string& place);

/// Whether two names differ as by a slip of the fingers, and not as "Pier 1" and "Pier 2" do.
bool look_like_one_level(std::string_view a, std::string_view b);

}  // namespace brine::io
