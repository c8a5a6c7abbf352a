#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "brine/tools/infer.hpp"

/// The evidence on a network, as users give it.
namespace brine::io {

bool has_state(const bn::Network& network, bn::VariableId variable, std::string_view name);

/// `NAME=STATE` for hard evidence; `NAME=0.2,0.8` for a likelihood or Jeffrey's.
bn::Observation parse_observation(const bn::Network& network, std::string_view text,
                                  bn::Observation::Kind kind);

/// Names with commas between them.
std::vector<bn::VariableId> parse_variables(const bn::Network& network, std::string_view text);

/// A JSON object, or a UAI evidence file, which may hold several sets.
std::vector<bn::Evidence> read_evidence(const std::filesystem::path& file,
                                        const bn::Network& network);

}  // namespace brine::io
