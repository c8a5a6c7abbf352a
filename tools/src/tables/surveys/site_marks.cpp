#include "tables/surveys/site_marks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/measurement.hpp"

namespace brine::io {
namespace {

bool is_listed(const std::vector<std::string>& marks, std::string_view text) {
  return !marks.empty() && std::ranges::count(marks, lower_case(text), lower_case) > 0;
}

constexpr const char* blank_advice =
    R"(If a blank is sound concrete, set blank = "sound"; if it was not inspected, set blank = "no reading")";

}  // namespace

bool SiteMarks::is_no_reading(std::string_view text) const {
  if (is_listed(no_reading, text)) return true;
  // Only what can be nothing but an obstacle. "X" may be a hit, and "OL" a reading past the range.
  return !text.empty() && is_letter(text[0]) && !is_listed(hits, text) &&
         !is_listed(misses, text) &&
         is_one_of(lower_case(text),
                   "|col|col.|column|n/r|no reading|no access|not read|not measured|not tested|"
                   "not surveyed|not inspected|");
}

std::optional<bool> SiteMarks::indication(std::string_view text) const {
  if (is_listed(hits, text)) return true;
  if (is_listed(misses, text) || (text.empty() && blank == Blank::sound)) return false;
  // Where "no" is a hit, an unlisted "yes" cannot be one too.
  const bool reversed =
      std::ranges::any_of(hits, [](auto& hit) { return !parse_yes_or_no(hit).value_or(true); });
  return reversed || is_listed(no_reading, text) ? std::nullopt : parse_yes_or_no(text);
}

void MarkReader::check_sense(const Title& heading, const std::vector<Title>& titles) const {
  if (kind_ != "indication" || !marks_.hits.empty()) return;
  constexpr std::string_view sound_words = "|sound|pass|passed|ok|intact|good|passive|solid|";
  const auto words = words_of(heading.text);
  const bool reversed =
      has_word(heading.text, sound_words) || (words.size() > 1 && is_one_of(words[0], "|no|not|"));
  const Title* source = reversed ? &heading : nullptr;
  for (const Title& title : titles) {
    const auto key = words_of(title.text);
    for (std::size_t i = 0; i + 1 < key.size(); ++i) {
      const bool sound = is_one_of(key[i], "|1|yes|true|") && is_one_of(key[i + 1], sound_words);
      const bool damaged = key[i] == "0" && is_one_of(key[i + 1], "|hollow|delaminated|corroding|");
      if (sound || damaged) source = &title;
    }
  }
  if (source == nullptr) return;
  throw InputError(fmt::format(
      R"({}: by {}, a 1 or a yes may mean sound concrete. If so, set hits = ["0", "no", "n", "false"] and )"
      R"(misses = ["1", "yes", "y", "true"]; if it means damage, set hits = ["1", "yes"])",
      source->place, in_quotes(source->text)));
}

bool MarkReader::passes_over(std::string_view text, std::size_t line) {
  if (text.empty() || (is_digit(text.back()) && marks_.no_reading.empty())) return false;
  if (marks_.is_no_reading(text)) {
    ++passed_[std::string(text)];
    return true;
  }
  if (kind_ == "indication" || is_missing(text) || is_failed_formula(text) ||
      std::ranges::any_of(text, is_digit) || means_not_detected(text)) {
    return false;
  }
  throw InputError(fmt::format(
      "{0}:{1}: the {2} {3} is not a number; correct it or, if it marks a place with no reading, "
      "set no_reading = [{3}]",
      grid_.name(), line, kind_, in_quotes(text)));
}

std::optional<bool> MarkReader::indication(std::string_view text, std::size_t line) {
  if (text.empty()) ++blanks_;
  if (const auto hit = marks_.indication(text)) {
    ++(*hit ? hits_ : misses_);
    return hit;
  }
  if (is_missing(text) || passes_over(text, line)) return std::nullopt;
  constexpr std::size_t most_named = 10;
  if (unknown_.empty()) first_unknown_line_ = line;
  if (unknown_.size() < most_named && !is_listed(unknown_, in_quotes(text))) {
    unknown_.push_back(in_quotes(text));
  }
  return std::nullopt;
}

std::string MarkReader::finish() const {
  // With its sound places left blank and passed over, a survey would seem to find damage
  // everywhere.
  const bool blanks_in_doubt =
      marks_.blank == SiteMarks::Blank::unstated && blanks_ > 0 && misses_ == 0;
  if (!unknown_.empty()) {
    std::vector<std::string> all(marks_.hits.size());
    std::ranges::transform(marks_.hits, all.begin(), in_quotes);
    all.insert(all.end(), unknown_.begin(), unknown_.end());
    throw InputError(fmt::format(
        "{}:{}: the indication {} must be 1 or 0, yes or no, true or false, hit or miss. If the "
        "marks show damage, set hits = [{}], and list any others under misses or no_reading{}",
        grid_.name(), first_unknown_line_, unknown_[0], join(all),
        blanks_in_doubt ? std::string(". ") + blank_advice : ""));
  }
  if (blanks_in_doubt) {
    throw InputError(fmt::format("{}: the survey has {} and {}, but no miss. {}", grid_.name(),
                                 models::format_count(hits_, "hit"),
                                 models::format_count(blanks_, "blank"), blank_advice));
  }
  std::string remarks;
  if (kind_ == "indication") remarks = "; " + models::format_count(hits_, "hit");
  if (marks_.blank == SiteMarks::Blank::sound) {
    remarks += "; " + models::format_count(blanks_, "blank") + " taken as sound";
  }
  for (const auto& [mark, count] : passed_) {
    remarks += fmt::format("; no reading at {} marked {}", models::format_count(count, "place"),
                           in_quotes(mark));
  }
  return remarks;
}

}  // namespace brine::io
