#pragma once

#include <array>
#include <iosfwd>
#include <span>
#include <string_view>

namespace brine::report {

/// Writes a drawing in metres as DXF of release 12, which every CAD program opens.
class DxfWriter {
 public:
  using Point = std::array<double, 2>;
  enum class Layer { repair, holes, labels, grid };

  explicit DxfWriter(std::ostream& out);

  void polygon(Layer layer, std::span<const Point> corners);
  void line(Layer layer, Point from, Point to);
  /// `at` is its lower left corner. The text shows as it is, whatever codes it holds.
  void text(Layer layer, Point at, double height, std::string_view text);
  void finish();

 private:
  void entity(const char* type, Layer layer, Point at);

  std::ostream& out_;
};

}  // namespace brine::report
