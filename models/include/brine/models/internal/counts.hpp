#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "brine/models/reliability.hpp"

/// How many of a system's components or a map's elements have failed. They are independent in each
/// state of what they share, so the count is a mixture over those states of sums of binomials.
namespace brine::models {

struct AlikeComponents {
  std::size_t count = 1;
  double probability = 0;
};

/// To a relative 1e-9, however small the answer and however many the components.
double probability_of_at_least(std::size_t failures, std::span<const AlikeComponents> components);

/// By convolution; or, for several kinds and an sd above 20, by Edgeworth's series to about 1e-8.
CountDistribution count_distribution(std::span<const AlikeComponents> components);

/// One state of what the components share, in which they are independent.
struct SharedCountState {
  double weight = 0;
  std::vector<AlikeComponents> components;
};

/// The states stand for a continuum. If their counts do not overlap, the mixture comes in lumps:
/// this is the most by which one of them moves the cumulative probability.
double largest_count_lump(std::span<const SharedCountState> states);

/// Interpolates between states that lie evenly and in order along one score, until they overlap.
std::vector<SharedCountState> overlapping_states(std::vector<SharedCountState> states);

CountDistribution mixed_count_distribution(std::span<const SharedCountState> states);

/// The count at one time in one state, in brief: a map has too many of them to keep in full.
struct ElementCount {
  double mean = 0;
  double variance = 0;
  double third_cumulant = 0;
  /// Of each count from 0, for up to 100 elements.
  std::vector<double> exact;
};

/// One count for each time, from probabilities laid out as [element][time].
std::vector<ElementCount> count_elements(std::span<const double> probabilities, std::size_t times);

struct CountInState {
  double weight = 0;
  std::vector<ElementCount> by_time;
};

double mean_count(std::span<const CountInState> states, std::size_t time);

struct CountInterval {
  double low = 0;
  double high = 0;
};

/// The 5 % and 95 % quantiles of the count at time number `time`. They are exact for up to 100
/// elements, and beyond that use a normal approximation corrected for skewness.
CountInterval count_interval(std::span<const CountInState> states, std::size_t time,
                             std::size_t elements);

}  // namespace brine::models
