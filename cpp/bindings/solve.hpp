#pragma once

#include "bindings/common.hpp"
#include "solve/solve.hpp"

namespace disredu::bindings {

// `fields` has a value for every member of Options.
Options to_options(const pybind11::dict& fields);
// `callbacks` is a disredu.solving.callbacks.Callbacks that outlives the hooks.
Hooks to_hooks(pybind11::handle callbacks);
pybind11::dict to_dict(const Statistics& statistics);

void bind_studies(pybind11::module_& module);

}  // namespace disredu::bindings
