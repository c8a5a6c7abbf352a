#include "report/figures.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"

namespace brine::report {
namespace {

/// A pixel takes at most 4/3 of a byte in a report.
constexpr std::size_t pixels_of_all_maps = 5'000'000;
constexpr std::size_t pixels_of_one_map = 1'100'000;

std::string figure_file_name(std::size_t number, const std::string& title) {
  std::string name = fmt::format("plot-{:02}-", number);
  for (const char letter : lower_case(title.substr(0, 56))) {
    const bool plain = (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9');
    if (plain || !name.ends_with('-')) name += plain ? letter : '-';
  }
  if (name.ends_with('-')) name.pop_back();
  return name + ".svg";
}

}  // namespace

std::vector<Figure> draw_figures(const Document& document) {
  std::vector<Figure> figures;
  std::size_t maps = 0;
  for_each_block(document, [&](const Block& block) {
    const bool is_map = std::holds_alternative<HeatMap>(block);
    if (is_map) ++maps;
    if (is_map || std::holds_alternative<Plot>(block) || std::holds_alternative<Diagram>(block))
      figures.push_back({&block});
  });

  const std::size_t pixels =
      std::min(pixels_of_one_map, pixels_of_all_maps / std::max<std::size_t>(maps, 1));
  parallel_for(figures.size(), [&](std::size_t i) {
    Figure& figure = figures[i];
    const auto* map = std::get_if<HeatMap>(figure.block);
    const auto* plot = std::get_if<Plot>(figure.block);
    figure.picture = map != nullptr    ? svg::draw(*map, pixels)
                     : plot != nullptr ? svg::draw(*plot)
                                       : svg::draw(std::get<Diagram>(*figure.block));
    figure.file_name = figure_file_name(i + 1, figure.picture.title);
  });
  return figures;
}

}  // namespace brine::report
