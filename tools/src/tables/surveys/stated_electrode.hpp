#pragma once

#include <string>
#include <vector>

#include "tables/table.hpp"
#include "tables/titles.hpp"

/// The reference electrode that a table says its potentials were read against.
namespace brine::io {

struct StatedElectrode {
  /// As electrode.hpp knows it, or as written.
  std::string name;
  std::string place;
  /// It stands in the readings' own heading or rows, and not in a title.
  bool is_of_readings = false;
};

/// `own` are the texts of the readings' heading, unit and rows. Titles count only if those are
/// silent, since a title may name the electrode from which the readings were converted.
std::vector<StatedElectrode> stated_electrodes(const std::vector<Title>& own,
                                               const std::vector<Title>& titles);

/// From the heading of the `readings`, the titles and the columns of text. A column of electrodes
/// is added to `used`.
std::vector<StatedElectrode> table_electrodes(const Table& table, std::size_t readings,
                                              std::vector<UsedColumn>& used);

}  // namespace brine::io
