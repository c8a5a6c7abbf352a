#pragma once

#include "structure/plate_layout.hpp"

namespace brine::cpt {

/// Gives shared states their tables, and has the engine pass the plate's messages to them.
class Messages {
 public:
  /// With settings for each kind of element. `layout` must outlive it.
  Messages(const PlateLayout& layout, const std::vector<TableSettings>& settings);

  const ElementTable& table(std::size_t kind) const { return tables_[kind]; }
  void replace_table(std::size_t kind, const TableSettings& settings);
  /// Where the question has no outcome: an even sample of the members, and one of each kind.
  const std::vector<std::size_t>& watched_members() const { return watched_; }

  /// Sets the slices of the `kinds` of states that have their laws, or of all kinds if that is
  /// empty.
  void tabulate(std::span<SharedState> states, const std::vector<bool>& kinds = {});
  /// Does that, and sets their likelihoods and watched probabilities.
  void send(std::span<SharedState> states, const std::vector<bool>& kinds = {});

 private:
  const PlateLayout* layout_;
  std::vector<ElementTable> tables_;
  std::vector<std::size_t> watched_;
};

/// From each member's posterior over the time node to [element][time of the question].
std::vector<double> element_probabilities(const PlateLayout& layout,
                                          std::span<const double> posteriors);
/// The same in one shared state, in which the elements are independent.
std::vector<double> probabilities_given(const PlateLayout& layout, const SharedState& state);

/// The logarithm of one member's message to a state.
double log_message(const PlateLayout& layout, const SharedState& state, std::size_t member);

/// For evidence that is impossible in every state. The first names the fewest readings of a member;
/// the second those of a member that is impossible alone, or else every inspection.
[[noreturn]] void refuse_member(const PlateLayout& layout, std::size_t member);
[[noreturn]] void refuse_evidence(const PlateLayout& layout,
                                  const std::vector<SharedState>& states);

}  // namespace brine::cpt
