find_package(GTest REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)
# Debian's matplotlib belongs to this one, which need not be first on the PATH.
find_program(SLIPFLOW_PYTHON python3 HINTS /usr/bin REQUIRED)

add_executable(slipflow_tests)
foreach(folder unit verification)
  slipflow_add_folder(slipflow_tests ${folder})
endforeach()
# With the unit tests, to save a translation unit.
target_sources(slipflow_tests PRIVATE support/main.cc)
set_source_files_properties(support/main.cc PROPERTIES UNITY_GROUP UnifiedSource_unit)
target_include_directories(slipflow_tests PRIVATE .)
target_link_libraries(slipflow_tests PRIVATE slipflow slipflow_options GTest::gtest nlohmann_json::nlohmann_json)

slipflow_add_plugin(test_plugins plugins/test_plugins.cc)
target_link_libraries(test_plugins PRIVATE slipflow_options)

# The tests build the examples against the installed package. This target is for clang-tidy.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/contrib/examples/*/*.cc
  ${PROJECT_SOURCE_DIR}/contrib/fuzz/*.cc)
add_library(examples OBJECT EXCLUDE_FROM_ALL ${examples})
target_link_libraries(examples PRIVATE slipflow)

add_executable(kernel_benchmark EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/contrib/benchmarks/kernel.cc)
target_link_libraries(kernel_benchmark PRIVATE slipflow slipflow_options nlohmann_json::nlohmann_json)

# Open MPI starts sooner, and with no remarks of its own, if it need not look for a network.
set(test_environment OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_odls_base_sigkill_timeout=0
  SLIPFLOW=$<TARGET_FILE:slipflow_program> TEST_PLUGINS=$<TARGET_FILE:test_plugins>
  SLIPFLOW_DROPLET=$<TARGET_FILE:slipflow_droplet> BUILD_DIRECTORY=${PROJECT_BINARY_DIR}
  SLIPFLOW_TWO_PHASE=$<TARGET_FILE:slipflow_two_phase>
  MPIEXEC=${MPIEXEC_EXECUTABLE} PYTHONDONTWRITEBYTECODE=1)

function(slipflow_add_test name ranks)
  add_test(NAME ${name} COMMAND ${ARGN})
  # Two Open MPI jobs that start at once can remove each other's session directory.
  set(scratch ${CMAKE_CURRENT_BINARY_DIR}/scratch/${name})
  file(MAKE_DIRECTORY ${scratch})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT 
      "${test_environment};OMPI_MCA_orte_tmpdir_base=${scratch};PRTE_MCA_prte_tmpdir_base=${scratch}"
    FAIL_REGULAR_EXPRESSION "Running 0 tests;Ran 0 tests"
    PROCESSORS ${ranks}
    TIMEOUT $<IF:$<CONFIG:Debug>,7200,1200>)
endfunction()

function(slipflow_add_suite name suite ranks)
  slipflow_add_test(${name} ${ranks} ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
    $<TARGET_FILE:slipflow_tests> --gtest_color=no --gtest_filter=${suite}.*)
endfunction()

# One CTest test for each GoogleTest suite, since starting MPI takes longer than most tests.
foreach(folder unit verification)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  set(suites)
  foreach(source ${sources})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
    file(STRINGS ${source} lines REGEX "^TEST\\(")
    list(TRANSFORM lines REPLACE "^TEST\\(([A-Za-z0-9]+),.*" "\\1")
    list(APPEND suites ${lines})
  endforeach()
  list(REMOVE_DUPLICATES suites)
  foreach(suite ${suites})
    slipflow_add_suite(${folder}.${suite} ${suite} 1)
  endforeach()
endforeach()
foreach(suite Clusters Jacobian NullSpace SteadyFlow CoarseMeshes HangingNodes RandomHpMeshes PeriodicMeshes
              FileMeshes InteriorWalls Outflows DropletMeshes TwoPhaseMeshes Swirl Coarsening Gmres
              CoupledMultigrid FlatCells FlowRates LumpedModels TurnedPartners PolymerSolvers)
  slipflow_add_suite(three_ranks.${suite} ${suite} 3)
endforeach()
slipflow_add_suite(two_ranks.RandomHpMeshes RandomHpMeshes 2)

file(GLOB scripts CONFIGURE_DEPENDS applications/test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE test_ applications. name ${name})
  # The others leave a core idle for much of their time.
  set(cores 1)
  if(name MATCHES "adaptivity|checkpoints|ranks|stopping")
    set(cores 2)
  endif()
  slipflow_add_test(${name} ${cores} ${SLIPFLOW_PYTHON} ${script} --verbose)
endforeach()
