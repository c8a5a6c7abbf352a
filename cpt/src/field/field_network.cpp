#include "field/field_network.hpp"

#include <fmt/core.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "element/element_sampler.hpp"
#include "field/time_table.hpp"

namespace brine::cpt {
namespace {

/// Readings that leave a node under this share of its variance hold it still while the shared
/// unknowns move.
constexpr double pinning_precision = 2;

std::vector<double> in_lengths(std::vector<double> positions, const Layer& layer,
                               double models::RandomField::*length) {
  if (!layer.field) return {};
  if (layer.field->stated().fit_length) return positions;
  for (double& position : positions) position /= layer.field->stated().*length;
  return positions;
}

/// Without a nugget the nearest sites screen off the rest, and few parents are needed. These keep
/// correlations within about 0.01 on a small map, and 0.03 on a large one.
std::size_t parent_count(const Layer& layer, std::size_t sites) {
  constexpr std::size_t small_map = 300;
  if (!layer.field) return 0;
  const models::RandomField& stated = layer.field->stated();
  return (stated.nugget > 0 || stated.fit_nugget ? 14 : 8) + (sites <= small_map ? 10 : 0);
}

/// The fitted posterior over the standard normal prior, less any direction in which it is wider.
void fit_open_element(const ParameterSpace& space, std::uint64_t key, OpenElement& open) {
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Gaussian fit = fit_folded_readings({space, open.folded}, key).posterior.whole;
  const auto size = static_cast<long>(space.dimensions());
  if (size == 0) return;
  const Eigen::Map<const Matrix> factor(fit.factor.data(), size, size);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> axes(factor * factor.transpose());
  const Eigen::ArrayXd added = (axes.eigenvalues().array().inverse() - 1).max(0);
  const Matrix precision =
      axes.eigenvectors() * added.matrix().asDiagonal() * axes.eigenvectors().transpose();
  const Eigen::Map<const Eigen::VectorXd> mean(fit.mean.data(), size);
  const Eigen::VectorXd pull = precision * mean + mean;
  open.precision.assign(precision.data(), precision.data() + precision.size());
  open.pull.assign(pull.begin(), pull.end());
}

void check_field_memory(const FieldNetwork& network, const Execution& execution) {
  // Upper bounds: an element with its readings, its part in one field with the graph and the
  // chains' copies, and the tallies of one probability.
  constexpr double element_bytes = 400;
  constexpr double field_bytes = 450;
  constexpr double edge_bytes = 104;
  const double bytes =
      static_cast<double>(network.elements()) *
      (element_bytes + field_bytes * static_cast<double>(network.layers.own_parts()) +
       edge_bytes * static_cast<double>(network.stages.size() * network.stages[0].node.edges()));
  if (bytes <= execution.max_bytes) return;
  throw InputError(fmt::format(
      "the fields of {} elements need about {}, and the limit is {}; raise --max-memory, or thin "
      "the map",
      network.elements(), describe_bytes(bytes), describe_bytes(execution.max_bytes)));
}

}  // namespace

HeldElements::HeldElements(std::vector<std::uint8_t> held) : marks(std::move(held)) {
  for (std::uint32_t element = 0; element < marks.size(); ++element) {
    if (marks[element] != 0) list.push_back(element);
  }
}

OwnField::OwnField(const Layers& layers, const Layer& own_layer, std::vector<std::uint8_t> sharp)
    : layer(&own_layer),
      pinned(std::move(sharp)),
      graph(in_lengths(layers.linkage().x, own_layer, &models::RandomField::length_x),
            in_lengths(layers.linkage().y, own_layer, &models::RandomField::length_y),
            pinned.marks.size(), parent_count(own_layer, pinned.marks.size()), pinned.marks) {}

std::vector<float> OwnField::weights(const Layers& layers, std::span<const double> unknowns) const {
  if (!layer->field) return graph.weights(1, 1);
  const models::RandomField field = layers.field_at(*layer, unknowns);
  const double length = field.fit_length ? field.length_x : 1;
  const double nugget = layer->field->own_nugget(field);
  return layer->field->scores() > 0 ? graph.blended_weights(length, nugget)
                                    : graph.weights(length, nugget);
}

FieldNetwork::FieldNetwork(Structure given, models::Linkage links,
                           const std::vector<double>& asked_times,
                           const std::vector<Stage>& asked_stages, const Execution& execution)
    : structure(std::move(given)),
      linkage(std::move(links)),
      layers(structure, linkage),
      readings(structure, layers),
      times(time_edges(asked_times)) {
  for (const Stage stage : asked_stages) {
    StageTimes own = readings.seen().all_times();
    for (const double time : times) own.add(stage, time);
    AskedStage& asked = stages.emplace_back(AskedStage{{stage, own}});
    for (const double time : times) asked.edges.push_back(asked.node.edge_of(time));
    asked.seen_states = asked.node.states_in(readings.seen());
  }
  check_field_memory(*this, execution);
  find_open_elements(!tabulate(execution.seed), execution.seed);
  add_fields();
  std::vector<const bn::FieldGraph*> graphs;
  for (const OwnField& field : fields) graphs.push_back(&field.graph);
  movable = bn::independent_sets(graphs, tabled);
}

bool FieldNetwork::tabulate(std::uint64_t key) {
  std::vector<TimeNode> nodes(stages.size());
  std::ranges::transform(stages, nodes.begin(), &AskedStage::node);
  // Readings of depassivation alone see some of the edges of its own table.
  const bool has_own_table =
      !readings.seen().is_plain() || nodes[0].stage() != Stage::depassivation;
  if (has_own_table) nodes.push_back(readings.seen());
  auto tables = time_tables(layers, nodes, key);
  if (tables.empty()) return false;
  for (std::size_t k = 0; k < stages.size(); ++k) stages[k].table = std::move(tables[k]);
  if (has_own_table) {
    seen_table = std::move(tables.back());
    return true;
  }
  std::vector<std::size_t> seen;
  for (const double time : readings.seen().times()) seen.push_back(nodes[0].edge_of(time));
  seen_table = stages[0].table.coarsened(seen);
  return true;
}

std::size_t FieldNetwork::open_number(std::size_t element) const {
  return std::ranges::lower_bound(open, element, {}, &OpenElement::element) - open.begin();
}

void FieldNetwork::find_open_elements(bool all, std::uint64_t key) {
  std::vector<std::uint8_t> folds;
  for (const models::Inspection& inspection : structure.inspections) {
    const models::Target target = models::target_of(inspection.method);
    folds.push_back(target == models::Target::parameters || target == models::Target::rate ? 1 : 0);
  }
  is_open.resize(elements());
  for (std::uint32_t element = 0; element < elements(); ++element) {
    const auto is_folded = [&](const ReadingIndex& index) { return folds[index.inspection] != 0; };
    if (all || std::ranges::any_of(structure.elements[element].readings, is_folded)) {
      is_open[element] = 1;
      open.push_back({element, readings.evidence(element).folded});
    } else {
      tabled.push_back(element);
    }
  }
  parallel_for(open.size(), [&](std::size_t i) { fit_open_element(layers.space(), key, open[i]); });
}

void FieldNetwork::add_fields() {
  // In spacings: the least length that single sites cross slowly, and the side of the least block.
  constexpr double least_length = 1.2;
  constexpr double least_side = 6;
  constexpr double growth = 2.5;
  // In lengths. A larger hump moves hardly further than its parts do.
  constexpr double largest_side = 8;
  const std::size_t axes = layers.space().dimensions();
  const std::vector<double> at_rest(layers.nodes());
  for (const Layer& layer : layers.all()) {
    if (!layer.own) continue;
    std::vector<std::uint8_t> sharp(elements());
    for (std::size_t i = 0; layer.node == layers.cover_node() && i < sharp.size(); ++i)
      sharp[i] = readings.cover_hint(i, at_rest).precision > pinning_precision ? 1 : 0;
    for (std::size_t i = 0; layer.node < layers.cover_node() && i < open.size(); ++i) {
      const double precision = open[i].precision[layers.node_axes()[layer.node] * (axes + 1)];
      sharp[open[i].element] = precision > pinning_precision ? 1 : 0;
    }
    OwnField& field = fields.emplace_back(layers, layer, sharp);
    if (!layer.field || 4 * field.pinned.list.size() > 3 * elements() + 4 * open.size()) continue;
    const auto [left, right] = std::ranges::minmax(field.graph.x());
    const auto [bottom, top] = std::ranges::minmax(field.graph.y());
    const double extent = std::max(right - left, top - bottom);
    const double spacing = models::mean_spacing(right - left, top - bottom, linkage.x.size());
    const double length = layer.field->stated().fit_length ? extent / largest_side : 1;
    if (!(spacing > 0) || length < least_length * spacing) continue;
    // A core would hold back a block of a rough field, but a hole would hold back one of a smooth
    // field. So of each size one partition leaves the open elements out, and one takes them in.
    std::vector<std::uint8_t> holed = sharp;
    for (const OpenElement& one : open) {
      holed[one.element] = 1;
      if (layer.node != layers.cover_node()) sharp[one.element] = 0;
    }
    double side = least_side * spacing;
    for (; side < std::min(largest_side * length, 1.5 * extent); side *= growth) {
      field.blocks.emplace_back(field.graph, side, 0.25, holed);
      field.blocks.emplace_back(field.graph, side, 0.75, sharp);
    }
    if (extent < largest_side * length)
      field.blocks.emplace_back(field.graph, HUGE_VAL, 0.5, sharp);
  }
}

}  // namespace brine::cpt
