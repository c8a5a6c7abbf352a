#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "brine/tools/sources.hpp"

/// The module brine._core. It converts values and calls the public headers; the package around it
/// has the interface that users see.
namespace brine::python {

namespace nb = nanobind;

using Progress = decltype(Execution::progress);
using Numbers = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;
using Column = std::tuple<std::string, Numbers, std::vector<std::string>>;

/// The array owns the values.
nb::object to_array(std::vector<double> values);
/// Messages may quote bytes of a file that are not UTF-8.
nb::str to_text(std::string_view bytes);
/// Nor need the names of files be.
inline std::string to_string(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
/// Pairs of a code and a message.
nb::list to_list(const Warnings& warnings);
DataTable to_table(const std::vector<Column>& columns);

/// Runs `work` without the GIL. Ctrl-C stops it, and so does an exception from `on_progress`, which
/// may be None and is called on this thread alone.
void run_interruptibly(const std::string& task, nb::handle on_progress,
                       const std::function<void(const Progress&)>& work);

/// From a brine._model.Adapter.
std::shared_ptr<const models::Model> to_model(nb::object adapter);

void bind_commands(nb::module_& module);
void bind_engine(nb::module_& module);

}  // namespace brine::python
