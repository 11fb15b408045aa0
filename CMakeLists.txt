cmake_minimum_required(VERSION 3.18)
project(slipflow VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Stokes and Navier-Stokes flow between walls that stick or slip")

option(SLIPFLOW_BUILD_TESTS "Build the tests (needs GoogleTest)" OFF)
option(SLIPFLOW_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)
option(SLIPFLOW_OPTIMIZED_DEBUG "Optimize a Debug build, which keeps its assertions" OFF)

# Within another project, as with FetchContent, the cache is that project's.
string(COMPARE EQUAL ${PROJECT_SOURCE_DIR} ${CMAKE_SOURCE_DIR} is_top_level)
if(is_top_level)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug or Release" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/folders.cmake)
include(cmake/slipflow_add_plugin.cmake)

if(CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug" OR
   NOT DEAL_II_BUILD_TYPE MATCHES "Release")
  set(SLIPFLOW_FLAVOUR Debug)
else()
  set(SLIPFLOW_FLAVOUR Release)
endif()
string(COMPARE EQUAL ${SLIPFLOW_FLAVOUR} Debug SLIPFLOW_DEBUG)
string(TOUPPER ${SLIPFLOW_FLAVOUR} deal_ii_flavour)
include(CheckCXXSourceRuns)
if(NOT CMAKE_CROSSCOMPILING)
  check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"avx512f\"); }" has_avx512)
endif()
option(SLIPFLOW_TUNE_FOR_AVX512 "Make the kernel fastest with AVX-512, and slow without it."
  ${has_avx512})
configure_file(cmake/config.h.in include/slipflow/config.h)

add_library(slipflow SHARED)
add_library(slipflow::slipflow ALIAS slipflow)
foreach(part base geometry laws fe physics kernel solvers preconditioners multigrid polymer
             operators diagnostics adaptivity output droplet two_phase drivers app)
  slipflow_add_folder(slipflow source/${part})
endforeach()
# The kernel's small loops must be unrolled early for its numbers to stay in registers.
# In a Debug build too, since its functions for each processor rely on inlining.
set_source_files_properties(source/kernel/cell_batch.cc source/kernel/sweeps.cc PROPERTIES
  COMPILE_OPTIONS "-O3;-fno-signed-zeros;-fno-unroll-loops;-fno-tree-vectorize;-Wno-psabi;\
$<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=16384>")
set_target_properties(slipflow PROPERTIES VERSION ${PROJECT_VERSION})
target_compile_features(slipflow PUBLIC cxx_std_17)
target_include_directories(slipflow PUBLIC
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include;${PROJECT_BINARY_DIR}/include>")
target_include_directories(slipflow SYSTEM PUBLIC ${DEAL_II_INCLUDE_DIRS}
  PRIVATE ${MUPARSER_INCLUDE_DIR})
deal_ii_setup_target(slipflow ${deal_ii_flavour})
# That links without PUBLIC or PRIVATE, and target_link_libraries allows no mixture.
set_property(TARGET slipflow APPEND PROPERTY LINK_LIBRARIES
  ${MUPARSER_LIBRARY} nlohmann_json::nlohmann_json ZLIB::ZLIB ${CMAKE_DL_LIBS})
if(LIBDEFLATE_INCLUDE_DIR AND LIBDEFLATE_LIBRARY)
  set_property(TARGET slipflow APPEND PROPERTY LINK_LIBRARIES ${LIBDEFLATE_LIBRARY})
  target_include_directories(slipflow SYSTEM PRIVATE ${LIBDEFLATE_INCLUDE_DIR})
  set_source_files_properties(source/output/vtu_file.cc PROPERTIES
    COMPILE_DEFINITIONS SLIPFLOW_WITH_LIBDEFLATE)
endif()
# Users get deal.II's flags from the target, and one of them objects to std::array.
target_compile_options(slipflow PUBLIC -Wno-missing-braces)

# For the project's own targets.
add_library(slipflow_options INTERFACE)
target_compile_options(slipflow_options INTERFACE
  # Debian's deal.II asks for -g in Release too, which doubles the build time.
  $<$<NOT:$<CONFIG:Debug,RelWithDebInfo>>:-g0>
  $<$<BOOL:${SLIPFLOW_WARNINGS_AS_ERRORS}>:-Werror>
  # As a group, since CMake drops an option that deal.II has given before its -O0.
  "$<$<BOOL:${SLIPFLOW_OPTIMIZED_DEBUG}>:SHELL:-O2 -g1>"
  -fopenmp-simd
  # No function of the library is replaced from outside, so they may be inlined into each other.
  -fno-semantic-interposition
  -fno-math-errno
  # GCC takes the sources of a unity build for headers.
  $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
  # Such a unit would use up its allowance for inlining before the tensor operations get their turn.
  "$<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=200;-fno-unroll-all-loops>")
set_property(TARGET slipflow APPEND PROPERTY LINK_LIBRARIES slipflow_options)

# The library starts these to read mesh files, and looks for them in lib/slipflow.
set(helper_folder ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/slipflow)
add_executable(slipflow_helper applications/slipflow-helper.cc)
set_target_properties(slipflow_helper PROPERTIES
  OUTPUT_NAME slipflow-helper RUNTIME_OUTPUT_DIRECTORY ${helper_folder})
target_link_libraries(slipflow_helper PRIVATE slipflow_options ${CMAKE_DL_LIBS})
add_dependencies(slipflow slipflow_helper)
file(MAKE_DIRECTORY ${helper_folder})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/contrib/convert_mesh ${helper_folder}/convert_mesh SYMBOLIC)

# slipflow_add_program(TARGET FILE) builds applications/FILE.cc, known to users as slipflow::TARGET.
add_custom_target(slipflow_programs)
function(slipflow_add_program target file)
  add_executable(slipflow_${target} applications/${file}.cc)
  add_executable(slipflow::${target} ALIAS slipflow_${target})
  set_target_properties(slipflow_${target} PROPERTIES OUTPUT_NAME ${file} EXPORT_NAME ${target})
  target_link_libraries(slipflow_${target} PRIVATE slipflow slipflow_options)
  add_dependencies(slipflow_programs slipflow_${target})
  set(programs ${programs} slipflow_${target} PARENT_SCOPE)
endfunction()
set(programs)
slipflow_add_program(program slipflow)
slipflow_add_program(droplet slipflow-droplet)
slipflow_add_program(two_phase slipflow-two-phase)

include(cmake/install.cmake)
if(is_top_level)
  include(cmake/package.cmake)
  include(cmake/api_docs.cmake)
endif()

if(SLIPFLOW_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
