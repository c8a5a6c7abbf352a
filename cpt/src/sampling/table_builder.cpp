#include "brine/cpt/table_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <map>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/content_prior.hpp"
#include "brine/models/internal/quick_content.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "sampling/band_count.hpp"

namespace brine::cpt {
namespace {

constexpr std::size_t most_in_16_bits = 65535;

void check_node_edges(const std::string& node, const std::vector<double>& edges) {
  const bool increasing =
      std::ranges::adjacent_find(edges, [](double a, double b) { return !(a < b); }) == edges.end();
  if (edges.size() < 2 || edges.size() > most_in_16_bits || !increasing ||
      !std::isfinite(edges.back() - edges.front())) {
    throw InputError(
        fmt::format("the node {} has {} edges; it needs 2 to {} that are finite and increasing",
                    node, edges.size(), most_in_16_bits));
  }
}

void check_table_request(const models::Prior& prior, const std::vector<CellAxis>& parents,
                         const std::vector<ContentNode>& children, const TableOptions& options) {
  if (options.points == 0 || options.points % 16 != 0 || options.points > most_in_16_bits) {
    throw InputError(
        fmt::format("the points in a cell are {}; they must be a multiple of 16 below {}",
                    options.points, most_in_16_bits));
  }
  for (const CellAxis& parent : parents) {
    check_node_edges(parent.parameter, parent.edges);
    if (std::ranges::count(parents, parent.parameter, &CellAxis::parameter) > 1) {
      throw InputError(fmt::format("{} is a parent twice", parent.parameter));
    }
    const models::Model& model = prior.model();
    const models::ParameterInfo info =
        parent.parameter == "time" ? models::ParameterInfo()
                                   : model.parameters()[model.parameter_index(parent.parameter)];
    if (parent.edges.front() < info.min || parent.edges.back() > info.max) {
      throw InputError(fmt::format(
          "the node {} runs from {:g} to {:g}; it must lie within {:g} to {:g}", parent.parameter,
          parent.edges.front(), parent.edges.back(), info.min, info.max));
    }
  }
  for (const ContentNode& child : children) {
    const std::string name = fmt::format("at {:g} mm", child.depth / models::millimetre);
    check_node_edges(name, child.edges);
    if (!(child.time >= 0 && child.depth >= 0 && child.thickness >= 0)) {
      throw InputError(
          fmt::format("the node {} needs a time, depth and thickness of at least 0", name));
    }
  }
}

models::Prior without_parents(const models::Prior& prior, const std::vector<CellAxis>& parents) {
  models::Prior rest = models::content_prior(prior);
  for (const CellAxis& parent : parents) {
    if (parent.parameter != "time")
      rest.set(parent.parameter, models::Distribution::fixed(parent.edges.back()));
  }
  return rest;
}

}  // namespace

class TableSampler {
 public:
  TableSampler(const models::Prior& prior, const std::vector<CellAxis>& parents,
               const std::vector<ContentNode>& children, std::size_t points,
               const Execution& execution)
      : space_(without_parents(prior, parents)),
        parents_(parents),
        children_(children),
        points_(points),
        execution_(execution),
        tables_(children.size()) {
    double rows = 1;
    for (const CellAxis& parent : parents) {
      rows *= parent.cells();
      columns_.push_back(prior.model().find_parameter(parent.parameter));
      timed_ = timed_ || !columns_.back();
    }
    claim(rows * children.size() * (bytes_a_row + sizeof(std::uint16_t)));
    rows_ = static_cast<std::size_t>(rows);
    std::vector<double> shares(points);
    for (std::size_t axis = 0; axis < parents.size() + space_.axes().size(); ++axis) {
      models::sobol_coordinate(axis, execution.seed, 0, shares);
      for (const double share : shares)
        digits_.push_back(static_cast<std::int32_t>(share * 0x1p31));
    }
    for (std::size_t c = 0; c < children.size(); ++c) {
      ages_[timed_ ? 1 : children[c].time].push_back(
          {c, models::slice_quadrature(children[c].depth, children[c].thickness),
           padded_inner_edges(children[c].edges)});
      tables_[c].rows_ = rows_;
      tables_[c].states_ = children[c].edges.size() - 1;
      tables_[c].points_ = points;
      tables_[c].blocks_.resize((rows_ + BandedTable::block_rows - 1) / BandedTable::block_rows);
    }
  }

  std::vector<BandedTable> build() && {
    parallel_chunks(rows_, BandedTable::block_rows,
                    [&](std::size_t begin, std::size_t end) { fill_block(begin, end); });
    return std::move(tables_);
  }

 private:
  static constexpr std::size_t bytes_a_row = sizeof(std::uint16_t) + sizeof(std::uint32_t);

  struct Child {
    std::size_t index;
    std::vector<models::DepthWeight> slice;
    std::vector<float> inner_edges;
  };
  struct Batch {
    models::Columns scores;
    models::Columns values;
    std::vector<double> times;
  };

