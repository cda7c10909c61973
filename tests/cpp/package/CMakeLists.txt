# A project of someone else's, which knows disredu only as an installed package.
cmake_minimum_required(VERSION 3.20)
project(path LANGUAGES CXX)
find_package(disredu 0.2 REQUIRED)
add_executable(path path.cpp)
target_link_libraries(path PRIVATE disredu::disredu)
