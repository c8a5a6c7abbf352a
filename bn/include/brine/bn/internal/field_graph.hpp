#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

namespace brine::bn {

using Sites = std::span<const std::uint32_t>;

/// A Gaussian random field as a Bayesian network, by Vecchia's approximation. The sites are ordered
/// from coarse to fine, and each has its nearest predecessors as parents. Two sites at the distance
/// d correlate by (1 - nugget) exp(-d / length), and each is standard normal.
class FieldGraph {
 public:
  /// Sites past those with a position are independent of all others. The `leading` sites, if any
  /// are marked, come first in the order.
  FieldGraph(std::vector<double> x, std::vector<double> y, std::size_t sites, std::size_t parents,
             std::span<const std::uint8_t> leading);

  std::size_t sites() const { return order_.size(); }
  const std::vector<double>& x() const { return x_; }
  const std::vector<double>& y() const { return y_; }
  const std::vector<std::uint32_t>& order() const { return order_; }

  /// A site and then its parents. Where it has too few, it stands in for the rest, with no weight.
  std::span<const std::uint32_t> family(std::size_t site) const {
    return {&families_[site * width_], width_};
  }
  /// Where a site's weights start. Families of one shape share theirs.
  std::size_t first_weight(std::size_t site) const { return shapes_[site] * width_; }

  /// The sites in whose families a site stands are `heirs()` from first_heir(site) to that of the
  /// next site.
  std::size_t first_heir(std::size_t site) const { return first_heir_[site]; }
  const std::vector<std::uint32_t>& heirs() const { return heirs_; }

  /// A site's innovation, which is standard normal, is the sum of its family's values times these.
  std::vector<float> weights(double length, double nugget) const;
  /// Those of nearby lengths and nuggets, blended. It is much quicker when asked often, and any
  /// number of threads may call it.
  std::vector<float> blended_weights(double length, double nugget) const;
  /// The same weights in the order of heirs().
  std::vector<float> by_heir(std::span<const float> weights) const;

 private:
  void find_parents();
  void find_shapes();
  void find_heirs();

  std::vector<double> x_;
  std::vector<double> y_;
  std::size_t width_;
  std::vector<std::uint32_t> order_;
  std::vector<std::uint32_t> families_;
  std::vector<std::uint32_t> shapes_;
  /// A site of each shape.
  std::vector<std::uint32_t> examples_;
  std::vector<std::size_t> first_heir_;
  std::vector<std::uint32_t> heirs_;
  /// The place in the heir's family.
  std::vector<std::uint8_t> ranks_;
  mutable std::mutex mutex_;
  mutable std::map<std::pair<int, int>, std::vector<float>> lattice_;
};

/// Splits `sites` into sets in which no two are of one family in any graph. Given the rest, the
/// sites of a set are independent, and can be moved at once.
std::vector<std::vector<std::uint32_t>> independent_sets(std::span<const FieldGraph* const> graphs,
                                                         Sites sites);

}  // namespace brine::bn
