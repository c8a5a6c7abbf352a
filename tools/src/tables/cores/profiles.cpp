#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "brine/base/internal/text.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cores/core_facts.hpp"
#include "tables/cores/exposure_times.hpp"
#include "tables/cores/samples.hpp"

namespace brine::io {
namespace {

using models::Profile;

/// Whether each reading comes from an accelerated test.
class ExposureKinds {
 public:
  explicit ExposureKinds(const Table& table) : column(table.find("exposure")), table_(table) {
    // Under any other heading, the word would otherwise be passed over in silence.
    const auto core = table.find("core");
    for (std::size_t i = 0;
         i < table.columns() && !column && !table.options().columns.contains("exposure"); ++i) {
      if (i != core && holds(i, "accelerated")) column = i;
    }
    blank_is_natural_ = column && !holds(*column, "natural");
  }

  /// A blank continues the profile above it.
  bool is_accelerated(const Sample& sample, const Profile* continued) const {
    if (!column) return false;
    const std::string_view text = table_.text(sample.row, *column);
    if (text.empty() && continued != nullptr) return continued->accelerated;
    if (text.empty() && blank_is_natural_) return false;
    const std::string word = lower_case(text);
    if (word == "natural" || word == "accelerated") return word == "accelerated";
    throw InputError(
        fmt::format("{}: the exposure is {}; it must be natural or accelerated. If the column {} "
                    "holds something else, {}",
                    table_.place(sample.row), in_quotes(text), in_quotes(table_.heading(*column)),
                    setting_hint("column", "exposure", "none")));
  }

  std::optional<std::size_t> column;

 private:
  bool holds(std::size_t candidate, std::string_view word) const {
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const std::string_view text = table_.text(row, candidate);
      if (text.size() == word.size() && lower_case(text) == word) return true;
    }
    return false;
  }

