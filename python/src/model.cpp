#include <algorithm>
#include <chrono>
#include <mutex>
#include <thread>
#include <utility>

#include "bindings.hpp"
#include "brine/models/damage_model.hpp"

namespace brine::python {
namespace {

using models::Columns;
using models::DamageModel;

std::vector<DamageModel::Quantity> to_quantities(nb::handle list) {
  std::vector<DamageModel::Quantity> quantities;
  for (const nb::handle item : list) {
    const auto [name, unit, usual, min, max] =
        nb::cast<std::tuple<std::string, std::string, std::optional<double>, double, double>>(item);
    quantities.push_back({name, unit, usual, min, max});
  }
  return quantities;
}

/// Python would otherwise make a state for this thread at each call and destroy it afterwards,
/// which takes longer than a small batch. The threads that have none yet are TBB's, which never
/// end.
void keep_thread_state() {
  if (PyGILState_GetThisThreadState() != nullptr) return;
  PyGILState_Ensure();
  PyEval_SaveThread();
}

/// Threads that sleep on the GIL are slow to wake, so they wait here, and at first awake.
std::unique_lock<std::mutex> take_turn(std::mutex& turn) {
  // Most batches take less.
  constexpr std::chrono::microseconds awake(300);
  const auto end = std::chrono::steady_clock::now() + awake;
  std::unique_lock lock(turn, std::defer_lock);
  while (!lock.try_lock() && std::chrono::steady_clock::now() < end) std::this_thread::yield();
  if (!lock) lock.lock();
  return lock;
}

class PythonModel final : public DamageModel {
 public:
  explicit PythonModel(nb::object adapter)
      : DamageModel({nb::cast<std::string>(adapter.attr("name")),
                     nb::cast<std::string>(adapter.attr("limit_state")),
                     nb::cast<std::string>(adapter.attr("capacity")),
                     to_quantities(adapter.attr("parameters")),
                     to_quantities(adapter.attr("quantities")),
                     nb::cast<bool>(adapter.attr("has_chloride"))}),
        adapter_(std::move(adapter)) {}
  PythonModel(const PythonModel&) = delete;
  PythonModel& operator=(const PythonModel&) = delete;
  ~PythonModel() override {
    const nb::gil_scoped_acquire acquired;
    adapter_.reset();
  }

 private:
  void damage(const Columns& values, std::span<const double> years, Columns& out) const override {
    call("damage", values, years, {}, out);
  }
  void quantity(const std::string& name, const Columns& values, double years,
                Columns& out) const override {
    call(name, values, {&years, 1}, {}, out);
  }
  void chloride(const Columns& values, double years, std::span<const double> depths_mm,
                Columns& out) const override {
    call("chloride", values, {&years, 1}, depths_mm, out);
  }

  /// The model gets copies, because it or a traceback may keep them.
  void call(const std::string& function, const Columns& values, std::span<const double> years,
            std::span<const double> depths, Columns& out) const {
    const double* first = values[0].data();
    std::vector batch(first, first + values.columns() * values.cases());
    batch.insert(batch.end(), years.begin(), years.end());
    batch.insert(batch.end(), depths.begin(), depths.end());
    keep_thread_state();
    const auto turn = take_turn(turn_);
    const nb::gil_scoped_acquire acquired;
    const auto found = nb::cast<Numbers>(
        adapter_(function, to_array(std::move(batch)), values.cases(), years.size()));
    if (found.size() != out.columns() * out.cases())
      throw std::logic_error("the adapter passed an array of the wrong size");
    std::copy_n(found.data(), found.size(), out[0].data());
  }

  nb::object adapter_;
  mutable std::mutex turn_;
};

}  // namespace

std::shared_ptr<const models::Model> to_model(nb::object adapter) {
  return std::make_shared<const PythonModel>(std::move(adapter));
}

}  // namespace brine::python
