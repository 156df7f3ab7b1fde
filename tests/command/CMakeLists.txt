pcgrr_add_executable(command_hard_systems SOURCES command_interface.c LIBRARIES pcgrr_hard_systems pcgrr_test_support pcgrr::pcgrr)
pcgrr_add_executable(command_real_systems SOURCES command_interface.c
                     LIBRARIES pcgrr_real_systems pcgrr_test_files pcgrr_test_support pcgrr::pcgrr)
set(mpiexec "'${MPIEXEC_EXECUTABLE}' ${MPIEXEC_NUMPROC_FLAG}")
set(launch_1 "'$<TARGET_FILE:pcgrr_command>'")
set(launch_2 "${mpiexec} 2 ${launch_1}")
foreach(ranks 1 2)
  foreach(suite hard real)
    pcgrr_add_script_test(command_${suite}_systems_MPI_${ranks} PROCESSORS ${ranks}
                          COMMAND pcgrr_command_${suite}_systems ${PCGRR_MATRIX_DIR} "${launch_${ranks}}")
  endforeach()
endforeach()

pcgrr_add_executable(tpetra_dump SOURCES tpetra_dump.cpp LIBRARIES pcgrr::trilinos)
target_compile_options(pcgrr_tpetra_dump PRIVATE -O0)

find_program(PCGRR_PYTHON python3)
foreach(case files.Files files.Samples command.Options command.Outputs command.Multigrid command.Download command.Plot
             command.PapersCount formats.Petsc formats.Hypre formats.Tables formats.Tpetra formats.Advice formats.Parameters)
  string(REPLACE "." ";" parts ${case})
  list(POP_FRONT parts file class)
  if(NOT PCGRR_PYTHON)
    pcgrr_add_skipped_test(command_${class} "python3 is not installed")
    continue()
  endif()
  if(class STREQUAL Multigrid AND NOT TARGET pcgrr::trilinos_muelu)
    pcgrr_add_skipped_test(command_${class} "this Trilinos has no MueLu")
    continue()
  endif()
  set(python ${PCGRR_PYTHON})
  if(class STREQUAL Advice AND EXISTS /usr/bin/python3)  # it needs SciPy, which a version manager's Python often lacks
    set(python /usr/bin/python3)
  endif()
  pcgrr_add_script_test(command_${class} PROCESSORS 2 COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${file}.py ${class})
  set_property(TEST pcgrr_command_${class} APPEND PROPERTY ENVIRONMENT
               PCGRR=$<TARGET_FILE:pcgrr_command> "MPIEXEC=${mpiexec}" SAMPLES=${PCGRR_MATRIX_DIR}/../mtx-samples
               DUMP_PROGRAM=$<TARGET_FILE:pcgrr_tpetra_dump>)
endforeach()

pcgrr_add_script_test(reader_fuzz COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/fuzz-reader)
