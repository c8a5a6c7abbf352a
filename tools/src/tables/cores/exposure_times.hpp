#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tables/table.hpp"

namespace brine::io {

/// The time of exposure of each row: from a column of times, years or dates, or given for all.
/// It refers to the table, which must outlive it.
class ExposureTimes {
 public:
  ExposureTimes(const Table& table, std::optional<double> given);

  bool is_known() const { return given_ || !columns().empty(); }
  /// Throws InputError, saying how to give a time, unless is_known().
  void require() const;
  std::vector<std::size_t> columns() const;
  std::vector<UsedColumn> roles() const;
  /// The unit of the time column; empty without one.
  std::string unit() const { return time_ ? table_.unit(*time_) : ""; }

  /// Nothing for a blank. Throws InputError for a negative time, or one that is not the given one.
  std::optional<double> at(std::size_t row) const;

 private:
  enum class DateOrder { unknown, day_first, month_first };

  void find_date_order();
  std::optional<double> date(std::size_t row, std::size_t column) const;
  std::optional<double> sampling_year(std::size_t row, std::size_t column) const;
  double since_built(std::size_t row, double year) const;
  std::optional<double> between_dates(std::size_t row, std::size_t start, std::size_t end) const;

  const Table& table_;
  std::optional<double> given_;
  std::optional<std::size_t> time_;
  models::Conversion to_seconds_;
  std::optional<std::size_t> exposed_;
  std::optional<std::size_t> sampled_;
  DateOrder order_ = DateOrder::unknown;
};

/// Such as "7 years" or "65 to 109 days".
std::string describe_times(double least, double most);

}  // namespace brine::io
