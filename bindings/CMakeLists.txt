if(TARGET pcgrr::mpi_fortran)
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
  set(installed_modules ${CMAKE_INSTALL_INCLUDEDIR}/pcgrr/fortran)
  pcgrr_add_library(pcgrr_fortran fortran fortran/communicator.c fortran/pcgrr_types.f90 fortran/pcgrr_c.f90
                    fortran/pcgrr_procedures.f90 fortran/pcgrr.f90)
  pcgrr_strict(pcgrr_fortran)
  set_target_properties(pcgrr_fortran PROPERTIES Fortran_MODULE_DIRECTORY ${modules})
  target_include_directories(pcgrr_fortran PUBLIC $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${installed_modules}>)
  target_link_libraries(pcgrr_fortran PUBLIC pcgrr_tpetra pcgrr::mpi_fortran)
  install(DIRECTORY ${modules}/ DESTINATION ${installed_modules})
endif()

# The Python package loads the shared libraries, and needs no Python to be built.
if(NOT BUILD_SHARED_LIBS)
  return()
endif()
# A parent project installs it only if it names the folder.
if(NOT PCGRR_PYTHON_DIR AND PROJECT_IS_TOP_LEVEL)
  find_program(PCGRR_PYTHON python3)
  execute_process(COMMAND ${PCGRR_PYTHON} -c
      "import sys, sysconfig; print('python%d.%d/' % sys.version_info[:2] + sysconfig.get_path('purelib').split('/')[-1])"
      OUTPUT_VARIABLE packages OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(NOT packages)
    set(packages python3/site-packages)
  endif()
  set(PCGRR_PYTHON_DIR lib/${packages} CACHE STRING "Where the Python package goes, below the prefix")
endif()

# One copy for the build tree, and one to install. Each knows the way to its libraries.
set(files __init__.py _api.py _calls.py _operands.py _options.py _result.py _serial.py _solver.py _tpetra.py py.typed)
set(package ${PROJECT_BINARY_DIR}/python/pcgrr)
foreach(file ${files})
  configure_file(python/pcgrr/${file} ${package}/${file} COPYONLY)
endforeach()
file(GENERATE OUTPUT ${package}/libraries.txt CONTENT "$<TARGET_FILE_DIR:pcgrr>\n")
if(NOT PCGRR_PYTHON_DIR)
  return()
endif()
cmake_path(ABSOLUTE_PATH PCGRR_PYTHON_DIR BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" OUTPUT_VARIABLE full_python_dir)
file(RELATIVE_PATH to_libraries "${full_python_dir}/pcgrr" "${CMAKE_INSTALL_FULL_LIBDIR}")
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/libraries.txt "${to_libraries}\n")
list(TRANSFORM files PREPEND python/pcgrr/)
install(FILES ${files} ${CMAKE_CURRENT_BINARY_DIR}/libraries.txt DESTINATION ${PCGRR_PYTHON_DIR}/pcgrr)
