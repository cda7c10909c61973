cmake_minimum_required(VERSION 3.20)
file(STRINGS python/disredu/runtime/version.py version REGEX "^__version__")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(disredu VERSION ${version} LANGUAGES C CXX)

option(DISREDU_PYTHON "Build the extension module disredu._core" OFF)
option(DISREDU_TESTS "Build the C++ tests" ON)
option(DISREDU_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(DISREDU_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

add_compile_options(-Wall -Wextra -fno-math-errno -fno-trapping-math)
if(DISREDU_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  # Checks as calls compile faster than checks in line.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=asan-instrumentation-with-call-threshold=0>)
endif()

if(DISREDU_SANITIZE_THREADS)
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
endif()

if(DEFINED ENV{MPICC} AND NOT MPI_C_COMPILER)
  find_program(MPI_C_COMPILER NAMES $ENV{MPICC} REQUIRED)
endif()
find_package(MPI REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
if(SKBUILD)
  # The wrapper's run path may lead into a temporary build environment. An installed module
  # needs none: it uses the MPI library that mpi4py has loaded.
  set_property(TARGET MPI::MPI_C PROPERTY INTERFACE_LINK_OPTIONS "")
endif()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "cpp/bindings/")
add_library(disredu_core STATIC ${core_sources})
add_library(disredu::disredu ALIAS disredu_core)
target_include_directories(disredu_core PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp>
                           PRIVATE ${PROJECT_BINARY_DIR}/generated)
target_compile_features(disredu_core PUBLIC cxx_std_17)
target_compile_definitions(disredu_core PUBLIC OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(disredu_core PUBLIC MPI::MPI_C Threads::Threads)
# With CMAKE_UNITY_BUILD, each folder compiles as one file.
set_target_properties(disredu_core PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS core_sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME layer)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${layer})
endforeach()
# Most of a small file's compile time goes into these.
target_precompile_headers(disredu_core PRIVATE <algorithm> <array> <chrono> <cmath> <deque>
                          <functional> <memory> <numeric> <optional> <stdexcept> <string> <variant>
                          <vector>)

file(GLOB rules CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/cpp cpp/reduce/rules/*.hpp)
list(TRANSFORM rules REPLACE "(.+)" "#include \"\\1\"\n")
string(JOIN "" rules ${rules})
file(CONFIGURE OUTPUT generated/reduce/all_rules.hpp CONTENT "${rules}")

# The wheel takes only the component "python".
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/disredu)
set_target_properties(disredu_core PROPERTIES EXPORT_NAME disredu)
install(TARGETS disredu_core EXPORT disredu INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/disredu)
install(DIRECTORY cpp/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/disredu
        FILES_MATCHING PATTERN "*.hpp" PATTERN bindings EXCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/generated/reduce/all_rules.hpp
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/disredu/reduce)
install(EXPORT disredu NAMESPACE disredu:: FILE disreduTargets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(disreduConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cpp/disreduConfig.cmake ${PROJECT_BINARY_DIR}/disreduConfigVersion.cmake
        DESTINATION ${package_folder})

if(DISREDU_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir
                  OUTPUT_VARIABLE pybind11_hint OUTPUT_STRIP_TRAILING_WHITESPACE)
  find_package(pybind11 CONFIG REQUIRED HINTS ${pybind11_hint})

  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE disredu_core)
  set_target_properties(_core PROPERTIES UNITY_BUILD OFF)
  target_precompile_headers(_core PRIVATE <pybind11/numpy.h> <pybind11/pybind11.h> <pybind11/stl.h>)
  # pybind11 is slow to compile at -O3, and gains nothing from it.
  target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O2>)
  if(SKBUILD)
    install(TARGETS _core LIBRARY DESTINATION disredu COMPONENT python EXCLUDE_FROM_ALL)
  else()
    # In place, so that PYTHONPATH=python finds the whole package.
    set_target_properties(_core PROPERTIES
                          LIBRARY_OUTPUT_DIRECTORY ${PROJECT_SOURCE_DIR}/python/disredu)
  endif()
endif()

if(DISREDU_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
