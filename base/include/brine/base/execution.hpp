#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string_view>

namespace brine {

/// Settings that every computation takes. No result depends on the number of threads.
struct Execution {
  std::uint64_t seed = 1;
  std::size_t max_bytes = std::size_t{4} << 30U;
  /// Told the fraction done of a long task. It may be empty, and is called by one thread at a time.
  std::function<void(std::string_view task, double fraction)> progress;
};

/// Caps the threads of the whole process for as long as it lives.
class ThreadLimit {
 public:
  explicit ThreadLimit(std::size_t threads);

 private:
  std::shared_ptr<void> control_;
};

/// What work throws when it was asked to stop.
class Stopped : public std::exception {
 public:
  const char* what() const noexcept override { return "the work was stopped"; }
};

/// For as long as it lives, work that this thread starts throws Stopped soon after any thread sets
/// the flag. Other threads' work goes on.
class StopScope {
 public:
  explicit StopScope(const std::atomic<bool>* flag);
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;
  ~StopScope();

 private:
  const std::atomic<bool>* outer_;
};

std::string_view version();

}  // namespace brine
