find_package(GTest REQUIRED)
# The programs can share the library's precompiled header only if they are compiled alike.
set(CMAKE_POSITION_INDEPENDENT_CODE OFF)
# The tests spend their time in the library, so their own code is built for a quick compilation.
set(CMAKE_UNITY_BUILD ON)
add_compile_options($<$<CONFIG:Release>:-O1>)

# One test program per folder, mirroring cpp/.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */)
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(sources)
    add_executable(${folder}_test ${sources})
    target_link_libraries(${folder}_test PRIVATE test_support GTest::gtest_main)
    if(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
      target_precompile_headers(${folder}_test REUSE_FROM test_support)
    endif()
    if(NOT folder STREQUAL "solve")
      add_test(NAME ${folder} COMMAND ${folder}_test)
    endif()
  endif()
endforeach()

# This one takes longer than all others together, so it runs in parts, and first.
foreach(shard RANGE 5)
  add_test(NAME solve_${shard} COMMAND solve_test)
  set_tests_properties(solve_${shard} PROPERTIES COST 100
                       ENVIRONMENT "GTEST_TOTAL_SHARDS=6;GTEST_SHARD_INDEX=${shard}")
endforeach()

add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC disredu_core GTest::gtest)
target_precompile_headers(test_support PRIVATE <gtest/gtest.h>)

# Never built: it tells clang-tidy how to read these files.
add_library(programs OBJECT EXCLUDE_FROM_ALL package/path.cpp simgrid/timed_solve.cpp)
target_link_libraries(programs PRIVATE disredu::disredu)
set_target_properties(programs PROPERTIES UNITY_BUILD OFF)
if(NOT DISREDU_SANITIZE)
  # The CMake that pip builds with may be gone when the tests run, so the one on PATH is used.
  add_test(NAME package COMMAND cmake -DBUILD=${PROJECT_BINARY_DIR}
                                -P ${CMAKE_CURRENT_SOURCE_DIR}/package/check.cmake)
endif()
