#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "element/cover_bands.hpp"
#include "element/parameter_nodes.hpp"

namespace brine::cpt {

/// The elements that have one prior and the same folded readings, and so one table.
struct ElementKind {
  std::size_t prior = 0;
  std::vector<Observation> folded;
  std::optional<ElementSampler> sampler;
  const CoverBands* cover = nullptr;
  /// The cover likelihood of each of its slices, and where those start in the plate.
  std::vector<const bn::BandedLikelihood*> bands;
  std::size_t first_slice = 0;
  /// How many elements it has, and how many of them have readings.
  double count = 0;
  double inspected = 0;
};

/// P(folded readings, cover cell, time state) from the rows of one law, whose weight it is given.
std::vector<double> joint_of(TimeRows rows, const CoverSpread& spread, double weight);

struct TableSettings {
  /// For each state of the parameter nodes, and for a law that is sampled by itself.
  std::size_t node_points = 0;
  std::size_t law_points = 0;
  /// Whether such laws have different points, so that their errors cancel. Otherwise the error
  /// changes smoothly from law to law, as the likelihood of many readings needs.
  bool independent = false;
  /// Whether the laws are a large sample. Rows of their own are then cheaper than nodes while they
  /// take few points, because the errors of such rows average out and those of shared rows do not.
  bool sampled_laws = false;
  /// In sds of a law, and whether its tails matter in proportion.
  double reach = 0;
  bool tails = false;
  /// How many coarser tables came before it.
  int refinements = 0;
  /// For the rows that are kept. With 0 every law is sampled by itself.
  std::size_t max_bytes = 0;
  std::uint64_t key = 0;
};

/// The one table of a kind of element: its cover and its time to depassivation, given its parameter
/// nodes. A row is sampled once, when a shared state first needs it. A law that the nodes cannot
/// represent, as when a parameter is common to all elements, is a row by itself.
class ElementTable {
 public:
  struct Request {
    const Gaussian* law;
    /// Receives [slice][time state]: the chance of the folded and the cover readings and that
    /// state, on one scale for all laws.
    double* slices;
  };

  /// `kind` and `time` must outlive it.
  ElementTable(const ElementKind& kind, const TimeNode& time, const TableSettings& settings);

  const TableSettings& settings() const { return settings_; }
  /// How many points the kept rows have taken, and the share of the laws that were sampled alone.
  double node_work() const { return node_work_; }
  double law_share() const { return sampled_laws_ / std::max(laws_, 1.0); }

  void fill(std::span<const Request> requests);

 private:
  using RowKey = std::pair<int, NodeIndex>;
  struct Group;

  std::vector<Group> group(std::span<const Request> requests, std::vector<Request>& alone) const;
  void sample_missing_rows(std::vector<Group>& groups, std::vector<Request>& alone);
  std::size_t points_of(const RowKey& row) const;
  void sum_out(const Group& group) const;
  void sample_alone(const Request& request) const;
  std::vector<double> to_slices(const std::vector<double>& joint) const;

  const ElementKind* kind_;
  const TimeNode* time_;
  TableSettings settings_;
  ParameterNodes nodes_;
  /// Whether the cover is summed out of each row. With many slices it is cheaper after the nodes.
  bool sliced_;
  std::size_t width_;
  bool uses_nodes_;
  std::map<RowKey, std::vector<double>> rows_;
  double node_work_ = 0;
  double laws_ = 0;
  double sampled_laws_ = 0;
};

}  // namespace brine::cpt
