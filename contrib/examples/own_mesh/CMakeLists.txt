cmake_minimum_required(VERSION 3.18)
project(own_mesh LANGUAGES C CXX)

find_package(slipflow REQUIRED)
add_executable(own_mesh own_mesh.cc)
target_link_libraries(own_mesh PRIVATE slipflow::slipflow)
