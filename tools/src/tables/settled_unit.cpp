#include "tables/settled_unit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/heading.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// "More negative than -350 mV" is a criterion, and says nothing of how readings were logged.
bool speaks_of_sign(std::string_view text) {
  const std::string plain = lower_case(with_plain_signs(text));
  const bool marked = plain.find("-ve") != std::string::npos || plain.find("(-)") != plain.npos;
  const bool is_criterion =
      plain.find("more neg") != plain.npos || plain.find("most neg") != plain.npos ||
      has_word(text, "|less|least|than|") || plain.find("sign off") != plain.npos;
  return !is_criterion &&
         (marked ||
          has_word(text, "|negative|negatives|neg|negativ|negated|minus|sign|signs|unsigned|") ||
          has_word(
              text,
              "|abs|absolute|magnitude|magnitudes|reversed|inverted|polarity|swapped|vorzeichen|"));
}

/// Such as "-E (mV)", "|E| (mV)" and "Negative potential (mV)".
bool heading_drops_sign(std::string_view heading) {
  const std::string plain = with_plain_signs(heading);
  return plain.starts_with('-') || plain.starts_with('|') || plain.find(" -(") != plain.npos ||
         lower_case(plain).find(" -mv") != plain.npos ||
         (speaks_of_sign(heading) && !has_word(heading, "|with|including|incl|mit|"));
}

class UnitSettler {
 public:
  UnitSettler(const UnitEvidence& evidence, CellFormat& format, Warnings& warnings)
      : evidence_(evidence), format_(format), unit_(format.unit), warnings_(warnings) {}

  void settle() {
    const StatedUnit setting = parse_unit_setting(evidence_.setting.value_or(""));
    // A setting such as "0.1 mm" or "-mV" is the user's answer to any doubt.
    if (setting.is_scaled) return take_scaled(setting);
    const bool in_heading = unit_.is_known();
    take_setting(setting);
    if (!evidence_.cells.empty()) adopt_cell_unit(evidence_.cells.front(), format_);
    take_titles(in_heading);
    if (!in_heading && evidence_.trusts_titles) doubt_other_survey();
    unit_ = with_scale_understood(unit_);
    if (unit_.dimension == Dimension::potential) settle_sign();
    if (unit_.unclear_scale) doubt_scale(*unit_.unclear_scale);
  }

 private:
  std::string hint(std::string_view value) const {
    return setting_hint("unit", evidence_.role, value);
  }

  void doubt(const std::string& place, const std::string& reason) {
    if (unit_.doubt.empty()) unit_.doubt = place + ": " + reason;
  }

  void take_scaled(StatedUnit setting) {
    StatedUnit own = unit_.is_known() ? unit_ : StatedUnit{};
    own.unclear_scale.reset();
    if (own.factor < 0) own = {own.name, own.dimension, -own.factor, own.factor != -1};
    const double factor = setting.factor;
    setting.factor = std::abs(factor);
    unit_ = combined_unit(own, setting, evidence_.place, evidence_.heading);
    unit_.factor = factor;
  }

  void take_setting(const StatedUnit& setting) {
    const std::string written = unit_.is_known() ? "" : unit_.name;
    unit_ = combined_unit(unit_, setting, evidence_.place, evidence_.heading);
    if (written.empty() || !setting.is_known() || setting.name.starts_with(written)) return;
    warnings_.push_back(
        {"unit_overridden",
         fmt::format("{}: {} in the heading {} is no unit that brine knows, so the values are "
                     "taken in {}, as is set; check that they are",
                     evidence_.place, in_quotes(written), in_quotes(evidence_.heading),
                     setting.name)});
  }

  void take_titles(bool in_heading) {
    std::vector<TitleUnit> stated;
    std::vector<TitleUnit> implied;
    for (const TitleUnit& entry : evidence_.in_titles) {
      if (!entry.unit.name.empty()) {
        (entry.is_explicit ? stated : implied).push_back(entry);
      } else if (!unit_.is_scaled && !unit_.unclear_scale) {
        take_scale(entry);
      }
    }
    if (!unit_.is_known()) {
      if (stated.empty() && evidence_.trusts_titles) stated = implied;
      return take_title_unit(stated);
    }
    const auto same = std::ranges::find(stated, unit_.name, [](auto& e) { return e.unit.name; });
    if (same != stated.end()) {
      if (!unit_.is_scaled && !unit_.unclear_scale) take_scale(*same);
    } else if (unit_.dimension == Dimension::chloride && !unit_.name.starts_with('%') &&
               !stated.empty() && !contradicts(stated[0].title->text, unit_)) {
      // "By mass of concrete" is as true of ppm.
    } else if (!stated.empty() && !(in_heading && (evidence_.setting || evidence_.is_chosen))) {
      doubt(stated[0].title->place,
            fmt::format("{} gives the {} in {}, but {} has {}. Correct one of them; or, if it is "
                        "in {}, {}",
                        in_quotes(stated[0].title->text), evidence_.role, stated[0].unit.name,
                        evidence_.setting ? "the setting" : "the table", unit_.name, unit_.name,
                        hint("1 " + unit_.name)));
    }
  }

