#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace brine::cli {

/// One line on stderr that shows a long task with its time left, and is wiped at the end.
class ProgressLine {
 public:
  ProgressLine() = default;
  ProgressLine(const ProgressLine&) = delete;
  ~ProgressLine();

  static bool has_terminal();
  void update(std::string_view task, double fraction);

 private:
  using Clock = std::chrono::steady_clock;

  std::string task_;
  double first_fraction_ = 0;
  double last_fraction_ = 0;
  Clock::time_point task_start_;
  Clock::time_point next_draw_ = Clock::now() + std::chrono::milliseconds(500);
  bool drawn_ = false;
};

}  // namespace brine::cli
