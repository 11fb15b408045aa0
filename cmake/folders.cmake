# Add a folder's sources to a target, as one translation unit: reading deal.II's headers takes
# longer than compiling most of our files, for the compiler and for clang-tidy alike.
function(slipflow_add_folder target folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  get_filename_component(name ${folder} NAME)
  target_sources(${target} PRIVATE ${sources})
  # Clang's analyzer looks into included sources only if the unit's name has "UnifiedSource".
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP UnifiedSource_${name})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()
