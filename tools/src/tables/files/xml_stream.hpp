#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "tables/files/zip_archive.hpp"

/// The XML of a workbook's parts, as it is unpacked: as one tree, a large sheet would take ten
/// times its size in memory. Names come without the namespace prefix that some programs give them.
namespace brine::io {

/// A start tag. It lasts for the call that it is passed to.
class XmlTag {
 public:
  XmlTag(std::string_view tag_name, int tag_depth, const char** attributes)
      : name(tag_name), depth(tag_depth), attributes_(attributes) {}

  /// These give `otherwise` if the tag has no such attribute.
  std::string_view text(std::string_view attribute, std::string_view otherwise = "") const;
  std::size_t whole(std::string_view attribute, std::size_t otherwise = 0) const;
  bool flag(std::string_view attribute, bool otherwise = false) const;

  /// Calls `take(name, value)` for each attribute as it is written, in one pass.
  template <typename Take>
  void each_attribute(const Take& take) const {
    for (const char** pair = attributes_; *pair != nullptr; pair += 2) take(pair[0], pair[1]);
  }

  std::string_view name;
  int depth;  ///< 1 for the root.

 private:
  const char** attributes_;
};

class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual void open(const XmlTag& tag) = 0;
  virtual void close(std::string_view /*name*/) {}

  /// Set by open(), to have the element's text added to it.
  std::string* text_target = nullptr;
};

/// Throws InputError if the part is missing or is not XML, and passes on what the handler throws.
void stream_xml(const ZipArchive& archive, const std::string& part, XmlHandler& handler);

/// For a part whose attributes say all.
void visit_tags(const ZipArchive& archive, const std::string& part,
                const std::function<void(const XmlTag&)>& visitor);

/// Nothing unless the text is all digits.
std::optional<std::size_t> parse_index(std::string_view text);

}  // namespace brine::io
