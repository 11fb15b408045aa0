# slipflow_add_plugin(NAME SOURCE...) builds libNAME.so, for the key Shared libraries.
function(slipflow_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE slipflow::slipflow)
  # A function that is missing should stop the build, not the run.
  target_link_options(${name} PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--no-undefined>)
endfunction()
