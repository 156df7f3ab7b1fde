# pcgrr builds alone, or as a TriBITS package inside Trilinos. Each of the two modules named below
# defines pcgrr_add_library() and pcgrr_add_test(), so the folders' lists serve both builds.

if(COMMAND tribits_package AND PACKAGE_NAME STREQUAL "pcgrr")
  tribits_package(pcgrr)
  include(cmake/InsideTrilinos.cmake)
else()
  cmake_minimum_required(VERSION 3.21)
  include(cmake/Version.cmake)
  project(pcgrr VERSION ${PCGRR_VERSION} LANGUAGES C
          DESCRIPTION "Pipelined Conjugate Gradient with automated residual replacement")
  include(cmake/Standalone.cmake)
endif()

add_subdirectory(c_api)
if(PCGRR_HAS_TRILINOS)
  add_subdirectory(shim)
  add_subdirectory(command)
  if(PCGRR_BUILD_BENCHMARK)
    add_subdirectory(benchmark)
  endif()
endif()
if(PCGRR_BUILD_TESTS)
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()

if(PCGRR_INSIDE_TRILINOS)
  pcgrr_keep_helpers_private(${CMAKE_CURRENT_SOURCE_DIR})
  tribits_package_postprocess()
else()
  include(cmake/Install.cmake)
endif()
