#include <cstdint>

#include "study/sections.hpp"
#include "tables/files/text_file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const std::string text = brine::decode_text({data, data + size}, "s.toml").text;
    // The keys "file" and "profiles" would open whatever the input names.
    if (text.find("file") == std::string::npos) brine::io::parse_study(text, "s.toml");
  } catch (const brine::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
