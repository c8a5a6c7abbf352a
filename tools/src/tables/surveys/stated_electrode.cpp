#include "tables/surveys/stated_electrode.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <span>

#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

using Words = std::vector<std::string>;

struct ElectrodeWords {
  std::string_view name;
  std::string_view words;
};

/// Those after the fourth have no potential that brine knows.
constexpr std::array electrode_words{
    ElectrodeWords{"CSE", "|cse|ccse|ecse|mvcse|cuso4|cuso₄|cucuso4|copper|kupfersulfat|"},
    ElectrodeWords{"SCE", "|sce|esce|mvsce|calomel|kalomel|hg2cl2|"},
    ElectrodeWords{"SHE", "|she|nhe|eh|eshe|mvshe|hydrogen|"},
    ElectrodeWords{"Ag/AgCl", "|agcl|agci|agagcl|ag|ssc|ssce|silver|"},
    ElectrodeWords{"MnO2", "|mno2|mno₂|manganese|ere|ere20|"},
    ElectrodeWords{"Hg/HgO", "|hgo|"},
    ElectrodeWords{"Hg/Hg2SO4", "|hg2so4|mse|"},
    ElectrodeWords{"zinc", "|zinc|zn|"},
    ElectrodeWords{"graphite", "|graphite|"},
    ElectrodeWords{"titanium", "|titanium|ti|"},
    ElectrodeWords{"RHE", "|rhe|"},
    ElectrodeWords{"mixed metal oxide", "|mmo|"}};

/// "Ag/AgCl" with the electrolyte that the text gives, if it gives one.
std::string with_electrolyte(std::string_view text) {
  std::string plain = lower_case(text);
  std::ranges::replace(plain, ',', '.');
  std::erase(plain, ' ');
  if (plain.find("seawater") != std::string::npos) return "Ag/AgCl seawater";
  // A capital M after a number is a molarity. A small one may be metres, unless KCl follows.
  for (std::size_t at = 1; at < text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    const bool molar = (rest[0] == 'M' && (rest.size() == 1 || !is_letter(rest[1]))) ||
                       rest.starts_with("mol") || lower_case(rest.substr(0, 5)) == "m kcl" ||
                       lower_case(rest.substr(0, 4)) == "mkcl";
    if (!molar) continue;
    const std::string_view before = trimmed(text.substr(0, at));
    std::string number(before.substr(before.find_last_not_of("0123456789.,") + 1));
    std::ranges::replace(number, ',', '.');
    number.erase(0, number.find_first_not_of('.'));
    if (!number.empty()) return "Ag/AgCl " + number + " M KCl";
  }
  const bool saturated =
      has_word(text, "|sat|satd|saturated|") && !has_word(text, "|surface|concrete|sponge|");
  return saturated ? "Ag/AgCl saturated KCl" : "Ag/AgCl";
}

/// As in "below -350 mV CSE", which is a criterion and not how the readings were taken.
bool follows_criterion(const Words& words, std::size_t at) {
  while (at > 0 && is_one_of(words[at - 1], "|vs|versus|against|v|re|cu|ag|hg|saturated|the|a|"))
    --at;
  if (at == 0) return false;
  const std::string& before = words[at - 1];
  if (is_digit(before[0]))
    return before.ends_with("mv") || before.ends_with('v') || words[at] == "v";
  return before == "mv" && at > 1 && is_digit(words[at - 2][0]) && words[at - 2] != "1";
}

/// As words_of(), with "S.C.E." and "w.r.t." as one word each.
Words words_and_initials(std::string_view text) {
  std::string joined;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto letter_at = [&](std::size_t place) {
      return place < text.size() && is_letter(text[place]);
    };
    const bool between_initials = text[at] == '.' && letter_at(at - 1) && !letter_at(at - 2) &&
                                  letter_at(at + 1) && !letter_at(at + 2);
    if (!between_initials) joined += text[at];
  }
  return words_of(joined);
}

/// Whether the title says that the readings have been converted, and not that they are still to be.
bool says_converted(std::string_view text) {
  return has_word(text, "|converted|corrected|adjusted|reported|expressed|") &&
         !has_word(text, "|not|be|get|obtain|add|subtract|yet|");
}

