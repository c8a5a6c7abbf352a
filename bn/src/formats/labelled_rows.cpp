#include "formats/labelled_rows.hpp"

#include <algorithm>
#include <utility>

#include "engine/labels.hpp"

namespace brine::bn {

LabelledRows::LabelledRows(NetworkBuilder& builder, TableText table)
    : builder_(builder),
      table_(std::move(table)),
      width_(builder.network().state_count(table_.child)) {
  builder.claim_entries(table_);
  const std::size_t rows = table_.needed / width_;
  builder.check_room(table_.offset, static_cast<double>(rows) / 8,
                     "reading the table of " + builder.name_of(table_.child));
  table_.values.resize(table_.needed);
  given_.resize(rows);
}

std::string LabelledRows::name_of(std::size_t row) const {
  return describe_row(builder_.network(), table_.child, table_.parents, row);
}

void LabelledRows::normalise(std::size_t offset, std::size_t row, std::span<double> values) {
  builder_.normalise(offset, values, [this, row] { return name_of(row); });
}

void LabelledRows::accept_row(std::size_t offset, std::size_t row) {
  if (given_[row]) builder_.source().fail(offset, name_of(row) + " is given twice");
  given_[row] = true;
  normalise(offset, row, {&table_.values[row * width_], width_});
}

void LabelledRows::set_row(std::size_t offset, std::size_t row, std::span<const double> values) {
  std::ranges::copy(values, &table_.values[row * width_]);
  accept_row(offset, row);
}

void LabelledRows::set_default(std::size_t offset, std::span<const double> values) {
  default_.assign(values.begin(), values.end());
  default_offset_ = offset;
}

void LabelledRows::add_to_whole(double entry) {
  const std::size_t at = table_.found++;
  if (at < table_.needed) table_.values[at % given_.size() * width_ + at / given_.size()] = entry;
}

void LabelledRows::end_whole(std::size_t offset) {
  builder_.check_count(table_);
  table_.found = 0;
  for (std::size_t row = 0; row < given_.size(); ++row) accept_row(offset, row);
}

TableText LabelledRows::finish() && {
  bool checked = false;
  for (std::size_t row = 0; row < given_.size(); ++row) {
    if (given_[row]) continue;
    if (!has_default()) {
      builder_.source().fail(table_.offset,
                             name_of(row) + " is missing, and there is no default row");
    }
    if (!std::exchange(checked, true)) normalise(default_offset_, row, default_);
    std::ranges::copy(default_, &table_.values[row * width_]);
  }
  return std::move(table_);
}

}  // namespace brine::bn
