find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature MPI P4EST TRILINOS LAPACK ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR
      "SlipFlow needs DEAL_II_WITH_${feature}=ON, and the deal.II in ${DEAL_II_PATH} has it off.")
  endif()
endforeach()

find_package(nlohmann_json 3.9 REQUIRED)
find_path(MUPARSER_INCLUDE_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)
