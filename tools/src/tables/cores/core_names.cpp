#include "tables/cores/core_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "brine/base/internal/text.hpp"

namespace brine::io {
namespace {

using Cut = CoreNames::Cut;
using Rows = std::vector<std::size_t>;
/// The text of one column in each row.
using RowTexts = std::vector<std::string_view>;

constexpr std::string_view place_words =
    "|location|loc|place|site|structure|bridge|pier|pile|bent|span|wall|beam|slab|element|member|"
    "zone|hole|borehole|drillhole|core|bohrkern|kern|messstelle|";
constexpr std::string_view identity_words =
    "|lab|laboratory|sample|specimen|id|ref|reference|name|label|mark|point|position|area|face|"
    "grid|mix|x|y|"
    "elevation|height|level|chainage|probe|";
constexpr std::string_view repeat_words =
    "|replicate|repeat|rep|duplicate|run|titration|determination|operator|technician|analyst|lab|"
    "laboratory|";
constexpr std::string_view note_words = "|note|notes|remark|remarks|comment|comments|flag|";

std::string_view stem(std::string_view name, Cut cut) {
  constexpr std::string_view marks = "/-_.: ";
  if (cut == Cut::none || name.empty()) return name;
  if (cut == Cut::first_mark) return name.substr(0, name.find_first_of(marks));
  if (cut == Cut::last_mark) return trimmed(name.substr(0, name.find_last_of(marks)));
  std::size_t end = name.size() - 1;
  while (end > 0 && is_digit(name[end]) && is_digit(name[end - 1])) --end;
  return name.substr(0, end);
}

class CoreFinder {
 public:
  CoreFinder(const Table& table, const CoreEvidence& evidence, Warnings& warnings)
      : table_(table), evidence_(evidence), warnings_(warnings), taken_(table.columns()) {
    Rows all;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (evidence.depths[row]) all.push_back(row);
    }
    if (!all.empty()) profiles_.push_back(std::move(all));
    for (const std::size_t column : evidence.measured_columns) taken_[column] = true;
    for (const std::size_t column : evidence.parting_columns) part_by(column);
  }

  CoreNames find() && {
    const auto named = table_.find_all("core");
    if (table_.options().columns.contains("core")) return {named};
    const bool is_sample =
        !named.empty() && !table_.find("core", Match::usual) && numbers_slices(named[0]);
    if (!named.empty() && !is_sample) adopt(named[0]);
    const bool has_core = !names_.columns.empty();
    if (is_sample) taken_[named[0]] = true;
    const auto of_slices = adopt_places(has_core);
    if (is_sample || of_slices) read_sample_names(of_slices.value_or(is_sample ? named[0] : 0));
    if (!evidence_.must_be_sure) return std::move(names_);
    for (std::size_t column = 0; column < table_.columns(); ++column) {
      if (!taken_[column] && tells_repeats(column)) part_by(column);
    }
    refuse_other_parting();
    check_restarts(has_core);
    return std::move(names_);
  }

 private:
  /// A blank continues the text above it, as a merged cell does.
  RowTexts labels(std::size_t column, Cut cut = Cut::none) const {
    RowTexts texts(table_.rows());
    for (std::size_t row = 0; row < texts.size(); ++row) {
      const std::string_view text = table_.text(row, column);
      texts[row] = text.empty() && row > 0 ? texts[row - 1] : stem(text, cut);
    }
    return texts;
  }

  static std::vector<Rows> parts(const Rows& rows, const RowTexts& texts) {
    std::map<std::string_view, std::size_t> places;
    std::vector<Rows> groups;
    for (const std::size_t row : rows) {
      const auto [place, is_new] = places.try_emplace(texts[row], groups.size());
      if (is_new) groups.emplace_back();
      groups[place->second].push_back(row);
    }
    return groups;
  }

  void part_by(std::size_t column, Cut cut = Cut::none) {
    taken_[column] = true;
    const RowTexts texts = labels(column, cut);
    std::vector<Rows> finer;
    for (const Rows& rows : profiles_)
      std::ranges::move(parts(rows, texts), std::back_inserter(finer));
    profiles_ = std::move(finer);
  }

  void adopt(std::size_t column, Cut cut = Cut::none) {
    names_.columns.push_back(column);
    names_.cut = cut;
    part_by(column, cut);
  }

  DepthSpan depth(std::size_t row) const { return evidence_.depths[row].value_or(DepthSpan{}); }

