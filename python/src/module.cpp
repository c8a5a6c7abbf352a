#include "bindings.hpp"

namespace brine::python {
namespace {

void set_error(const char* type, const std::exception& error) {
  PyErr_SetObject(nb::module_::import_("brine._errors").attr(type).ptr(),
                  to_text(error.what()).ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) try {
  std::rethrow_exception(thrown);
} catch (const InputError& error) {
  set_error("InputError", error);
} catch (const NoAnswerError& error) {
  set_error("NoAnswerError", error);
}

}  // namespace
}  // namespace brine::python

NB_MODULE(_core, module) {
  // A notebook's results live until the interpreter ends, which is no leak.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(brine::python::translate);
  module.attr("version") = brine::version();
  brine::python::bind_commands(module);
  brine::python::bind_engine(module);
}
