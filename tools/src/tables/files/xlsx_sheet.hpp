#pragma once

#include <string>
#include <vector>

#include "tables/files/cell_styles.hpp"
#include "tables/files/grid.hpp"
#include "tables/files/zip_archive.hpp"

/// The parts of an .xlsx workbook that hold cells and their texts.
namespace brine::io {

/// What a workbook's sheets share.
struct XlsxContext {
  CellStyles styles;
  std::vector<RichText> texts;
  /// A program that writes formulas and cannot calculate them saves nothing or 0 for each.
  bool calculated = false;
  /// The saved results may be those of earlier numbers.
  bool stale = false;
};

std::vector<RichText> read_shared_texts(const ZipArchive& archive, const std::string& part);

void read_xlsx_sheet(const ZipArchive& archive, const std::string& part, const XlsxContext& context,
                     Grid& grid);

}  // namespace brine::io
