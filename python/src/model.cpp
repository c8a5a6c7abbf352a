#include <algorithm>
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
    const nb::gil_scoped_acquire acquired;
    const auto found = nb::cast<Numbers>(adapter_(function, to_array(std::move(batch)),
                                                  to_array({years.begin(), years.end()}),
                                                  to_array({depths.begin(), depths.end()})));
    if (found.size() != out.columns() * out.cases())
      throw std::logic_error("the adapter passed an array of the wrong size");
    std::copy_n(found.data(), found.size(), out[0].data());
  }

  nb::object adapter_;
};

}  // namespace

std::shared_ptr<const models::Model> to_model(nb::object adapter) {
  return std::make_shared<const PythonModel>(std::move(adapter));
}

}  // namespace brine::python
