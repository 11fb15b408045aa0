cmake_minimum_required(VERSION 3.18)
project(own_stokes LANGUAGES C CXX)

find_package(slipflow REQUIRED)
add_executable(own_stokes own_stokes.cc)
target_link_libraries(own_stokes PRIVATE slipflow::slipflow)
