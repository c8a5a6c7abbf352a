#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "study/sections.hpp"
#include "tables/cells/cell.hpp"
#include "tables/limits.hpp"

namespace brine::io {
namespace {

ComponentGroup read_group(const Section& section, std::size_t number, Study& study) {
  section.allow_only({"name", "components", "parameters"});
  const auto name = section.find("name");
  ComponentGroup group{name ? name->text() : fmt::format("group {}", number),
                       section.require("components").count(1, limits::components), study.prior};
  if (const auto parameters = section.find("parameters")) {
    group.own_parameters = read_parameters(parameters->section(), study, group.prior);
  }
  return group;
}

std::size_t component_number(std::string_view text, const Entry& entry) {
  text = trimmed(text);
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size()) {
    entry.reject("write numbers and ranges, such as \"1-45, 50\"");
  }
  return number;
}

void add_component_ranges(const Entry& entry, std::vector<ComponentRange>& ranges) {
  if (!entry.is_text()) {
    const std::size_t number = entry.count(1, limits::components);
    ranges.push_back({number, number});
    return;
  }
  const std::string text = with_plain_signs(entry.text());
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find_first_of(",;", start), text.size());
    const std::string_view part = std::string_view(text).substr(start, end - start);
    const std::size_t dash = part.find('-');
    const std::size_t first = component_number(part.substr(0, dash), entry);
    const std::size_t last =
        dash == std::string_view::npos ? first : component_number(part.substr(dash + 1), entry);
    if (last < first) entry.reject("a range runs from the lower number to the higher");
    ranges.push_back({first, last});
    start = end + 1;
  }
}

}  // namespace

void read_system(const Section& section, Study& study) {
  section.allow_only({"components", "fails_when", "group"});
  SystemSettings system;
  std::size_t in_groups = 0;
  for (const Section& keys : section.sections("group")) {
    ComponentGroup group = read_group(keys, system.groups.size() + 1, study);
    if (std::ranges::count(system.groups, group.name, &ComponentGroup::name) > 0) {
      keys.entry().fail(fmt::format("two groups have the name \"{}\"", group.name));
    }
    in_groups += group.components;
    if (in_groups > limits::components) {
      keys.entry().fail(fmt::format("the limit is {} components in all", limits::components));
    }
    system.groups.push_back(std::move(group));
  }
  system.components = in_groups;
  if (system.groups.empty() || section.has("components")) {
    const Entry components = section.require("components");
    system.components = components.count(1, limits::components);
    if (in_groups != 0 && in_groups != system.components) {
      components.reject(fmt::format("the groups hold {} in all", in_groups));
    }
  }
  if (const auto fails_when = section.find("fails_when")) {
    if (fails_when->number() > static_cast<double>(system.components)) {
      fails_when->reject(
          fmt::format("it cannot exceed components, which is {}", system.components));
    }
    system.fails_when = fails_when->count(1, system.components);
  }
  study.system = std::move(system);
}

std::vector<ComponentRange> read_components(const Entry& entry, const Study& study) {
  if (!study.system) entry.fail("components needs a [system] section, and the study has none");
  std::vector<ComponentRange> ranges;
  for (const Entry& item : entry.list()) add_component_ranges(item, ranges);
  if (ranges.empty()) entry.reject("name at least one component");
  std::ranges::sort(ranges, {}, &ComponentRange::first);
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    const auto [first, last] = ranges[i];
    if (first == 0 || last > study.system->components) {
      entry.reject(fmt::format("component {} does not exist: the system has components 1 to {}",
                               first == 0 ? first : last, study.system->components));
    }
    if (i > 0 && first <= ranges[i - 1].last) {
      entry.reject(fmt::format("it names component {} twice", first));
    }
  }
  return ranges;
}

}  // namespace brine::io
