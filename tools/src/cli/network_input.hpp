#pragma once

#include <string>
#include <vector>

#include "brine/tools/infer.hpp"
#include "brine/tools/study.hpp"
#include "cli/command.hpp"

namespace brine::cli {

struct NetworkInput {
  bn::Network network;
  std::vector<InputRecord> records;
  Warnings warnings;
};

/// Up to this many entries, the table of a noisy-MAX gate costs no more than its chain.
inline constexpr std::size_t small_gate_table = 1024;

/// The network file that an argument names, or the network that its study builds.
NetworkInput load_network(const Arguments& arguments, const std::string& name,
                          std::size_t largest_gate_table = small_gate_table);

}  // namespace brine::cli
