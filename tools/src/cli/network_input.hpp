#pragma once

#include <filesystem>
#include <vector>

#include "brine/tools/infer.hpp"
#include "brine/tools/study.hpp"

namespace brine::cli {

struct NetworkInput {
  bn::Network network;
  std::vector<InputRecord> records;
  Warnings warnings;
};

/// Up to this many entries, the table of a noisy-MAX gate costs no more than its chain.
inline constexpr std::size_t small_gate_table = 1024;

/// A network file, or the network that a study builds.
NetworkInput load_network(const std::filesystem::path& file, const Execution& execution,
                          std::size_t largest_gate_table = small_gate_table);

}  // namespace brine::cli
