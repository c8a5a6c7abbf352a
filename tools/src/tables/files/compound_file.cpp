#include "tables/files/compound_file.hpp"

#include <algorithm>
#include <vector>

#include "brine/base/internal/text.hpp"

namespace brine::io {
namespace {

constexpr std::size_t end_of_chain = 0xFFFFFFFE;
constexpr std::size_t directory_entry_bytes = 128;

/// Equal blocks of bytes, and a table that gives the block after each.
struct Sectors {
  std::string_view bytes;
  std::size_t size = 0;
  std::string links;

  std::string_view at(std::size_t sector) const {
    return bytes.substr(std::min(sector * size, bytes.size()), size);
  }

  /// Empty if the chain leaves the file or runs in a circle.
  std::string chain(std::size_t sector) const {
    std::string content;
    for (; sector < end_of_chain; sector = little_endian(links, 4 * sector, 4)) {
      if (at(sector).empty() || 4 * sector >= links.size() || content.size() >= bytes.size()) {
        return {};
      }
      content += at(sector);
    }
    return content;
  }
};

/// The header lists the first 109 sectors of the table of links, and a chain of sectors the rest.
std::string sector_links(std::string_view header, const Sectors& sectors) {
  std::string list(header.substr(76));
  for (std::size_t next = little_endian(header, 68, 4);
       sectors.at(next).size() == sectors.size && list.size() < sectors.bytes.size();
       next = little_endian(sectors.at(next), sectors.size - 4, 4)) {
    list += sectors.at(next).substr(0, sectors.size - 4);
  }
  std::string links;
  for (std::size_t at = 0; at < list.size() && links.size() < sectors.bytes.size(); at += 4) {
    links += sectors.at(little_endian(list, at, 4));
  }
  return links;
}

/// The entries of one folder form a tree. An embedded workbook lies in a folder further down.
std::string_view top_level_entry(std::string_view directory, std::string_view name) {
  const std::size_t count = directory.size() / directory_entry_bytes;
  std::vector<std::size_t> waiting{little_endian(directory, 76, 4)};
  for (std::size_t seen = 0; seen < count && !waiting.empty();) {
    const std::size_t index = waiting.back();
    waiting.pop_back();
    if (index >= count) continue;
    ++seen;
    const auto entry = directory.substr(index * directory_entry_bytes, directory_entry_bytes);
    std::string own;
    for (std::size_t at = 0; at < 64 && entry[at] != 0; at += 2) own += entry[at];
    if (lower_case(own) == lower_case(name)) return entry;
    waiting.insert(waiting.end(), {little_endian(entry, 68, 4), little_endian(entry, 72, 4)});
  }
  return {};
}

}  // namespace

std::size_t little_endian(std::string_view bytes, std::size_t at, std::size_t size) {
  std::size_t value = 0;
  for (std::size_t i = 0; i < size && at + i < bytes.size(); ++i) {
    value |= std::size_t{static_cast<unsigned char>(bytes[at + i])} << 8 * i;
  }
  return value;
}

std::optional<std::string> compound_stream(std::string_view file, std::string_view name) {
  const std::size_t sector_size = little_endian(file, 30, 2) == 12 ? 4096 : 512;
  if (file.size() < sector_size) return std::nullopt;
  const std::string_view header = file.substr(0, 512);
  Sectors sectors{file.substr(sector_size), sector_size};
  sectors.links = sector_links(header, sectors);
  const std::string directory = sectors.chain(little_endian(header, 48, 4));
  const std::string_view entry = top_level_entry(directory, name);
  if (entry.empty()) return std::nullopt;

  const std::size_t start = little_endian(entry, 116, 4);
  const std::size_t size = little_endian(entry, 120, 4);
  std::string stream;
  if (size >= little_endian(header, 56, 4)) {
    stream = sectors.chain(start);
  } else {
    // Short streams share the stream of the root, in sectors of 64 bytes.
    const std::string shared = sectors.chain(little_endian(directory, 116, 4));
    stream = Sectors{shared, 64, sectors.chain(little_endian(header, 60, 4))}.chain(start);
  }
  if (stream.size() < size) return std::nullopt;
  stream.resize(size);
  return stream;
}

}  // namespace brine::io