  void claim(double bytes) {
    if ((claimed_ += bytes) <= execution_.max_bytes) return;
    std::vector<std::string> nodes;
    nodes.reserve(parents_.size());
    for (const CellAxis& parent : parents_)
      nodes.push_back(fmt::format("{} ({} states)", parent.parameter, parent.cells()));
    throw InputError(fmt::format(
        "the tables of {} nodes need more than the limit of {}; coarsen {}, or raise --max-memory",
        children_.size(), describe_bytes(execution_.max_bytes), join(nodes)));
  }

  /// One scrambled set of points serves every cell, each with its own digital shift of it.
  void spread(std::size_t axis, std::size_t row, double low, double high,
              std::span<double> out) const {
    const auto shift =
        static_cast<std::int32_t>(models::mix_keys(execution_.seed + axis, row) >> 33U);
    const std::int32_t* digits = &digits_[axis * points_];
    const double step = (high - low) * 0x1p-31;
    for (std::size_t i = 0; i < out.size(); ++i) out[i] = low + step * ((digits[i] ^ shift) + 0.5);
  }

  void sample(std::size_t first_row, std::size_t rows, Batch& batch) const {
    // Fixed parameters keep their columns from one batch to the next, unless time stretched them.
    if (timed_ || !space_.axes().empty() || batch.values.cases() != rows * points_) {
      batch.scores.resize(space_.axes().size(), rows * points_);
      for (std::size_t axis = 0; axis < batch.scores.columns(); ++axis) {
        for (std::size_t i = 0; i < rows; ++i) {
          spread(parents_.size() + axis, first_row + i, 0, 1,
                 batch.scores[axis].subspan(i * points_, points_));
        }
        models::vector_math::normal_quantile(batch.scores[axis]);
      }
      space_.to_values(batch.scores, batch.values);
      batch.times.resize(rows * points_);
    }
    for (std::size_t i = 0; i < rows; ++i) {
      std::size_t rest = first_row + i;
      for (std::size_t p = parents_.size(); p-- > 0; rest /= parents_[p].cells()) {
        const std::size_t cell = rest % parents_[p].cells();
        const auto column = columns_[p];
        const auto values = column ? batch.values[*column] : std::span(batch.times);
        spread(p, first_row + i, parents_[p].edges[cell], parents_[p].edges[cell + 1],
               values.subspan(i * points_, points_));
      }
    }
    if (timed_) models::stretch_time(space_.prior().model(), batch.times, batch.values);
  }

  void fill_block(std::size_t begin, std::size_t end) {
    const std::size_t rows_at_once = std::max<std::size_t>(512 / points_, 1);  // Fits the cache.
    std::vector<BandedTable::Block> blocks(children_.size());
    for (auto& block : blocks) {
      block.firsts.reserve(end - begin);
      block.starts.reserve(end - begin + 1);
      block.counts.reserve(3 * (end - begin));
      block.starts.push_back(0);
    }
    Batch batch;
    models::QuickContent content(space_.prior().model());
    for (std::size_t row = begin; row < end; row += rows_at_once) {
      const std::size_t rows = std::min(rows_at_once, end - row);
      sample(row, rows, batch);
      content.set_values(batch.values);
      for (const auto& [time, children] : ages_) {
        content.set_time(time);
        for (const Child& child : children) {
          BandedTable::Block& block = blocks[child.index];
          count_bands(content.over(child.slice), points_, child.inner_edges, block.firsts,
                      block.counts, block.starts);
        }
      }
    }
    for (std::size_t c = 0; c < blocks.size(); ++c) {
      claim(static_cast<double>(sizeof(std::uint16_t)) * (blocks[c].counts.size() - (end - begin)));
      blocks[c].counts.shrink_to_fit();
      tables_[c].blocks_[begin / BandedTable::block_rows] = std::move(blocks[c]);
    }
  }

  models::ScoreSpace space_;
  const std::vector<CellAxis>& parents_;
  const std::vector<ContentNode>& children_;
  std::size_t points_;
  const Execution& execution_;
  std::vector<BandedTable> tables_;
  /// The model's column of each parent; none for the time.
  std::vector<std::optional<std::size_t>> columns_;
  bool timed_ = false;
  std::size_t rows_ = 0;
  std::vector<std::int32_t> digits_;
  /// The children of one time share the model's work on it.
  std::map<double, std::vector<Child>> ages_;
  std::atomic<double> claimed_ = 0;
};

std::vector<BandedTable> build_tables(const models::Prior& prior,
                                      const std::vector<CellAxis>& parents,
                                      const std::vector<ContentNode>& children,
                                      const TableOptions& options, const Execution& execution) {
  check_table_request(prior, parents, children, options);
  return TableSampler(prior, parents, children, options.points, execution).build();
}

}  // namespace brine::cpt
