#include "report/document.hpp"

#include <algorithm>

namespace brine::report {
namespace {

/// What tells a block of the summary from those of the sections; empty for a figure.
std::string block_identity(const Block& block) {
  if (const auto* paragraph = std::get_if<Paragraph>(&block)) return paragraph->text;
  if (const auto* snippet = std::get_if<Snippet>(&block)) return snippet->text;
  std::string identity;
  if (const auto* table = std::get_if<Table>(&block)) {
    for (const std::string& column : table->columns) identity += column;
  }
  return identity;
}

}  // namespace

bool stands_elsewhere(const Block& block, const Document& document) {
  const std::string identity = block_identity(block);
  const auto in_summary = [&](const Block& one) {
    return std::ranges::any_of(document.summary, [&](const Block& own) { return &own == &one; });
  };
  bool found = false;
  for_each_block(document, [&](const Block& other) {
    found = found || (block_identity(other) == identity && !in_summary(other));
  });
  return found && !identity.empty();
}

}  // namespace brine::report
