#include "study/electrode.hpp"

#include <fmt/core.h>

#include <cmath>

#include "study/inspection.hpp"
#include "tables/cells/electrode.hpp"

namespace brine::io {

double read_electrode(const Section& section) {
  const auto electrode = section.find("electrode");
  if (!electrode) {
    section.entry().fail(
        "a potential needs the reference electrode that it was read against: electrode = \"CSE\", "
        "\"SCE\" or such as \"Ag/AgCl saturated KCl\"");
  }
  if (electrode->is_section()) {
    electrode->section().allow_only({"to_cse"});
    return read_potential(electrode->section().require("to_cse"));
  }
  return electrode->checked([&] { return offset_to_copper_sulfate(electrode->text()); });
}

void check_electrode(const Entry& electrode, double offset, const StatedElectrode& stated,
                     Warnings& warnings) {
  const auto known = known_offset_to_copper_sulfate(stated.name);
  const std::string fault =
      fmt::format("{} says that the potentials were read against {}", stated.place, stated.name);
  if (electrode.is_text()) {
    if (!electrodes_differ(stated.name, electrode.text())) return;
    const std::string remedy =
        known ? fmt::format(R"(set electrode = "{}")", stated.name)
        : stated.name == "Ag/AgCl"
            ? R"(name it with its electrolyte, as in electrode = "Ag/AgCl saturated KCl")"
            : R"(give what must be added to have them against copper sulfate, as electrode = { to_cse = "... mV" })";
    const std::string otherwise =
        stated.is_of_readings
            ? "correct the table"
            : fmt::format(R"(overrule the title with electrode = {{ to_cse = "{:g} mV" }})",
                          offset / models::millivolt);
    electrode.reject(fmt::format("{}. If that is so, {}; if not, {}", fault, remedy, otherwise));
  }
  // Electrodes of one kind differ by up to about 20 mV, and the temperature adds as much again.
  constexpr double largest_drift = 0.05;
  if (!known || std::abs(*known - offset) <= largest_drift) return;
  const std::string message =
      fmt::format("to_cse is {:g} mV, but {}, which needs {:g} mV", offset / models::millivolt,
                  fault, *known / models::millivolt);
  if (stated.is_of_readings) electrode.fail(message);
  warnings.push_back({"electrode_in_doubt", electrode.place() + ": " + message});
}

}  // namespace brine::io