  DepthSpan span(const Rows& rows) const {
    DepthSpan whole = depth(rows[0]);
    for (const std::size_t row : rows) {
      whole = {std::min(whole.least, depth(row).least), std::max(whole.most, depth(row).most)};
    }
    return whole;
  }

  /// Whether most rows are in groups of several depths, two of which go through the same concrete.
  bool are_profiles(const std::vector<Rows>& groups) const {
    std::vector<DepthSpan> spans;
    std::size_t in_spans = 0;
    std::size_t all = 0;
    for (const Rows& rows : groups) {
      const DepthSpan own = span(rows);
      all += rows.size();
      if (own.least == own.most) continue;
      in_spans += rows.size();
      spans.push_back(own);
    }
    std::ranges::sort(spans, {}, &DepthSpan::least);
    const auto overlap = [](const DepthSpan& a, const DepthSpan& b) { return b.least < a.most; };
    return 3 * in_spans >= 2 * all && std::ranges::adjacent_find(spans, overlap) != spans.end();
  }

  /// Whether the column cuts what is so far one profile into several.
  bool parts_a_profile(std::size_t column, Cut cut = Cut::none, bool only_in_blocks = false) const {
    const RowTexts texts = labels(column, cut);
    return std::ranges::any_of(profiles_, [&](const Rows& rows) {
      const auto groups = parts(rows, texts);
      std::size_t blocks = 1;
      for (std::size_t i = 1; i < rows.size(); ++i)
        blocks += texts[rows[i]] != texts[rows[i - 1]] ? 1 : 0;
      return (!only_in_blocks || blocks == groups.size()) && are_profiles(groups);
    });
  }

  /// A laboratory gives each slice a sample number. Such a column has one depth for each name.
  bool numbers_slices(std::size_t column) const {
    Rows all;
    for (const Rows& rows : profiles_) all.insert(all.end(), rows.begin(), rows.end());
    if (all.empty() || span(all).least == span(all).most) return false;
    const auto groups = parts(all, labels(column));
    const auto has_one_depth = [&](const Rows& rows) {
      return span(rows).least == span(rows).most;
    };
    if (std::ranges::all_of(groups, has_one_depth)) return true;
    // The first slices of two cores may differ in depth.
    for (std::size_t other = 0; other < table_.columns() && !are_profiles(groups); ++other) {
      if (!taken_[other] && other != column && parts_a_profile(other, Cut::none, true))
        return groups.size() > 1;
    }
    return false;
  }

  /// "Lab" says who tested a sample, where "Lab ref" names it.
  bool tells_repeats(std::size_t column) const {
    const std::string& name = table_.name(column);
    return has_word(name, repeat_words) && !(has_word(name, "|lab|laboratory|") &&
                                             has_word(name, "|ref|reference|no|number|id|sample|"));
  }

  /// Returns a column that turns out to number the slices.
  std::optional<std::size_t> adopt_places(bool has_core) {
    std::optional<std::size_t> of_slices;
    for (const std::string_view words : {place_words, identity_words}) {
      for (std::size_t column = 0; column < table_.columns(); ++column) {
        const std::string& name = table_.name(column);
        if (taken_[column] || !has_word(name, words) || tells_repeats(column)) continue;
        const bool is_place = words == place_words && !has_core && names_.columns.empty() &&
                              !names_other_quantity(name) && !mentions_any_role(name) &&
                              varies(column);
        if (parts_a_profile(column) || (is_place && !follow_in_depth(column))) {
          adopt(column);
        } else if (is_place && has_word(name, "|hole|sample|ref|") && numbers_slices(column)) {
          of_slices = column;
        } else if (is_place && evidence_.must_be_sure) {
          refuse_parting(column);
        }
      }
    }
    return of_slices;
  }

  /// Whether each group of rows lies deeper than the one before, as "outer" and "inner" would.
  bool follow_in_depth(std::size_t column) const {
    const RowTexts texts = labels(column);
    return std::ranges::all_of(profiles_, [&](const Rows& rows) {
      const auto groups = parts(rows, texts);
      const auto goes_back = [&](const Rows& a, const Rows& b) {
        return span(b).least <= span(a).most;
      };
      return std::ranges::adjacent_find(groups, goes_back) == groups.end();
    });
  }

  bool varies(std::size_t column, Cut cut = Cut::none) const {
    const RowTexts texts = labels(column, cut);
    return std::ranges::any_of(profiles_,
                               [&](const Rows& rows) { return parts(rows, texts).size() > 1; });
  }

