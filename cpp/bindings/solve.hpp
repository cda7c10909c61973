#pragma once

#include "bindings/common.hpp"
#include "solve/solve.hpp"

namespace disredu::bindings {

// `fields` has a value for every member of Options.
Options to_options(const pybind11::dict& fields);
// Which methods of the callbacks are to be called.
enum Need : std::uint8_t { kStop, kShow, kLog, kGoal, kSave, kOwnWeights, kOwnCosts, kAdmits };
using Needs = std::array<bool, kAdmits + 1>;
inline Needs needs_of(pybind11::handle callbacks) {
  return callbacks.attr("needs")().cast<Needs>();
}
// `callbacks` is a disredu.solving.callbacks.Callbacks that outlives the hooks.
Hooks to_hooks(pybind11::handle callbacks, const Needs& needs);
pybind11::dict to_dict(const Statistics& statistics);

void bind_studies(pybind11::module_& module);

}  // namespace disredu::bindings
