#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "brine/bn/internal/gibbs.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::cpt {

/// The random numbers of one chain, in the order in which it asks for them.
class ChanceStream {
 public:
  explicit ChanceStream(std::uint64_t key) : key_(key) {}

  /// They are valid until the next call.
  bn::Chances take(std::size_t scores, std::size_t log_uniforms) {
    numbers_.resize(scores + log_uniforms);
    const std::span all(numbers_);
    models::random_uniforms(key_, taken_, all);
    taken_ += all.size();
    models::vector_math::normal_quantile(all.first(scores));
    models::vector_math::log(all.subspan(scores));
    return {all.first(scores), all.subspan(scores)};
  }

 private:
  std::uint64_t key_;
  std::uint64_t taken_ = 0;
  std::vector<double> numbers_;
};

}  // namespace brine::cpt
