#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "cli/command.hpp"
#include "tables/files/text_file.hpp"

namespace brine::cli {

bool Arguments::is_study(const std::string& name) const {
  return io::is_study_file(text(name)) ||
         (table.sources != nullptr && table.sources->studies.contains(text(name)));
}

Study Arguments::study(const std::string& name) const {
  return table.sources != nullptr ? read_study(text(name), *table.sources) : read_study(text(name));
}

bool Arguments::has(const std::string& name) const { return given.contains(name); }

void Arguments::refuse(const std::vector<std::string>& names, const std::string& reason) const {
  for (const std::string& name : names) {
    if (has(name)) throw InputError(fmt::format("{} {}", name, reason));
  }
}

std::string Arguments::text(const std::string& name, const std::string& otherwise) const {
  return has(name) ? given.at(name).back() : otherwise;
}

std::vector<std::string> Arguments::texts(const std::string& name) const {
  return has(name) ? given.at(name) : std::vector<std::string>{};
}

std::string Arguments::unit() const {
  const std::string typed = text("--unit");
  return typed.substr(typed.find('=') + 1);
}

std::optional<double> Arguments::number(const std::string& name) const {
  return quantity(name, models::Dimension::none);
}

std::optional<std::size_t> Arguments::count(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const std::string typed = text(name);
  const char* end = typed.data() + typed.size();
  std::int64_t whole = 0;
  const auto exact = std::from_chars(typed.data(), end, whole);
  if (exact.ec == std::errc{} && exact.ptr == end && whole >= 0) return whole;
  // Such as "1e6".
  double value = 0;
  const auto real = std::from_chars(typed.data(), end, value);
  if (real.ec == std::errc{} && real.ptr == end && value >= 0 && value <= 0x1p53 &&
      value == std::floor(value)) {
    return static_cast<std::size_t>(value);
  }
  throw InputError(
      fmt::format("{} is \"{}\"; it must be a whole number from 0 to 9e18", name, typed));
}

std::optional<double> Arguments::quantity(const std::string& name,
                                          models::Dimension dimension) const {
  if (!has(name)) return std::nullopt;
  try {
    return models::parse_quantity(text(name), dimension);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} is \"{}\": {}", name, text(name), error.what()));
  }
}

}  // namespace brine::cli
