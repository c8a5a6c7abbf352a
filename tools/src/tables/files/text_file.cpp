#include "tables/files/text_file.hpp"

#include <algorithm>

#include "brine/base/internal/text.hpp"

namespace brine::io {

std::string on_one_line(std::string text) {
  std::erase(text, '\r');
  std::ranges::replace(text, '\n', ' ');
  return text;
}

std::string read_text(const std::filesystem::path& file, std::size_t max_bytes) {
  return decode_text(read_bytes(file, max_bytes), file.string()).text;
}

bool is_study_file(const std::filesystem::path& file) {
  // Notepad adds the second extension unasked.
  const std::string name = lower_case(file.filename().string());
  return name.ends_with(".toml") || name.ends_with(".toml.txt");
}

}  // namespace brine::io
