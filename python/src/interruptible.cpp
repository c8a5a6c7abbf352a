#include <atomic>
#include <chrono>
#include <future>
#include <mutex>

#include "bindings.hpp"

namespace brine::python {

// Python handles signals on its main thread alone, so that thread waits and another works.
void run_interruptibly(const std::string& task, nb::handle on_progress,
                       const std::function<void(const Progress&)>& work) {
  // Ctrl-C then feels immediate.
  constexpr std::chrono::milliseconds tick(100);
  std::mutex mutex;
  std::pair latest(task, 0.0);
  const Progress record = [&](std::string_view part, double fraction) {
    const std::lock_guard lock(mutex);
    latest = fraction < 1 ? std::pair(std::string(part), fraction) : std::pair(task, 0.0);
  };
  const auto tell = [&](const std::pair<std::string, double>& state) {
    if (!on_progress.is_none()) on_progress(state.first, state.second);
  };
  tell(latest);

  std::atomic<bool> stop = false;
  std::future<void> job = std::async(std::launch::async, [&] {
    // This gives the thread a Python state, for a model in Python, that ends with the work.
    const nb::gil_scoped_acquire acquired;
    const nb::gil_scoped_release released;
    const StopScope scope(&stop);
    work(record);
  });
  const auto state_after_tick = [&]() -> std::optional<decltype(latest)> {
    const nb::gil_scoped_release released;
    if (job.wait_for(tick) == std::future_status::ready) return std::nullopt;
    const std::lock_guard lock(mutex);
    return latest;
  };
  try {
    while (const auto state = state_after_tick()) {
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      tell(*state);
    }
  } catch (...) {
    stop = true;
    // A model in Python needs the GIL to come to its end.
    const nb::gil_scoped_release released;
    job.wait();
    throw;
  }
  job.get();
  tell({task, 1.0});
}

}  // namespace brine::python
