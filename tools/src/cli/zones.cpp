#include "cli/zones.hpp"

#include <fmt/core.h>

namespace brine::cli {

report::Document by_zone(const Study& study, const Execution& execution,
                         const std::function<report::ZoneReport(const Study&)>& run) {
  if (study.zones.empty()) return run(study).document;
  std::vector<report::ZoneReport> reports;
  for (const Study& zone : zone_studies(study, execution)) {
    const std::string& name = study.zones[reports.size()].name;
    const auto in_zone = [&](const std::exception& error) {
      return fmt::format(R"(the zone "{}": {})", name, error.what());
    };
    try {
      reports.emplace_back(run(zone)).name = name;
    } catch (const InputError& error) {
      throw InputError(in_zone(error));
    } catch (const NoAnswerError& error) {
      throw NoAnswerError(in_zone(error));
    }
  }
  return report::zones_document(study, std::move(reports));
}

}  // namespace brine::cli
