#include "tables/cells/electrode.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/units.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

struct Electrode {
  std::string_view name;
  /// Against the standard hydrogen electrode, at 25 degC.
  double millivolts;
  /// Spellings as electrode_key() gives them, each between bars.
  std::string_view keys;
};

constexpr std::array electrodes{
    Electrode{"CSE", 316, "|cse|cucuso4|cucuso4sat|satcucuso4|coppersulfate|coppercoppersulfate|"},
    Electrode{"SCE", 241, "|sce|satcalomel|calomelsat|"},
    Electrode{"SHE", 0, "|she|nhe|hydrogen|standardhydrogen|"},
    Electrode{"Ag/AgCl saturated KCl", 197, "|agagclsat|satagagcl|"},
    Electrode{"Ag/AgCl 3.5 M KCl", 205, "|agagcl3.5m|"},
    Electrode{"Ag/AgCl 3 M KCl", 210, "|agagcl3m|agagcl3.0m|"},
    Electrode{"Ag/AgCl 1 M KCl", 236, "|agagcl1m|agagcl1.0m|"},
    Electrode{"Ag/AgCl 0.5 M KCl", 250, "|agagcl0.5m|"},
    Electrode{"Ag/AgCl 0.1 M KCl", 288, "|agagcl0.1m|"},
    Electrode{"Ag/AgCl seawater", 250, "|agagclseawater|"}};

std::string electrode_key(std::string_view name) {
  std::string key = lower_case(name);
  std::erase_if(key, [](char letter) {
    return std::string_view(" /|(),-_").find(letter) != std::string_view::npos;
  });
  constexpr std::array<std::array<std::string_view, 2>, 8> shorter{{{"saturated", "sat"},
                                                                    {"sat.", "sat"},
                                                                    {"kcl", ""},
                                                                    {"moll", "m"},
                                                                    {"sulphate", "sulfate"},
                                                                    {"silversilver", "silver"},
                                                                    {"silverchloride", "agagcl"},
                                                                    {"electrode", ""}}};
  for (const auto& [from, to] : shorter) {
    if (const auto at = key.find(from); at != std::string::npos) key.replace(at, from.size(), to);
  }
  return key;
}

bool is_silver_chloride(std::string_view electrode) {
  return electrode_key(electrode).find("agagcl") != std::string::npos;
}

}  // namespace

std::optional<double> known_offset_to_copper_sulfate(std::string_view electrode) {
  const std::string key = electrode_key(electrode);
  for (const Electrode& known : electrodes) {
    if (!is_one_of(key, known.keys)) continue;
    return (known.millivolts - electrodes[0].millivolts) * models::millivolt;
  }
  return std::nullopt;
}

bool electrodes_differ(std::string_view stated, std::string_view known) {
  if (const auto offset = known_offset_to_copper_sulfate(stated)) {
    return offset != known_offset_to_copper_sulfate(known);
  }
  return electrode_key(stated) != "agagcl" || !is_silver_chloride(known);
}

double offset_to_copper_sulfate(std::string_view electrode) {
  if (const auto offset = known_offset_to_copper_sulfate(electrode)) return *offset;
  std::vector<std::string> names;
  names.reserve(electrodes.size());
  for (const Electrode& known : electrodes) names.push_back(in_quotes(known.name));
  const bool silver = is_silver_chloride(electrode);
  throw InputError((silver ? "the potential of Ag/AgCl depends on its electrolyte, so name that: "
                           : "the known electrodes are ") +
                   join({names.begin() + (silver ? 3 : 0), names.end()}));
}

}  // namespace brine::io
