#include "bindings.hpp"

namespace brine::python {

nb::object to_array(std::vector<double> values) {
  auto held = std::make_unique<std::vector<double>>(std::move(values));
  const nb::capsule owner(
      held.get(), [](void* kept) noexcept { delete static_cast<std::vector<double>*>(kept); });
  std::vector<double>& kept = *held.release();
  return nb::ndarray<nb::numpy, double>(kept.data(), {kept.size()}, owner).cast();
}

nb::str to_text(std::string_view bytes) {
  PyObject* text =
      PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "replace");
  if (text == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(text);
}

nb::list to_list(const Warnings& warnings) {
  nb::list pairs;
  for (const Warning& warning : warnings)
    pairs.append(nb::make_tuple(warning.code, to_text(warning.message)));
  return pairs;
}

DataTable to_table(const std::vector<Column>& columns) {
  DataTable table;
  table.reserve(columns.size());
  for (const auto& [heading, numbers, texts] : columns)
    table.push_back({heading, {numbers.data(), numbers.data() + numbers.size()}, texts});
  return table;
}

}  // namespace brine::python
