#pragma once

#include <optional>
#include <span>
#include <vector>

#include "brine/bn/internal/field_graph.hpp"
#include "brine/cpt/internal/structure.hpp"
#include "brine/models/internal/linkage.hpp"
#include "element/parameter_space.hpp"

namespace brine::cpt {

/// A standard normal score that every element has: a part common to all, and a part of its own,
/// which may be a field. It drives one of the element's nodes, and may add to later ones.
struct Layer {
  std::size_t node = 0;
  /// In Model::parameters(); or else it is the offset of this inspection.
  std::optional<std::size_t> parameter;
  std::size_t inspection = 0;
  double correlation = 0;
  std::optional<models::FieldPrior> field;
  /// Among the unknowns: the common part, and the first of the field's own.
  std::optional<std::size_t> common_unknown;
  std::size_t field_unknown = 0;
  /// Among the layers that have a part of their own.
  std::optional<std::size_t> own;
};

/// One value of all that the elements share, apart from the fields.
struct SharedValues {
  /// Standard normal before the readings, but for the calibration's weight.
  std::vector<double> unknowns;
  double log_prior = 0;
  models::WeightedDraws drawn;
  /// A node is its base, plus its trends times x and y, plus its loadings times the own parts.
  std::vector<double> base;
  std::vector<double> trends;
  std::vector<double> loadings;
  /// For each inspection that fits them.
  std::vector<std::array<models::MeanSd, 2>> populations;
};

/// How the unknowns and the fields make up each element's nodes. The nodes are the coordinates of
/// the ParameterSpace that elements share in some way, then the cover's score, and then the score
/// of each offset.
class Layers {
 public:
  /// Both must outlive it. Throws InputError for a field of a parameter that cannot vary.
  Layers(const Structure& structure, const models::Linkage& linkage);

  const ParameterSpace& space() const { return space_; }
  const models::Linkage& linkage() const { return *linkage_; }
  const std::vector<Layer>& all() const { return layers_; }
  std::size_t own_parts() const { return own_parts_; }

  std::size_t nodes() const { return nodes_; }
  /// The coordinate of each node up to the cover's, and the coordinates that have no node.
  const std::vector<std::size_t>& node_axes() const { return node_axes_; }
  const std::vector<std::size_t>& own_axes() const { return own_axes_; }
  std::size_t cover_node() const { return node_axes_.size() - 1; }
  const std::optional<std::size_t>& offset_node(std::size_t inspection) const {
    return offset_nodes_[inspection];
  }

  std::size_t unknowns() const { return unknowns_; }
  /// These come first, and the fields' own come last.
  std::size_t calibration_unknowns() const { return calibration_unknowns_; }
  std::size_t first_field_unknown() const { return first_field_unknown_; }

  /// `earlier` saves asking the calibration again for the same scores. The log prior is minus
  /// infinity where the unknowns have no meaning.
  SharedValues decode(std::vector<double> unknowns, const SharedValues* earlier = nullptr) const;
  models::RandomField field_at(const Layer& layer, std::span<const double> unknowns) const;

  /// One node of several elements. `own` is [own part][element], flat.
  void node_at(const SharedValues& shared, std::size_t node, bn::Sites elements, const double* own,
               double* out) const;
  /// All their nodes, a column for each.
  void nodes_at(const SharedValues& shared, bn::Sites elements, const double* own,
                models::Columns& out) const;

 private:
  void add_parameters(bool several);
  void add_layer(Layer layer, const std::optional<models::RandomField>& field);
  void set_law(SharedValues& shared) const;
  void add_loading(const Layer& layer, std::size_t node, double weight, SharedValues& shared) const;

  ParameterSpace space_;
  const models::Linkage* linkage_;
  std::array<double, 2> middle_{};
  std::vector<Layer> layers_;
  std::size_t own_parts_ = 0;
  std::size_t nodes_ = 0;
  std::vector<std::size_t> node_axes_;
  std::vector<std::size_t> own_axes_;
  std::vector<std::optional<std::size_t>> offset_nodes_;
  std::size_t unknowns_ = 0;
  std::size_t calibration_unknowns_ = 0;
  std::size_t first_population_unknown_ = 0;
  std::size_t first_field_unknown_ = 0;
};

}  // namespace brine::cpt
