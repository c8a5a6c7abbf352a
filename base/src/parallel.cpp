#include "brine/base/internal/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <utility>

#include "brine/base/diagnostics.hpp"
#include "brine/base/execution.hpp"

namespace brine {
namespace {

thread_local const std::atomic<bool>* stop_flag = nullptr;

}  // namespace

StopScope::StopScope(const std::atomic<bool>* flag) : outer_(std::exchange(stop_flag, flag)) {}

StopScope::~StopScope() { stop_flag = outer_; }

void stop_if_asked() {
  if (stop_flag != nullptr && *stop_flag) throw Stopped();
}

ThreadLimit::ThreadLimit(std::size_t threads) {
  if (threads == 0) throw InputError("the number of threads is 0; it must be at least 1");
  control_ =
      std::make_shared<tbb::global_control>(tbb::global_control::max_allowed_parallelism, threads);
}

std::size_t thread_count() {
  return tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  stop_if_asked();
  if (count == 1) return task(0);
  const std::atomic<bool>* callers_flag = stop_flag;
  std::mutex mutex;
  std::atomic<std::size_t> first_failed = count;
  std::exception_ptr failure;
  tbb::parallel_for(std::size_t{0}, count, [&](std::size_t i) {
    if (i > first_failed) return;
    try {
      const StopScope scope(callers_flag);
      stop_if_asked();
      task(i);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (i > first_failed) return;
      first_failed = i;
      failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

void parallel_chunks(std::size_t count, std::size_t chunk,
                     const std::function<void(std::size_t, std::size_t)>& task) {
  parallel_for((count + chunk - 1) / chunk,
               [&](std::size_t i) { task(i * chunk, std::min(count, (i + 1) * chunk)); });
}

}  // namespace brine
