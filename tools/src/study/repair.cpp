#include "study/sections.hpp"

namespace brine::io {

void read_repair(const Section& section, Study& study) {
  section.allow_only({"stage", "time", "threshold", "margin", "least_area"});
  RepairSettings repair;
  if (const auto stage = section.find("stage")) repair.stage = read_stage(*stage, study);
  if (const auto time = section.find("time")) {
    repair.time = read_time(*time, study);
    if (repair.time < study.today.value_or(0) * (1 - 1e-9)) time->reject("that is before today");
  }
  if (const auto threshold = section.find("threshold")) {
    repair.threshold = threshold->number();
    if (repair.threshold <= 0 || repair.threshold >= 1)
      threshold->reject("it is a probability, such as 0.5 for 50 %, and must lie between 0 and 1");
  }
  if (const auto margin = section.find("margin"))
    repair.margin = margin->non_negative(models::Dimension::length);
  if (const auto least = section.find("least_area"))
    repair.least_area = least->non_negative(models::Dimension::area);
  study.repair = repair;
}

}  // namespace brine::io
