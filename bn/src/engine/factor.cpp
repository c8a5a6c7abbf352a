#include "brine/bn/factor.hpp"

#include <algorithm>
#include <utility>

#include "engine/blocks.hpp"

namespace brine::bn {
namespace {

// Below these a band costs more to look up than it saves.
constexpr std::size_t narrowest_banded = 32;
constexpr std::size_t smallest_banded = 16384;

Factor::Band nonzero_band(std::span<const double> row) {
  std::size_t first = 0;
  std::size_t end = row.size();
  while (first < end && row[first] == 0) ++first;
  while (first < end && row[end - 1] == 0) --end;
  return {first, row.subspan(first, end - first)};
}

}  // namespace

Factor::Factor(std::vector<VariableId> scope, std::size_t width, std::vector<double> values,
               bool conditional)
    : scope_(std::move(scope)),
      rows_(values.size() / width),
      width_(width),
      conditional_(conditional) {
  const Extremes extremes = block_kernels().extremes(values.data(), values.size());
  largest_ = extremes.largest;
  smallest_positive_ = extremes.smallest_positive;
  zeros_ = extremes.zeros;

  std::vector<Band> bands;
  std::size_t in_bands = size();
  if (width >= narrowest_banded && size() >= smallest_banded && size() - zeros_ <= size() / 4) {
    in_bands = 0;
    bands.reserve(rows_);
    for (std::size_t i = 0; i < rows_; ++i) {
      bands.push_back(nonzero_band({values.data() + i * width, width}));
      in_bands += bands.back().values.size();
    }
  }
  auto storage = std::make_shared<Storage>();
  if (in_bands > size() / 4) {
    storage->values = std::move(values);
  } else {
    storage->values.reserve(in_bands);
    for (const Band& band : bands) {
      storage->starts.push_back(storage->values.size());
      storage->firsts.push_back(band.first);
      storage->values.insert(storage->values.end(), band.values.begin(), band.values.end());
    }
    storage->starts.push_back(in_bands);
  }
  stored_ = std::move(storage);
}

Factor::Band Factor::row(std::size_t index) const {
  if (!is_banded()) return {0, stored().subspan(index * width_, width_)};
  const std::size_t start = stored_->starts[index];
  return {stored_->firsts[index], stored().subspan(start, stored_->starts[index + 1] - start)};
}

std::vector<double> Factor::values() const {
  if (!is_banded()) return stored_->values;
  std::vector<double> dense(size());
  for (std::size_t i = 0; i < rows_; ++i) {
    const Band band = row(i);
    std::copy(band.values.begin(), band.values.end(), dense.data() + i * width_ + band.first);
  }
  return dense;
}

}  // namespace brine::bn