  void read_sample_names(std::size_t column) {
    constexpr std::array cuts{Cut::last_mark, Cut::first_mark, Cut::last_run};
    for (const Cut cut : cuts) {
      if (parts_a_profile(column, cut)) return adopt(column, cut);
    }
    if (!names_.columns.empty()) return;
    // Names with nothing in common are of different cores.
    if (std::ranges::all_of(cuts, [&](Cut cut) { return varies(column, cut); }))
      return adopt(column);
    if (!evidence_.must_be_sure) return;
    warnings_.push_back(
        {"samples_as_one_profile",
         fmt::format("{}: each name under {} has one depth, so they are taken for the slices of "
                     "one core; if each is a core of its own, {}",
                     table_.header_place(), in_quotes(table_.heading(column)),
                     setting_hint("column", "core", table_.handle(column)))});
  }

  std::string setting_with(std::optional<std::size_t> more) const {
    std::vector<std::string> handles;
    if (more) handles.push_back(table_.handle(*more));
    for (const std::size_t column : names_.columns) handles.push_back(table_.handle(column));
    return setting_hint("column", "core", handles.empty() ? "none" : join(handles));
  }

  [[noreturn]] void refuse_parting(std::size_t column) const {
    table_.fail(
        fmt::format("the column {} parts the rows into groups. If they are different cores, {}. If "
                    "they are one, "
                    "{}. If they are different tests, choose one with where in a study, or --where",
                    in_quotes(table_.heading(column)), setting_with(column), setting_with({})));
  }

  void refuse_other_parting() const {
    for (std::size_t column = 0; column < table_.columns(); ++column) {
      if (taken_[column] || has_word(table_.name(column), note_words)) continue;
      // Numbers repeat by chance, but not in blocks.
      if (parts_a_profile(column, Cut::none, table_.holds_values(column))) refuse_parting(column);
    }
  }

  /// The row at which the depths start again, if they come as runs that are each a profile.
  std::optional<std::size_t> restart(const Rows& rows) const {
    for (const double direction : {1.0, -1.0}) {
      std::vector<Rows> runs(1, {rows[0]});
      for (std::size_t i = 1; i < rows.size(); ++i) {
        const DepthSpan own = depth(rows[i]);
        const double step = direction * (own.least - depth(rows[i - 1]).least);
        if (step < 0 || own.least < own.most) runs.emplace_back();
        runs.back().push_back(rows[i]);
      }
      // Rows in no order have runs too, but short ones that start anywhere.
      const auto is_whole = [&](const Rows& run) {
        return run.size() >= 3 ||
               (run.size() == runs[0].size() && span(run).least == span(runs[0]).least);
      };
      if (std::ranges::all_of(runs, is_whole) && are_profiles(runs)) return runs[1][0];
    }
    return std::nullopt;
  }

  void check_restarts(bool has_core) {
    for (const Rows& rows : profiles_) {
      const auto row = restart(rows);
      if (!row) continue;
      const std::string fault = table_.place(*row) + ": the depths start again here";
      if (!has_core) {
        throw InputError(fmt::format(
            "{}, so the rows may be of several cores. Name those in a column \"core\"; or, if they "
            "are repeat tests of one, {}",
            fault, setting_with({})));
      }
      warnings_.push_back({"depths_restart", fault +
                                                 " under the same core's name. The rows count "
                                                 "as one profile; if they are two, rename one"});
      return;
    }
  }

  const Table& table_;
  const CoreEvidence& evidence_;
  Warnings& warnings_;
  std::vector<bool> taken_;
  /// The rows of each, by what is known so far.
  std::vector<Rows> profiles_;
  CoreNames names_;
};

}  // namespace

std::string CoreNames::at(const Table& table, std::size_t row) const {
  std::string name;
  for (const std::size_t column : columns) {
    const std::string_view text = table.text(row, column);
    if (text.empty()) return "";
    if (is_one_of(lower_case(text), "|\"|''|”|″|〃|do|do.|ditto|")) {
      throw InputError(
          table.place(row) +
          ": a ditto mark stands for the core; write its name, or leave the cell blank");
    }
    name.append(name.empty() ? "" : " ").append(column == columns.back() ? stem(text, cut) : text);
  }
  return name;
}

CoreNames find_core_names(const Table& table, const CoreEvidence& evidence, Warnings& warnings) {
  return CoreFinder(table, evidence, warnings).find();
}

}  // namespace brine::io
