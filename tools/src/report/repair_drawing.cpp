#include <algorithm>

#include "report/dxf.hpp"
#include "report/map_extent.hpp"
#include "report/repair_blocks.hpp"

namespace brine::report {

void write_repair_drawing(std::ostream& out, const std::string& title, const MapUpdate& map,
                          const Repair& repair, const SiteMap& site) {
  using Layer = DxfWriter::Layer;
  const auto [left, right] = std::ranges::minmax(map.x);
  const auto [bottom, top] = std::ranges::minmax(map.y);
  const DxfWriter::Point low{left - map.spacing_x / 2, bottom - map.spacing_y / 2};
  const DxfWriter::Point high{right + map.spacing_x / 2, top + map.spacing_y / 2};
  // A quarter of a cell leaves room for a label of four letters.
  const double cell = std::max(map.spacing_x, map.spacing_y);
  const double height = cell > 0 ? cell / 4 : 0.1;
  const MapExtent extent(map);
  DxfWriter drawing(out);
  for (std::size_t i = 0; i < repair.areas.size(); ++i) {
    const RepairArea& area = repair.areas[i];
    drawing.polygon(Layer::repair, area.outline);
    for (const RepairArea::Ring& hole : area.holes) drawing.polygon(Layer::holes, hole);
    const auto [x, y] = std::ranges::min(area.outline);
    drawing.text(Layer::labels, {x + height / 2, y + height / 2}, height,
                 area_name(i) + ": " + with_unit(area.size * extent.per_element, extent.unit()));
  }
  for (const auto& corner : {low, high}) {
    drawing.line(Layer::grid, corner, {low[0], high[1]});
    drawing.line(Layer::grid, corner, {high[0], low[1]});
  }
  if (!title.empty())
    drawing.text(Layer::labels, {low[0], high[1] + 2 * height}, 2 * height, title);
  if (const SiteGrid* grid = site.grid()) {
    for (const SiteGrid::Edge* edge : {&grid->columns, &grid->rows}) {
      const bool along_x = (edge == &grid->rows) == grid->rows_are_x;
      for (std::size_t i = 0; i < edge->labels.size(); ++i) {
        const double at = edge->positions[i] - height / 2;
        drawing.text(Layer::grid,
                     {along_x ? at : low[0] - 4 * height, along_x ? low[1] - 2 * height : at},
                     height, edge->labels[i]);
      }
    }
  }
  drawing.finish();
}

}  // namespace brine::report
