#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tables/files/grid.hpp"
#include "tables/titles.hpp"

namespace brine::io {

/// What a surveyor's marks mean, where they stand in place of readings. Letter case is ignored.
struct SiteMarks {
  enum class Blank { unstated, sound, no_reading };

  /// Beside the usual ones, such as COL.
  std::vector<std::string> no_reading;
  /// Of an indication, beside 1 and 0, yes and no, and the like.
  std::vector<std::string> hits;
  std::vector<std::string> misses;
  Blank blank = Blank::unstated;

  bool is_no_reading(std::string_view text) const;
  /// Whether it is a hit; nothing if the text is neither a hit nor a miss.
  std::optional<bool> indication(std::string_view text) const;
};

/// Goes through the cells of one survey, and keeps count of its marks.
class MarkReader {
 public:
  /// `kind` is that of the inspection.
  MarkReader(const SiteMarks& marks, const Grid& grid, std::string kind)
      : marks_(marks), grid_(grid), kind_(std::move(kind)) {}

  /// Throws InputError if the heading or a key says that 1 or yes is sound, unless hits are listed.
  void check_sense(const Title& heading, const std::vector<Title>& titles) const;
  /// Whether the cell has a mark for no reading. Throws InputError for a word that may be one.
  bool passes_over(std::string_view text, std::size_t line);
  /// Nothing for a place with no reading, or for a mark that finish() refuses.
  std::optional<bool> indication(std::string_view text, std::size_t line);

  /// Throws InputError, with the settings to make, for marks or blanks of unknown meaning. Returns
  /// the end of a summary.
  std::string finish() const;

 private:
  const SiteMarks& marks_;
  const Grid& grid_;
  std::string kind_;
  std::map<std::string, std::size_t> passed_;
  std::vector<std::string> unknown_;
  std::size_t first_unknown_line_ = 0;
  std::size_t blanks_ = 0;
  std::size_t hits_ = 0;
  std::size_t misses_ = 0;
};

}  // namespace brine::io