  const Table& table_;
  bool blank_is_natural_ = false;
};

/// `rows` gets those of each profile.
std::vector<Profile> group_samples(const Table& table, const std::vector<Sample>& samples,
                                   const ExposureKinds& kinds,
                                   std::vector<std::vector<std::size_t>>& rows) {
  std::vector<Profile> profiles;
  std::map<std::tuple<std::string, double, bool>, std::size_t> known;
  const Profile* last = nullptr;
  for (const Sample& sample : samples) {
    const double time = sample.reading.time;
    if (time <= 0) {
      throw InputError(table.place(sample.row) +
                       ": the time is 0; that of a profile must be positive");
    }
    const std::string core = sample.core.empty() ? "1" : with_plain_signs(sample.core);
    const bool continues = last != nullptr && last->core == core && last->time == time;
    const bool accelerated = kinds.is_accelerated(sample, continues ? last : nullptr);
    const auto [at, is_new] = known.try_emplace({core, time, accelerated}, profiles.size());
    if (is_new) profiles.push_back({core, time, accelerated});
    profiles[at->second].readings.push_back(sample.reading);
    last = &profiles[at->second];
    rows.resize(profiles.size());
    rows[at->second].push_back(sample.row);
  }
  for (Profile& profile : profiles) {
    std::ranges::stable_sort(profile.readings, {}, &models::Reading::depth);
  }
  return profiles;
}

/// Either may mean that cores were run together or split by mistake.
void warn_of_mixed_cores(const Table& table, const std::vector<Profile>& profiles,
                         Warnings& warnings) {
  for (const Profile& profile : profiles) {
    const auto twice = std::ranges::adjacent_find(profile.readings, {}, &models::Reading::depth);
    if (twice == profile.readings.end()) continue;
    warnings.push_back(
        {"repeated_depth",
         fmt::format(
             "{}:{}: core {} has a second reading at the depth of line {}. Such readings "
             "count as repeat tests; if they are of different cores, name those in a column "
             "\"core\", or {}",
             table.grid().name(), (twice + 1)->line, in_quotes(profile.core), twice->line,
             setting_hint("column", "core", "its heading"))});
    break;
  }
  const auto is_single = [](const Profile& profile) { return profile.readings.size() == 1; };
  if (profiles.size() > 1 && std::ranges::all_of(profiles, is_single) &&
      profiles[0].core != profiles[1].core) {
    warnings.push_back(
        {"single_readings",
         fmt::format("{}: every core has one reading; if the rows are the slices of one core, {}",
                     table.grid().name(), setting_hint("column", "core", "none"))});
  }
  std::map<std::string, std::string_view> spellings;
  for (const Profile& profile : profiles) {
    const auto first = spellings.try_emplace(lower_case(profile.core), profile.core).first->second;
    if (first == profile.core) continue;
    warnings.push_back(
        {"similar_core_names",
         fmt::format("{}: {} and {} differ only in letter case, and count as two cores; if they "
                     "are one, spell it one way",
                     table.grid().name(), in_quotes(first), in_quotes(profile.core))});
    break;
  }
}

void skip_outer_readings(std::vector<Profile>& profiles, const ProfileOptions& options,
                         LeftOut& left_out, std::vector<std::vector<std::size_t>>& rows) {
  const std::string first =
      options.skip_first == 1 ? "the first reading of a profile"
                              : fmt::format("among the first {} of a profile", options.skip_first);
  for (Profile& profile : profiles) {
    auto kept = profile.readings.begin();
    for (std::size_t i = 0; kept != profile.readings.end(); ++i, ++kept) {
      const auto reason = i < options.skip_first ? first : skip_reason(*kept, options.skip_depth);
      if (!reason) break;
      left_out.note(kept->line, *reason);
    }
    if (kept == profile.readings.end()) {
      left_out.warn(profile.readings[0].line, "a core whose readings are all skipped");
      rows[&profile - profiles.data()].clear();
    }
    profile.readings.erase(profile.readings.begin(), kept);
  }
  std::erase_if(profiles, [](const Profile& profile) { return profile.readings.empty(); });
  std::erase_if(rows, [](const auto& own) { return own.empty(); });
}

std::string profile_counts(const std::vector<Profile>& profiles) {
  std::size_t readings = 0;
  std::size_t censored = 0;
  std::size_t past_range = 0;
  for (const Profile& profile : profiles) {
    readings += profile.readings.size();
    censored += std::ranges::count(profile.readings, true, &models::Reading::below);
    past_range += std::ranges::count(profile.readings, true, &models::Reading::above);
  }
  const auto accelerated = std::ranges::count(profiles, true, &Profile::accelerated);
  const auto [youngest, oldest] = std::ranges::minmax_element(profiles, {}, &Profile::time);
  return fmt::format("{}{} at {}, {}{}", models::format_count(profiles.size(), "core"),
                     accelerated > 0 ? fmt::format(" ({} accelerated)", accelerated) : "",
                     describe_times(youngest->time, oldest->time),
                     models::format_count(readings, "reading"),
                     describe_censored(censored, past_range));
}

}  // namespace

std::vector<std::string> profile_columns() {
  return {"core",       "time",     "depth",         "chloride",     "exposure",
          "depth_from", "depth_to", "exposure_date", "sampling_date"};
}

ProfileTable read_profiles(const Table& table, const ProfileOptions& options) {
  Table filled = table;
  const ExposureKinds kinds(filled);
  SampleOptions reading{options.chloride, options.time};
  if (kinds.column) reading.parting_columns = {*kinds.column};
  Samples samples = read_samples(filled, reading);
  if (kinds.column) samples.used_columns.push_back({*kinds.column, "exposure"});

  std::vector<std::vector<std::size_t>> rows;
  ProfileTable result{group_samples(filled, samples.all, kinds, rows), samples.chloride_unit,
                      filled.record(), filled.warnings()};
  append(result.warnings, samples.warnings);
  skip_outer_readings(result.profiles, options, samples.left_out, rows);
  if (result.profiles.empty()) {
    throw InputError(table.grid().name() + ": no reading is left once the outer ones are skipped");
  }
  read_core_facts(filled, rows, options, result, samples.used_columns);
  warn_of_mixed_cores(table, result.profiles, result.warnings);
  samples.left_out.report(table.grid(), result.record, result.warnings);
  result.record.summary =
      profile_counts(result.profiles) + "; " + samples.units + filled.remarks(samples.used_columns);
  return result;
}

}  // namespace brine::io
