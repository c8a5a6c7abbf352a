#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct zip;

namespace brine::io {

/// The parts of a workbook. Throws InputError for an archive that is damaged, or whose parts
/// together are past the limit when unpacked.
class ZipArchive {
 public:
  /// `name` is for messages.
  ZipArchive(std::string bytes, std::string name);
  ZipArchive(const ZipArchive&) = delete;
  ZipArchive& operator=(const ZipArchive&) = delete;

  /// Nothing if there is no such part.
  std::optional<std::size_t> size(const std::string& part) const;
  /// Passes the part to `take`, a block at a time. No block is empty.
  void unpack(const std::string& part, const std::function<void(std::string_view)>& take) const;

  [[noreturn]] void fail_damaged(const std::string& detail) const;

 private:
  std::string bytes_;
  std::string name_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  mutable std::size_t unpacked_ = 0;
};

}  // namespace brine::io
