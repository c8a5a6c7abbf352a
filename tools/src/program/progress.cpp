#include "program/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "report/escape.hpp"

namespace brine::cli {
namespace {

constexpr const char* wipe_line = "\r\033[K";

std::string time_left(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s left", std::ceil(seconds));
  if (seconds < 5400) return fmt::format("{:.0f} min left", seconds / 60);
  return fmt::format("{:.1f} h left", seconds / 3600);
}

}  // namespace

ProgressLine::~ProgressLine() {
  if (drawn_) std::fputs(wipe_line, stderr);
}

bool ProgressLine::has_terminal() {
  const char* terminal = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) != 0 &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void ProgressLine::update(std::string_view task, double fraction) {
  const auto now = Clock::now();
  fraction = std::clamp(fraction, 0.0, 1.0);
  if (task != task_ || fraction < last_fraction_) {
    task_ = task;
    task_start_ = now;
    first_fraction_ = fraction;
  }
  last_fraction_ = fraction;
  if (now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds(100);

  constexpr std::size_t bar_width = 20;
  const std::string bar(static_cast<std::size_t>(fraction * bar_width), '#');
  const double elapsed = std::chrono::duration<double>(now - task_start_).count();
  const double done = fraction - first_fraction_;
  const std::string left =
      done > 0 && elapsed > 0.3 ? time_left(elapsed * (1 - fraction) / done) : "";
  // The line must not wrap, or it could not be wiped.
  fmt::print(stderr, "{}{:.36} [{:<{}}] {:3.0f} %  {}", wipe_line, report::printable(task), bar,
             bar_width, 100 * fraction, left);
  drawn_ = true;
}

}  // namespace brine::cli
