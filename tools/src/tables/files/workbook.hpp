#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tables/files/grid.hpp"

namespace brine::io {

class Workbook {
 public:
  struct Sheet {
    std::string name;
    bool hidden = false;
    /// So large that it cannot be empty, and is not read only to find that out.
    bool large = false;
  };

  virtual ~Workbook() = default;
  virtual std::vector<Sheet> sheets() const = 0;
  /// Each cell is read as it is shown. A formula gives its saved value; one that was never
  /// calculated gives text that starts with "=", so that it cannot pass for a blank or a 0.
  virtual void read(std::size_t sheet, Grid& grid) const = 0;
};

std::unique_ptr<Workbook> open_xlsx(std::string bytes, const std::filesystem::path& file);
std::unique_ptr<Workbook> open_xls(std::string_view bytes, const std::filesystem::path& file);

/// Without a name, the first visible sheet with numbers.
Grid read_sheet(const Workbook& workbook, const std::filesystem::path& file,
                const std::optional<std::string>& sheet);

}  // namespace brine::io
