#include <fmt/core.h>

#include <algorithm>

#include "study/sections.hpp"

namespace brine::io {

void read_design(const Section& root, Study& study) {
  const Section section = root.require("design").section();
  section.allow_only({"life", "concrete"});
  DesignSettings design{section.require("life").positive(models::Dimension::time)};
  for (const Section& keys : section.sections("concrete")) {
    if (study.calibrate || !study.zones.empty()) {
      keys.entry().fail(
          "cores and zones are of the concrete that is there; to compare others, use a study "
          "without [calibrate] and zones");
    }
    auto known = concrete_keys();
    known.insert(known.end(), {"name", "parameters"});
    keys.allow_only(known);
    std::string name = fmt::format("Concrete {}", design.concretes.size() + 1);
    if (const auto binder = keys.find("binder")) name = binder->text();
    if (const auto ratio = keys.find("water_binder"))
      name += fmt::format(", w/c {:.2f}", ratio->number());
    if (const auto given = keys.find("name")) name = given->text();
    if (std::ranges::count(design.concretes, name, &DesignedConcrete::name) > 0)
      keys.entry().fail(
          fmt::format("two concretes have the name \"{}\"; give each its own, with name", name));
    ConcretePrior own = read_prior(root, study, keys, keys.find("parameters"));
    design.concretes.push_back({name, std::move(own.prior), std::move(own.presets)});
  }
  study.design = std::move(design);
}

}  // namespace brine::io
