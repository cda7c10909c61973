find_package(GTest REQUIRED)

# One test program per folder, mirroring cpp/.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */)
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(sources)
    add_executable(${folder}_test ${sources})
    target_link_libraries(${folder}_test PRIVATE test_support GTest::gtest_main)
    add_test(NAME ${folder} COMMAND ${folder}_test)
  endif()
endforeach()

add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC disredu_core GTest::gtest)
