find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature MPI P4EST TRILINOS LAPACK ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR
      "SlipFlow needs DEAL_II_WITH_${feature}=ON, and the deal.II in ${DEAL_II_PATH} has it off.")
  endif()
endforeach()

# deal.II passes the linker with which it was built on to its users.
if(DEAL_II_LINKER_FLAGS MATCHES "-fuse-ld=([a-z]+)")
  set(linker ${CMAKE_MATCH_1})
  include(CheckLinkerFlag)
  check_linker_flag(CXX -fuse-ld=${linker} SLIPFLOW_HAS_LINKER_${linker})
  if(NOT SLIPFLOW_HAS_LINKER_${linker})
    unset(SLIPFLOW_HAS_LINKER_${linker} CACHE)
    message(FATAL_ERROR "This deal.II links with ${linker}, which the compiler cannot find. "
      "Install ${linker}, or load its module.")
  endif()
endif()

# Where deal.II and its libraries have their headers. From 9.5 on, only its targets know all.
set(deal_ii_header_folders ${DEAL_II_INCLUDE_DIRS} ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
if(NOT TARGET ${DEAL_II_TARGET_RELEASE} AND NOT TARGET ${DEAL_II_TARGET_DEBUG})
  include(${DEAL_II_TARGET_CONFIG})
  set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)
endif()
foreach(library trilinos muparser)
  if(TARGET dealii::interface_${library})
    get_target_property(folders dealii::interface_${library} INTERFACE_INCLUDE_DIRECTORIES)
    list(APPEND deal_ii_header_folders ${folders})
  endif()
endforeach()

foreach(package_and_header Epetra:Epetra_CrsMatrix.h ML:ml_MultiLevelPreconditioner.h
                           Ifpack:Ifpack.h Amesos:Amesos.h Sacado:Sacado.hpp)
  string(REPLACE : ";" package_and_header ${package_and_header})
  list(GET package_and_header 0 package)
  list(GET package_and_header 1 header)
  set(candidates ${deal_ii_header_folders})
  list(TRANSFORM candidates APPEND /${header})
  file(GLOB found ${candidates})
  if(NOT found)
    message(FATAL_ERROR "The Trilinos of the deal.II in ${DEAL_II_PATH} has no ${package}. "
      "Build Trilinos 16 or earlier with Trilinos_ENABLE_${package}=ON, and deal.II against that.")
  endif()
endforeach()

# Two releases of muParser in one program share their symbols, but not the layout of their classes.
# So one that deal.II has bundled is the only one that can be used, and libdeal_II holds its code.
set(bundled_muparser ${DEAL_II_PATH}/${DEAL_II_INCLUDE_RELDIR}/deal.II/bundled)
if(DEAL_II_WITH_MUPARSER AND EXISTS ${bundled_muparser}/muParser.h)
  if(MUPARSER_LIBRARY)
    message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} has a muParser built in, which would clash "
      "with ${MUPARSER_LIBRARY}. Configure with '-UMUPARSER_*' to use the one of deal.II, or build "
      "deal.II with MUPARSER_DIR set to the other.")
  endif()
  set(MUPARSER_INCLUDE_DIR ${bundled_muparser})
  set(MUPARSER_LIBRARY "")
else()
  find_path(MUPARSER_INCLUDE_DIR muParser.h HINTS ${deal_ii_header_folders} REQUIRED)
  find_library(MUPARSER_LIBRARY muparser HINTS ${MUPARSER_INCLUDE_DIR}/..
    PATH_SUFFIXES lib lib64 REQUIRED)
endif()

find_package(nlohmann_json 3.9 REQUIRED)
find_package(ZLIB REQUIRED)
# Optional. It writes the same format, and is faster.
find_path(LIBDEFLATE_INCLUDE_DIR libdeflate.h)
find_library(LIBDEFLATE_LIBRARY deflate)
