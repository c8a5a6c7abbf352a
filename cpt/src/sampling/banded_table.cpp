#include <fmt/core.h>

#include "brine/base/internal/parallel.hpp"
#include "brine/cpt/table_builder.hpp"

namespace brine::cpt {

std::vector<double> even_edges(double min, double max, std::size_t cells) {
  std::vector<double> edges(cells + 1, max);
  for (std::size_t i = 0; i < cells; ++i) edges[i] = min + (max - min) * i / cells;
  return edges;
}

BandedTable::Band BandedTable::row(std::size_t index) const {
  const Block& block = blocks_.at(index / block_rows);
  const std::size_t i = index % block_rows;
  return {block.firsts.at(i),
          {block.counts.data() + block.starts[i], block.starts[i + 1] - block.starts[i]}};
}

std::vector<double> BandedTable::dense() const {
  std::vector<double> probabilities(rows_ * states_);
  for (std::size_t i = 0; i < rows_; ++i) {
    const auto [first, counts] = row(i);
    for (std::size_t k = 0; k < counts.size(); ++k) {
      probabilities[i * states_ + first + k] = static_cast<double>(counts[k]) / points_;
    }
  }
  return probabilities;
}

std::vector<double> BandedTable::message(std::span<const double> likelihoods) const {
  if (likelihoods.size() != states_) {
    throw InputError(fmt::format("there are {} likelihoods for a node of {} states",
                                 likelihoods.size(), states_));
  }
  std::vector<double> sums(rows_);
  parallel_for(blocks_.size(), [&](std::size_t b) {
    const Block& block = blocks_[b];
    for (std::size_t i = 0; i < block.firsts.size(); ++i) {
      const double* likelihood = &likelihoods[block.firsts[i]];
      double sum = 0;
      for (std::size_t k = block.starts[i]; k < block.starts[i + 1]; ++k)
        sum += block.counts[k] * *likelihood++;
      sums[b * block_rows + i] = sum / points_;
    }
  });
  return sums;
}

}  // namespace brine::cpt