  /// A matrix has no heading, so the wrong sheet of a workbook would pass for the right one.
  void doubt_other_survey() {
    if (evidence_.role != "cover" && evidence_.role != "potential") return;
    const Title* other = nullptr;
    for (const Title& title : evidence_.titles) {
      if (mentions_role(title.text, evidence_.role) || has_word(title.text, "|half|halfcell|"))
        return;
      const bool names_survey = names_other_result(title.text) ||
                                mentions_role(title.text, "cover") ||
                                mentions_role(title.text, "potential");
      if (names_survey && !std::ranges::any_of(title.text, is_digit)) other = &title;
    }
    if (other == nullptr || !unit_.is_known()) return;
    doubt(other->place,
          fmt::format("{} names another survey than this inspection's. If the readings are of the "
                      "{} all the same, {}",
                      in_quotes(other->text), evidence_.role, hint("1 " + unit_.name)));
  }

  void take_scale(const TitleUnit& entry) {
    unit_.factor = entry.unit.factor;
    unit_.is_scaled = entry.unit.is_scaled;
    unit_.unclear_scale = entry.unit.unclear_scale;
    if (unit_.unclear_scale) scale_title_ = entry.title;
  }

  void take_title_unit(const std::vector<TitleUnit>& candidates) {
    const auto differs = [&](const TitleUnit& e) { return !e.unit.same_as(candidates[0].unit); };
    if (candidates.empty() || std::ranges::any_of(candidates, differs)) return;
    if (contradicts(unit_.name, candidates[0].unit)) return;
    unit_ = combined_unit(unit_, candidates[0].unit, evidence_.place, evidence_.heading);
    // Titles are searched for electrodes by rules of their own.
    unit_.electrode.clear();
    if (candidates[0].unit.unclear_scale) scale_title_ = candidates[0].title;
  }

  void settle_sign() {
    if (unit_.factor > 0 && heading_drops_sign(evidence_.heading)) unit_.factor = -unit_.factor;
    const auto& cells = evidence_.cells;
    const std::size_t negatives = std::ranges::count_if(
        cells, [](std::string_view cell) { return with_plain_signs(cell).starts_with('-'); });
    const std::string name = unit_.unsigned_name();
    const std::string choice =
        fmt::format("If the minus signs were dropped, {}; if the numbers are the potentials, {}",
                    hint("-" + name), hint("+" + name));
    const bool mostly_negative = 2 * negatives > cells.size();
    // Nine potentials in ten are not positive on any real structure.
    if (unit_.factor < 0 && 10 * negatives >= 9 * cells.size()) {
      unit_.factor = -unit_.factor;
      warnings_.push_back(
          {"sign_stated_twice",
           fmt::format("{}: the potentials are said to be logged without their minus signs, but "
                       "the numbers have them, so they are taken as they stand; check that "
                       "corroding places are the most negative",
                       evidence_.place)});
    } else if (unit_.factor < 0 && mostly_negative) {
      doubt(evidence_.place,
            "the potentials are said to be logged without their minus signs, but most have one. " +
                choice);
    } else if (unit_.factor > 0 && !mostly_negative) {
      for (const Title& title : evidence_.titles) {
        if (!speaks_of_sign(title.text)) continue;
        doubt(title.place, fmt::format("{} speaks of the sign, and the numbers are positive. {}",
                                       in_quotes(title.text), choice));
      }
    }
  }

  void doubt_scale(const WrittenScale& scale) {
    std::string reason =
        fmt::format("{} in {} changes the values in a way that is not clear", in_quotes(scale.text),
                    in_quotes(scale_title_ != nullptr ? scale_title_->text : evidence_.heading));
    if (scale.value > 0 && unit_.is_known()) {
      const double small = std::min(scale.value, 1 / scale.value);
      const auto step = [&](double size) { return fmt::format("{:g} {}", size, unit_.name); };
      reason += fmt::format(". If a 1 in the table is {}, {}; if it is {}, {}", step(small),
                            hint(step(small)), step(1 / small), hint(step(1 / small)));
    } else {
      reason += "; give the values themselves, and their unit alone";
    }
    doubt(scale_title_ != nullptr ? scale_title_->place : evidence_.place, reason);
  }

  const UnitEvidence& evidence_;
  CellFormat& format_;
  StatedUnit& unit_;
  Warnings& warnings_;
  const Title* scale_title_ = nullptr;
};

}  // namespace

void settle_unit(const UnitEvidence& evidence, CellFormat& format, Warnings& warnings) {
  UnitSettler(evidence, format, warnings).settle();
}

}  // namespace brine::io
