#pragma once

#include <pybind11/pybind11.h>

void bind_generate(pybind11::module_& module);
void bind_graph(pybind11::module_& module);
void bind_io(pybind11::module_& module);
void bind_solve(pybind11::module_& module);
