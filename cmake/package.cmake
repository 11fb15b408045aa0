# `cpack` in the build folder makes a Debian package.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION
  "SlipFlow is a module for deal.II. The package has its programs, and the\nlibrary and headers for plugins and for programs of your own.")
if(NOT CPACK_PACKAGE_CONTACT)
  set(CPACK_PACKAGE_CONTACT "The SlipFlow developers")
endif()
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# dpkg-shlibdeps adds the libraries that are linked. The headers need deal.II's, and Debian keeps
# the files by which CMake finds that in the same package.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= ${DEAL_II_VERSION}), openmpi-bin")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
  "cmake, g++, libopenblas0-serial, make, mold, python3-h5py, python3-matplotlib, python3-meshio, \
python3-netcdf4, python3-numpy")
include(CPack)
