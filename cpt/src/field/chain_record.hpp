#pragma once

#include <array>
#include <vector>

#include "field/chain.hpp"
#include "field/field_solution.hpp"

namespace brine::cpt {

/// An even sample of a series of unknown length: between half of `most` items and all of them.
template <typename Item>
class ThinnedSeries {
 public:
  explicit ThinnedSeries(std::size_t most) : most_(most + most % 2) {}

  template <typename Make>
  void offer(const Make& make) {
    if (offered_++ % stride_ != 0) return;
    if (items.size() == most_) {
      for (std::size_t i = 1; i < most_ / 2; ++i) items[i] = std::move(items[2 * i]);
      items.resize(most_ / 2);
      stride_ *= 2;
    }
    items.push_back(make());
  }

  std::vector<Item> items;

 private:
  std::size_t most_;
  std::size_t offered_ = 0;
  std::size_t stride_ = 1;
};

/// A chain, and what it has seen.
class ChainRecord {
 public:
  ChainRecord(const FieldSolution& solution, std::uint64_t key, std::size_t shared,
              std::size_t elements);

  void run_batch(std::size_t records);

  Chain chain;
  /// Of the probabilities: in the latest batch, and in all.
  std::vector<double> sums;
  std::vector<double> totals;
  ThinnedSeries<SharedDraw> shared_draws;
  ThinnedSeries<ElementDraws> element_draws;
  /// The sums of each cover's score and of its square.
  std::vector<std::array<double, 2>> covers;

 private:
  void add_covers();
  ElementDraws draw_elements() const;

  std::vector<std::uint32_t> mapped_;
  const FieldSolution* solution_;
};

}  // namespace brine::cpt
