#pragma once

#include "report/svg/canvas.hpp"

namespace brine::report::svg {

/// Under the title: what the marks of a map mean. Returns its lower edge.
double draw_map_key(Canvas& canvas, const HeatMap& map);

/// The outlines, the cores and the damage.
void draw_map_marks(Canvas& canvas, const Frame& frame, const HeatMap& map);

}  // namespace brine::report::svg
