cmake_minimum_required(VERSION 3.18)
project(slipflow VERSION 0.1.0 LANGUAGES C CXX)

option(SLIPFLOW_BUILD_TESTS "Build the tests (needs GoogleTest)" OFF)
option(SLIPFLOW_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug or Release" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(cmake/dependencies.cmake)
include(cmake/folders.cmake)

add_library(slipflow SHARED)
foreach(part base geometry laws solvers flow output simulation)
  slipflow_add_folder(slipflow source/${part})
endforeach()
set_target_properties(slipflow PROPERTIES VERSION ${PROJECT_VERSION})
target_include_directories(slipflow PUBLIC include)
target_include_directories(slipflow SYSTEM PUBLIC ${DEAL_II_INCLUDE_DIRS} ${MUPARSER_INCLUDE_DIR})
# deal_ii_setup_target links without PUBLIC or PRIVATE, and CMake allows no mixture.
deal_ii_setup_target(slipflow)
target_link_libraries(slipflow ${MUPARSER_LIBRARY} nlohmann_json::nlohmann_json)
# Debian's deal.II asks for -g in Release too, which doubles the build time.
target_compile_options(slipflow PUBLIC $<$<CONFIG:Release>:-g0>)
target_compile_options(slipflow PUBLIC -Wno-missing-braces
  # GCC takes the sources of a unity build for headers.
  $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
if(SLIPFLOW_WARNINGS_AS_ERRORS)
  target_compile_options(slipflow PUBLIC -Werror)
endif()
target_compile_definitions(slipflow PRIVATE SLIPFLOW_VERSION="${PROJECT_VERSION}")

add_executable(slipflow_program applications/slipflow.cc)
set_target_properties(slipflow_program PROPERTIES OUTPUT_NAME slipflow)
target_link_libraries(slipflow_program PRIVATE slipflow)

if(SLIPFLOW_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