std::vector<std::string> known_mentions(std::string_view text, const Words& words, bool is_own) {
  const bool of_electrodes =
      is_own ||
      has_word(text,
               "|vs|versus|against|respect|electrode|electrodes|reference|probe|sensor|cell|");
  // As in "Client: SCE".
  if (!of_electrodes && has_word(text, "|client|surveyor|operator|contractor|ltd|inc|engineering|"))
    return {};
  std::vector<std::string> names;
  for (std::size_t at = 0; at < words.size(); ++at) {
    const std::string_view before = at > 0 ? std::string_view(words[at - 1]) : "";
    if (is_one_of(words[at], "|to|as|against|with|")) {
      const bool converts =
          is_one_of(before, "|converted|corrected|adjusted|reported|expressed|convert|") &&
          words[at] != "with";
      if (converts && says_converted(text)) names.clear();
      if ((converts && !says_converted(text)) || is_one_of(before, "|checked|calibrated|verified|"))
        break;
    }
    // "Silver Street Bridge" has no electrode, even in the title of a half-cell survey.
    const bool everyday =
        is_one_of(
            words[at],
            "|copper|silver|hydrogen|manganese|mse|zinc|zn|graphite|titanium|ti|ag|eh|ere|") ||
        (words[at] == "she" && text.find("SHE") == text.npos);
    const bool leads =
        at + 1 < words.size() &&
        is_one_of(words[at + 1],
                  "|sulfate|sulphate|chloride|dioxide|electrode|reference|half|probe|probes|");
    const bool follows =
        is_one_of(before,
                  "|vs|versus|against|to|wrt|electrode|reference|ref|cell|type|probe|sensor|re|") ||
        (at + 1 == words.size() && has_word(text, "|electrode|"));
    if (everyday && !is_own && !leads && !(of_electrodes && follows)) continue;
    for (const auto& [name, spellings] : electrode_words) {
      if (!is_one_of(words[at], spellings) || follows_criterion(words, at)) continue;
      names.push_back(name == "Ag/AgCl" ? with_electrolyte(text) : std::string(name));
    }
  }
  return names;
}

/// What follows "mV vs" or "Reference electrode:", whatever it is.
std::optional<std::string> unknown_mention(std::string_view text, const Words& words, bool is_own) {
  const bool of_potentials = is_own || has_word(text, "|mv|v|potential|potentials|readings|");
  // "Electrode wetted with water" names none.
  const std::string lowered = lower_case(text);
  const bool has_label = std::ranges::any_of(
      std::array{"electrode:", "electrode |", "electrode=", "electrode =", "electrode type"},
      [&](const char* label) { return lowered.find(label) != std::string::npos; });
  for (std::size_t at = 0; at + 1 < words.size(); ++at) {
    const bool versus =
        of_potentials &&
        (is_one_of(words[at], "|vs|versus|against|wrt|gegen|") ||
         (words[at] == "to" && at > 0 && is_one_of(words[at - 1], "|relative|respect|referred|")));
    const bool named = has_label && words[at] == "electrode" &&
                       (at == 0 || is_one_of(words[at - 1], "|reference|ref|"));
    if (!versus && !named) continue;
    Words rest;
    for (const std::string& word : std::span(words).subspan(at + 1)) {
      if (word == "mv" || word == "v" || rest.size() == 3) break;
      if (!is_one_of(word, "|a|an|the|type|used|is|was|ref|reference|electrode|half|cell|"))
        rest.push_back(word);
    }
    // "Potential vs distance" is the title of a plot, and the steel is the other end of any
    // voltmeter.
    const bool other =
        rest.empty() || is_digit(rest[0][0]) || has_word(text, "|rod|wheel|checked|calibrated|") ||
        is_one_of(rest[0],
                  "|distance|position|location|chainage|time|age|depth|height|x|y|cover|chloride|"
                  "resistivity|steel|rebar|reinforcement|spacing|serial|no|number|id|wheel|rod|"
                  "check|checked|calibrated|calibration|astm|grid|");
    if (!other && !follows_criterion(words, at)) return join(rest, " ");
  }
  return std::nullopt;
}

void add_mentions(const Title& title, bool is_own, std::vector<StatedElectrode>& found) {
  const Words words = words_and_initials(title.text);
  std::vector<std::string> names = known_mentions(title.text, words, is_own);
  if (names.empty()) {
    if (const auto name = unknown_mention(title.text, words, is_own)) names.push_back(*name);
  }
  for (std::string& name : names) found.push_back({std::move(name), title.place, is_own});
}

}  // namespace

std::vector<StatedElectrode> stated_electrodes(const std::vector<Title>& own,
                                               const std::vector<Title>& titles) {
  std::vector<StatedElectrode> found;
  for (const Title& title : own) add_mentions(title, true, found);
  if (!found.empty()) return found;
  for (const Title& title : titles) {
    if (says_converted(title.text)) add_mentions(title, false, found);
  }
  if (!found.empty()) return found;
  for (const Title& title : titles) add_mentions(title, false, found);
  return found;
}

std::vector<StatedElectrode> table_electrodes(const Table& table, std::size_t readings,
                                              std::vector<UsedColumn>& used) {
  std::vector<Title> own{{table.whole_heading(readings), table.header_place()}};
  if (const std::string& name = table.stated_unit(readings).electrode; !name.empty()) {
    own.push_back({"mV vs " + name, table.header_place()});
  }
  std::vector<Title> titles = table.titles();
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (column == readings || table.holds_values(column)) continue;
    const bool is_named = has_word(table.name(column), "|electrode|");
    std::set<std::string_view> seen;
    constexpr std::size_t most_texts = 50;
    for (std::size_t row = 0; row < table.rows() && seen.size() < most_texts; ++row) {
      const std::string_view text = table.text(row, column);
      if (is_missing(text) || !seen.insert(text).second) continue;
      // "E1" and "E2" number the electrodes, and do not say their kind.
      const bool is_kind = is_named && !is_digit(text.back());
      (is_named ? own : titles)
          .push_back({(is_kind ? "electrode: " : "") + std::string(text), table.place(row)});
    }
    if (is_named) used.push_back({column, "electrode"});
  }
  return stated_electrodes(own, titles);
}

}  // namespace brine::io
