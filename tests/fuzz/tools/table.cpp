#include <zip.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "tables/files/compound_file.hpp"
#include "tables/files/workbook.hpp"
#include "tables/surveys/readings.hpp"
#include "tables/trials/trials.hpp"

namespace {

namespace io = brine::io;

/// A workbook of up to six parts, with a form feed between them. A mutated archive would never
/// get past its checksums.
std::string packed(std::string_view parts) {
  zip_source_t* buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_t* archive = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  zip_source_keep(buffer);
  for (const char* name : {"xl/1", "xl/strings", "xl/styles", "xl/workbook.xml",
                           "xl/_rels/workbook.xml.rels", "_rels/.rels"}) {
    const std::string_view part = parts.substr(0, parts.find('\f'));
    parts.remove_prefix(std::min(part.size() + 1, parts.size()));
    const auto index =
        zip_file_add(archive, name, zip_source_buffer(archive, part.data(), part.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  zip_close(archive);
  zip_stat_t status;
  zip_source_stat(buffer, &status);
  std::string bytes(status.size, '\0');
  zip_source_open(buffer);
  zip_source_read(buffer, bytes.data(), bytes.size());
  zip_source_close(buffer);
  zip_source_free(buffer);
  return bytes;
}

void require_sound(const std::vector<brine::models::Reading>& readings) {
  if (readings.empty()) std::abort();
  for (const auto& r : readings) {
    if (!std::isfinite(r.value + r.time + r.depth + r.thickness + r.x + r.y)) std::abort();
    if (r.time < 0 || r.depth < 0 || r.thickness < 0) std::abort();
  }
}

/// The bits of `choice` say what the grid is read as, and with which settings.
void read_as(const std::shared_ptr<const io::Grid>& grid, unsigned choice) {
  // read_grid() refuses an empty grid before any reader sees it.
  if (grid->rows() == 0) return;
  constexpr std::array kinds{"cover", "chloride", "indication", "potential"};
  io::ReadingOptions options{.kind = kinds[choice % 4], .chloride = {"% binder", 350, 2300}};
  if ((choice & 4U) != 0) options.time = brine::models::year;
  if ((choice & 8U) != 0) {
    options.spacing = {0.25, 0.5};
    options.table.units = {{"cover", "mm"}, {"potential", "mV"}, {"depth", "mm"}};
  }
  if ((choice & 16U) != 0) {
    options.table.decimal = ',';
    options.table.hidden = io::Hidden::skip;
  }
  if ((choice & 192U) == 128) {
    options.marks = {{"X"}, {"D", "S"}, {"OK"}, io::SiteMarks::Blank::sound};
    if (choice % 4 == 1) options.table.where = {{"Zone", {"a", "2"}}};
    if (choice % 4 == 3) options.table.columns = {{"core", "#1, #2"}};
  }
  if (choice >= 192) {
    io::read_repeat_tests(io::Table(grid, options.table));
    return;
  }
  if ((choice & 32U) == 0) return require_sound(io::read_readings(grid, options).readings);
  const auto table = io::read_profiles(io::Table(grid, options.table),
                                       {.time = options.time, .skip_first = choice % 2});
  for (const auto& profile : table.profiles) require_sound(profile.readings);
}

io::Grid grid_of(const std::string& bytes) {
  if (bytes.starts_with(io::compound_file_mark))
    return io::read_sheet(*io::open_xls(bytes, "t.xls"), "t.xls", {});
  if (bytes.starts_with("<w"))
    return io::read_sheet(*io::open_xlsx(packed(bytes), "t.xlsx"), "t.xlsx", {});
  return io::parse_delimited(bytes, "t.csv");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  try {
    read_as(std::make_shared<const io::Grid>(grid_of({data + 1, data + size})), data[0]);
  } catch (const brine::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
