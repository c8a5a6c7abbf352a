#include "tables/files/zip_archive.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <utility>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/base/internal/utf8.hpp"
#include "tables/limits.hpp"

namespace brine::io {

ZipArchive::ZipArchive(std::string bytes, std::string name)
    : bytes_(std::move(bytes)), name_(std::move(name)), archive_(nullptr, &zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  fail_damaged("it cannot be unpacked");
}

std::optional<std::size_t> ZipArchive::size(const std::string& part) const {
  zip_stat_t status;
  if (zip_stat(archive_.get(), part.c_str(), ZIP_FL_NOCASE, &status) != 0) return std::nullopt;
  return status.size;
}

void ZipArchive::unpack(const std::string& part,
                        const std::function<void(std::string_view)>& take) const {
  const auto bytes = size(part);
  if (!bytes) fail_damaged("it has no " + as_utf8(part));
  if (*bytes > limits::unpacked_bytes - unpacked_) {
    throw InputError(fmt::format("{}: unpacked, the workbook is past the limit of {} (at {})",
                                 name_, describe_bytes(limits::unpacked_bytes), as_utf8(part)));
  }
  unpacked_ += *bytes;
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> in(
      zip_fopen(archive_.get(), part.c_str(), ZIP_FL_NOCASE), &zip_fclose);
  std::size_t left = *bytes;
  // Reading to the very end checks both the stated size and the checksum.
  const auto read_into = [&](std::string& block) {
    // Large enough that handing a block to another thread costs next to nothing.
    constexpr std::size_t block_bytes = 1U << 20U;
    block.resize(std::min(block_bytes, left + 1));
    const zip_int64_t count = in ? zip_fread(in.get(), block.data(), block.size()) : -1;
    if (count < 0 || std::cmp_greater(count, left) || (count == 0 && left > 0)) {
      fail_damaged(as_utf8(part) + " cannot be unpacked");
    }
    block.resize(count);
    left -= count;
  };
  std::string block;
  std::string next;
  for (read_into(block); !block.empty(); block.swap(next)) {
    // The next block is unpacked while this one is parsed.
    const auto step = [&](std::size_t task) { task == 0 ? take(block) : read_into(next); };
    if (left > 0) {
      parallel_for(2, step);
    } else {
      step(1);
      step(0);
    }
  }
}

void ZipArchive::fail_damaged(const std::string& detail) const {
  throw InputError(
      fmt::format("{}: this is not a whole .xlsx workbook ({}); save it again as .xlsx or .csv",
                  name_, detail));
}

}  // namespace brine::io
