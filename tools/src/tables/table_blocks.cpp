#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "tables/cores/core_columns.hpp"
#include "tables/table.hpp"

// Cores that stand side by side, each with columns of its own for depth and content.
namespace brine::io {

namespace {

/// "depth" for such as "Depth A", and "chloride" for such as "Core A (% binder)"; else empty.
std::string_view labelled_role(const Heading& heading) {
  if (usual_role(heading) == "core" || match(heading, "depth") >= Match::usual ||
      match(heading, "chloride") >= Match::usual ||
      (heading.name.size() > 1 && !usual_role(heading).empty()) ||
      names_other_quantity(heading.name) ||
      has_word(heading.name, "|free|bound|acid|water|soluble|")) {
    return "";
  }
  if (mentions_role(heading.name, "depth")) return "depth";
  const bool fits =
      !heading.unit.is_known() || heading.unit.dimension == models::Dimension::chloride;
  return fits && (mentions_role(heading.name, "chloride") || is_label_of_core(heading.name))
             ? "chloride"
             : "";
}

}  // namespace

std::optional<Table::Blocks> Table::find_blocks() const {
  const auto is_same = [&](std::size_t a, std::size_t b) {
    const std::string_view role = labelled_role(columns_[a].heading);
    return stated_unit(a).same_as(stated_unit(b)) &&
           (name(a) == name(b) || (!role.empty() && role == labelled_role(columns_[b].heading)));
  };
  const auto has_role = [&](std::size_t column, const std::string& role) {
    const auto own = options_.columns.find(role);
    const Heading& candidate = columns_[column].heading;
    if (own != options_.columns.end()) return match(candidate, own->second) >= Match::by_name;
    return match(candidate, role) != Match::none || labelled_role(candidate) == role;
  };
  // A block, and the columns before the first, are no wider than this.
  constexpr std::size_t widest = 12;
  for (std::size_t first = 0; first < std::min(columns(), widest); ++first) {
    for (std::size_t width = 2; width <= widest && first + 2 * width <= columns(); ++width) {
      if (!is_same(first, first + width)) continue;
      const auto holding = [&](const std::string& role) {
        std::size_t found = 0;
        for (std::size_t i = first; i < first + width; ++i) found += has_role(i, role) ? 1 : 0;
        return found;
      };
      if (holding("depth") + holding("depth_from") == 0) continue;
      if (holding("chloride") != 1 && holding("value") != 1) continue;
      std::size_t end = first + width;
      while (end < columns() && is_same(end, end - width)) ++end;
      const std::size_t count = (end - first) / width;
      if (count > 1) return Blocks{first, width, count, holding("core") > 0};
    }
  }
  return std::nullopt;
}

std::vector<std::string> Table::block_names(const Blocks& blocks,
                                            std::optional<std::size_t> title_row) const {
  std::vector<std::string> names(blocks.count);
  for (std::size_t block = 0; block < blocks.count && title_row; ++block) {
    const std::size_t first = blocks.first + block * blocks.width;
    for (std::size_t i = columns_[first].index; i <= columns_[first + blocks.width - 1].index;
         ++i) {
      const std::string_view text = grid_->cell(*title_row, i);
      if (!text.empty()) names[block].append(names[block].empty() ? "" : " ").append(text);
    }
  }
  const auto tell_blocks_apart = [&] {
    const std::set<std::string> distinct(names.begin(), names.end());
    return distinct.size() == blocks.count && !distinct.contains("");
  };
  // Failing a title, a heading may name the core, and the last is that of its contents.
  for (std::size_t i = blocks.width; i-- > 0 && !tell_blocks_apart();) {
    for (std::size_t block = 0; block < blocks.count; ++block)
      names[block] = name(blocks.first + block * blocks.width + i);
  }
  if (tell_blocks_apart()) return names;
  for (std::size_t block = 0; block < blocks.count; ++block)
    names[block] = std::to_string(block + 1);
  return names;
}

void Table::stack_blocks(std::optional<std::size_t> title_row) {
  const auto blocks = find_blocks();
  if (!blocks) return;
  const std::vector<std::string> names = block_names(*blocks, title_row);
  const std::size_t first = blocks->first;
  const std::size_t width = blocks->width;
  const std::size_t end = first + blocks->count * width;
  Grid stacked(grid_->source);
  stacked.hidden.lines = grid_->hidden.lines;
  stacked.add_cell(heading(0));
  stacked.end_row(grid_->line(header_));
  std::vector<std::uint32_t> new_rows;
  for (std::size_t block = 0; block < blocks->count; ++block) {
    const std::size_t start = first + block * width;
    for (const std::size_t row : rows_) {
      const auto is_blank = [&](const Column& c) { return grid_->cell(row, c.index).empty(); };
      if (std::all_of(&columns_[start], &columns_[start] + width, is_blank)) continue;
      const auto copy = [&](std::size_t from, std::size_t to) {
        for (std::size_t i = from; i < to; ++i) {
          stacked.add_cell(grid_->cell(row, columns_[i].index),
                           grid_->is_stored_number(row, columns_[i].index));
        }
      };
      copy(0, first);
      copy(start, start + width);
      copy(end, columns());
      stacked.add_cell(names[block]);
      stacked.end_row(grid_->line(row));
      new_rows.push_back(stacked.rows() - 1);
    }
  }
  for (std::size_t i = first; i < first + width; ++i) {
    if (name(i) == name(i + width)) continue;
    Heading& shared = columns_[i].heading;
    shared.name = labelled_role(shared);
    for (std::size_t other = i + width; other < end; other += width)
      shared.written += ", " + heading(other);
  }
  columns_.erase(columns_.begin() + first + width, columns_.begin() + end);
  const bool are_times = std::ranges::all_of(names, [](const std::string& text) {
    return looks_like_value(text) &&
           parse_unit(split_unit(text).unit).dimension == models::Dimension::time;
  });
  const bool has_core = blocks->have_cores || !best_matches("core", Match::usual, true).empty();
  const std::string role = are_times ? "time" : has_core ? "location" : "core";
  columns_.push_back({.heading = {"the title of each block", role}, .format = {role}});
  for (std::size_t i = 0; i < columns(); ++i) columns_[i].index = i;
  grid_ = std::make_shared<const Grid>(std::move(stacked));
  header_ = 0;
  rows_ = std::move(new_rows);
  row_remarks_ += fmt::format("; {} blocks side by side", blocks->count);
}

}  // namespace brine::io
