#pragma once

#include "bindings/common.hpp"
#include "solve/options.hpp"
#include "solve/statistics.hpp"

namespace disredu::bindings {

// `fields` has a value for every member of Options.
Options to_options(const pybind11::dict& fields);
pybind11::dict to_dict(const Statistics& statistics);

void bind_studies(pybind11::module_& module);

}  // namespace disredu::bindings
