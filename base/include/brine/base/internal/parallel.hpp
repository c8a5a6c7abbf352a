#pragma once

#include <cstddef>
#include <functional>

namespace brine {

/// Calls `task(i)` for each i below `count` on TBB's threads. If tasks throw, the exception of the
/// lowest i is the one rethrown, so that errors do not depend on the thread count either.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

/// Calls `task(begin, end)` on consecutive ranges of `chunk` items: the same on any thread count.
void parallel_chunks(std::size_t count, std::size_t chunk,
                     const std::function<void(std::size_t, std::size_t)>& task);

std::size_t thread_count();

/// Throws Stopped if a StopScope asks for that. Parallel loops call it before each task.
void stop_if_asked();

}  // namespace brine
